"""Shapes made flat, small and alike in winding, as the explorer's map needs them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dalyflow.tidy.boundaries.geojson import Polygon, Ring

Shape = list[Polygon]
_GRID_STEPS = (2000, 1000, 500, 250)
"""Along the map's longer side. Borders that two regions share snap to the same points, and so stay shared."""
_MOST_POINTS = 120_000
"""About 1 MiB in the page."""
_BEYOND_THE_FRAME = 0.05


def _points(shapes: Sequence[Shape]) -> Ring:
    return np.concatenate([polygon[0] for shape in shapes for polygon in shape])


def _flat(shapes: Sequence[Shape], framed: Ring) -> list[Shape]:
    """Degrees are drawn true to scale at the middle latitude. Other coordinates are projected already."""
    longitudes, latitudes = framed.T
    if np.abs(longitudes).max() > 360 or np.abs(latitudes).max() > 90.001:
        return list(shapes)
    spans_date_line = np.ptp(longitudes % 360) < 0.75 * np.ptp(longitudes)
    shrinking = np.cos(np.radians((latitudes.min() + latitudes.max()) / 2))

    def flat(ring: Ring) -> Ring:
        east = ring[:, 0]
        if spans_date_line:
            east = np.unwrap(east, period=360) + (east[0] % 360 - east[0])
        return np.column_stack([east * shrinking, ring[:, 1]])

    return [[[flat(ring) for ring in polygon] for polygon in shape] for shape in shapes]


def _area(ring: Ring) -> float:
    """Of a closed ring: above 0 if it runs anticlockwise."""
    x, y = ring.T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def _snapped(ring: Ring) -> Ring:
    """Closed, in whole steps, and without points that repeat or that lie on a straight stretch."""
    points = np.round(ring)
    points = points[(points != np.roll(points, 1, axis=0)).any(axis=1)]
    arriving, leaving = points - np.roll(points, 1, axis=0), np.roll(points, -1, axis=0) - points
    turns = arriving[:, 0] * leaving[:, 1] != arriving[:, 1] * leaving[:, 0]
    points = points[turns | ((arriving * leaving).sum(axis=1) < 0)]
    return np.concatenate([points, points[:1]])


def _wound(polygon: Polygon) -> Polygon:
    """Plotly takes an outline that runs anticlockwise, as RFC 7946 has it, for all the world but the region."""
    outline, *holes = [_snapped(ring) for ring in polygon]
    if not _area(outline):
        return []
    holes = [hole for hole in holes if _area(hole)]
    if sum(abs(_area(hole)) for hole in holes) >= abs(_area(outline)):
        holes = []
    return [outline[:: -1 if _area(outline) > 0 else 1], *(hole[:: 1 if _area(hole) > 0 else -1] for hole in holes)]


def _speck(shape: Shape) -> Shape:
    """For a region that is smaller than a step."""
    return [[np.round(shape[0][0][0]) + np.array([[0, 0], [0, 2], [2, 2], [2, 0], [0, 0]])]]


def _on_grid(shapes: Sequence[Shape], is_region: Sequence[bool], framed: Ring, steps: int) -> tuple[list[Shape], Ring]:
    corner, extent = framed.min(axis=0), np.ptp(framed, axis=0)
    scale = steps / (extent.max() or 1)
    size, margin = np.maximum(np.ceil(extent * scale), 1), _BEYOND_THE_FRAME * steps
    found = []
    for shape, must_show in zip(shapes, is_region, strict=True):
        placed = [[np.clip((ring - corner) * scale, -margin, size + margin) for ring in polygon] for polygon in shape]
        kept = [polygon for polygon in map(_wound, placed) if polygon]
        found.append(kept or (_speck(placed) if must_show else []))
    return found, size


def outlines(shapes: Sequence[Shape], is_region: Sequence[bool]) -> tuple[list[Any], int, int]:
    """For each shape its polygons, with each ring as x, y, x, y...; and the width and height of the regions' frame."""

    def of_regions(all_shapes: Sequence[Shape]) -> Ring:
        return _points([shape for shape, is_wanted in zip(all_shapes, is_region, strict=True) if is_wanted])

    flat = _flat(shapes, of_regions(shapes))
    for steps in _GRID_STEPS:
        drawn, (width, height) = _on_grid(flat, is_region, of_regions(flat), steps)
        if sum(len(ring) for shape in drawn for polygon in shape for ring in polygon) <= _MOST_POINTS:
            break
    as_lists = [[[ring.astype(int).ravel().tolist() for ring in polygon] for polygon in shape] for shape in drawn]
    return as_lists, int(width), int(height)
