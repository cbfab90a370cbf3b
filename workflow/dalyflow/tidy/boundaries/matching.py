"""Which shape is which region."""

from collections.abc import Collection, Sequence
from typing import Any

from dalyflow.study.region_map import RegionMap
from dalyflow.tidy.boundaries.geojson import Feature, read_features
from dalyflow.tidy.boundaries.outlines import outlines
from dalyflow.tidy.formats.opening import SourceFile
from dalyflow.tidy.formats.sheet import folded
from dalyflow.vocabulary.errors import DalyflowError, did_you_mean, listing, quoted
from dalyflow.vocabulary.findings import Findings

_KEY = "report.map.region"
Assignment = list[str | None]
"""For each feature, its region."""


def _loosely(label: str) -> str:
    """Letter case does not count, nor the zeros that a code loses as a number."""
    key = folded(label)
    return key.lstrip("0") if key.isdecimal() else key


def _assignment(features: Sequence[Feature], name: str, regions: Collection[str]) -> Assignment:
    alike: dict[str, str | None] = {}
    for region in regions:
        alike[_loosely(region)] = None if _loosely(region) in alike else region
    labels = [each.properties.get(name) for each in features]
    return [label if not label or label in regions else alike.get(_loosely(label)) for label in labels]


def _regions_in(assignment: Assignment) -> set[str]:
    return set(filter(None, assignment))


def _with_examples(features: Sequence[Feature], names: Collection[str]) -> str:
    examples = {name: next(each.properties[name] for each in features if name in each.properties) for name in names}
    return "; ".join(f"{quoted(name)}, as in {quoted(value)}" for name, value in list(examples.items())[:12]) or "none"


def _property(features: Sequence[Feature], wanted: str | None, regions: Collection[str], file: str) -> str:
    names = list(dict.fromkeys(name for each in features for name in each.properties))
    at_hand = (
        f"The study's regions are {listing(sorted(regions), 5)}. The properties: {_with_examples(features, names)}."
    )
    if wanted and wanted not in names:
        raise DalyflowError(f"{_KEY}: {file} has no property {quoted(wanted)}.{did_you_mean(wanted, names)} {at_hand}")
    assignments = {name: _assignment(features, name, regions) for name in ([wanted] if wanted else names)}
    counts = {name: len(_regions_in(each)) for name, each in assignments.items()}
    least = 1 if wanted else min(len(regions), len(features)) / 2
    fitting = [name for name in assignments if counts[name] >= least]
    if not fitting:
        problem = f"{quoted(wanted)} in {file} names no region" if wanted else f"no property in {file} fits the regions"
        raise DalyflowError(
            f"{_KEY}: {problem}. {at_hand} Name the right one, or rename the regions with `values` in the series."
        )
    # A running number can pass for a code. Where two readings differ, the better count proves nothing.
    if any(len(set(filter(None, each))) > 1 for each in zip(*(assignments[name] for name in fitting), strict=True)):
        raise DalyflowError(
            f"{_KEY}: several properties in {file} fit the regions, and they disagree:"
            f" {_with_examples(features, fitting)}. Name the right one."
        )
    return max(fitting, key=counts.__getitem__)


def boundaries(settings: RegionMap, file: SourceFile, regions: Collection[str], findings: Findings) -> dict[str, Any]:
    """What the explorer draws. Several features may make up one region."""
    features = read_features(file)
    name = _property(features, settings.region, regions, file.name)
    assignment = _assignment(features, name, regions)
    names = [
        region or each.properties.get(name) or "(no name)" for each, region in zip(features, assignment, strict=True)
    ]

    if not settings.region:
        message = f"Shapes are matched to regions by their property {quoted(name)}. If that is wrong, set {_KEY}."
        findings.note("map-property", settings.source, message)
    if without_shape := sorted(set(regions) - _regions_in(assignment)):
        message = f"These regions have no shape in {file.name}, and are not on the map: {listing(without_shape)}."
        findings.warn("region-without-shape", settings.source, message)
    if without_region := sorted({each for each, region in zip(names, assignment, strict=True) if not region}):
        message = f"These shapes in {file.name} are no region of the study, and stay blank: {listing(without_region)}."
        findings.note("shape-without-region", settings.source, message)

    polygons, width, height = outlines([each.polygons for each in features], list(map(bool, assignment)))
    shapes: dict[str, list[Any]] = {}
    for each, own in zip(names, polygons, strict=True):
        shapes.setdefault(each, []).extend(own)
    listed = [{"name": each, "polygons": own} for each, own in shapes.items()]
    return {"property": name, "width": width, "height": height, "shapes": listed}
