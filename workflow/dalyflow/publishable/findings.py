"""The findings as a page may show them where small counts are hidden."""

from typing import Any

_ABOUT_THE_STUDY = (
    *("bundled", "source-ended", "source-absent", "nearest-population", "standard-cut", "unlike-periods"),
    *("draws-clipped", "fit-misses", "bands-split", "ungrouped-by-stratum", "groups-borrowed", "counts-only"),
)
"""These speak only of the study's settings and its population. Any other may quote a row, a date or a count."""


def publishable_finding(finding: dict[str, Any], hide_below: int | None) -> dict[str, Any]:
    if not hide_below or finding["code"] in _ABOUT_THE_STUDY:
        return finding
    message = f"“{finding['code']}”. Its text may quote the data, so it is only in findings.csv."
    return finding | {"message": message, "amount": None}
