"""The boundaries that the explorer draws the regions with."""

from dalyflow.study.base import Name, Strict


class RegionMap(Strict):
    """A GeoJSON file with one feature for each region."""

    source: Name
    """The file, among `sources`."""
