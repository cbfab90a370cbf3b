"""The areas in a GeoJSON file (RFC 7946)."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dalyflow.tidy.formats.containers import Packed
from dalyflow.tidy.formats.opening import SourceFile
from dalyflow.vocabulary.errors import DalyflowError, quoted

Ring = NDArray[np.float64]
"""One point a row."""
Polygon = list[Ring]
"""Its outline, and then its holes."""
_CONVERT = "Convert it to GeoJSON, for example with QGIS or mapshaper, and name the new file."


class Feature(NamedTuple):
    properties: dict[str, str]
    """Those that are text or a number, and `id`."""
    polygons: list[Polygon]
    """There are none for a point or a line."""


def _parsed(file: SourceFile) -> Any:
    assert isinstance(file.content, Path)
    content = Packed(file.content, file.name, file.source.member).whole()
    try:
        return json.loads(content.decode(file.source.encoding) if file.source.encoding else content)
    except UnicodeDecodeError as error:
        raise DalyflowError(
            f"{file.name} is not text in {error.encoding}. If it is GeoJSON, name its encoding with the source's"
            f" encoding key. If not: {_CONVERT}"
        ) from error
    except (json.JSONDecodeError, RecursionError) as error:
        raise DalyflowError(f"{file.name} is not GeoJSON, or is cut off ({error}). {_CONVERT}") from error


def _ring(positions: Any) -> Ring:
    ring = np.array([position[:2] for position in positions])  # a third number is a height
    if ring.ndim != 2 or ring.shape[1] != 2 or ring.dtype.kind not in "fi" or not np.isfinite(ring).all():
        raise ValueError
    return ring.astype(float)


def _polygons(geometry: Any) -> list[Polygon]:
    kind = geometry and geometry["type"]
    if kind == "GeometryCollection":
        return [polygon for each in geometry["geometries"] for polygon in _polygons(each)]
    if kind not in ("Polygon", "MultiPolygon"):
        return []
    polygons = geometry["coordinates"] if kind == "MultiPolygon" else [geometry["coordinates"]]
    return [[_ring(ring) for ring in rings] for rings in polygons if rings]


def _feature(content: Any) -> Feature:
    properties = {"id": content.get("id"), **(content.get("properties") or {})}
    as_text = {name: str(value) for name, value in properties.items() if type(value) in (str, int, float)}
    return Feature(as_text, _polygons(content.get("geometry")))


def read_features(file: SourceFile) -> list[Feature]:
    """Only those with an area."""
    content = _parsed(file)
    kind = content.get("type") if isinstance(content, dict) else None
    listed = [content] if kind == "Feature" else content.get("features") if kind == "FeatureCollection" else None
    if not isinstance(listed, list):
        what = "TopoJSON" if kind == "Topology" else f"a {quoted(kind)}" if isinstance(kind, str) else "other JSON"
        raise DalyflowError(f"{file.name} is {what}, not a GeoJSON FeatureCollection with features. {_CONVERT}")
    features = []
    for number, each in enumerate(listed, 1):
        try:
            features.append(_feature(each))
        except (AttributeError, KeyError, RecursionError, TypeError, ValueError) as error:
            raise DalyflowError(
                f"{file.name}, feature {number}: this is no GeoJSON feature whose rings are lists of [x, y] in"
                " numbers. Export the file again."
            ) from error
    if not any(each.polygons for each in features):
        raise DalyflowError(f"{file.name} has no Polygon or MultiPolygon. A map needs areas, not points or lines.")
    return [each for each in features if each.polygons]
