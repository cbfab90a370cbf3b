"""The boundaries that the explorer draws the regions with."""

from dalyflow.study.base import Name, Strict, Text

BOUNDARIES_FILE = "boundaries.json"
"""The tidy stage leaves the shapes in it, flat and simplified, for the report."""


class RegionMap(Strict):
    """A GeoJSON file with the regions' shapes."""

    source: Name
    """The file, among `sources`."""
    region: Text | None = None
    """The features' property that holds a region's name or code, or `id`. Default: the only one that fits."""
