"""The map's shapes, and what it has to say of them."""

from collections.abc import Collection
from typing import Any

from dalyflow.report.contents import Contents
from dalyflow.study.region_map import BOUNDARIES_FILE
from dalyflow.system.files import read_json
from dalyflow.vocabulary.bands import ALL, UNKNOWN


def region_map(contents: Contents, regions: Collection[str]) -> dict[str, Any] | None:
    """None where the study has no boundaries. `regions` are those on the page."""
    settings, path = contents.study.file.report.map, contents.folders[0] / BOUNDARIES_FILE
    if not settings or not path.is_file():
        return None
    boundaries, source = read_json(path), contents.study.file.sources[settings.source]
    names = {shape["name"] for shape in boundaries["shapes"]}
    return {
        "width": boundaries["width"],
        "height": boundaries["height"],
        "shapes": [shape for shape in boundaries["shapes"] if shape["polygons"]],
        "withoutShape": sorted(set(regions) - names - {ALL, UNKNOWN}),
        "withoutRegion": sorted(names - set(regions)),
        "credit": ", ".join(filter(None, [source.publisher, source.terms])),
    }
