"""The findings as a page may show them where small counts are hidden."""

from typing import Any

_ABOUT_THE_STUDY = (
    *("bundled", "source-ended", "source-absent", "nearest-population", "standard-cut", "unlike-periods"),
    *("draws-clipped", "fit-misses", "bands-split", "ungrouped-by-stratum", "groups-borrowed", "counts-only"),
    *("no-survival", "survival-from-reference", "deaths-twice", "dead-stay-ill", "comorbidity-unpaired"),
)
"""These speak only of the study's settings and its population. Any other may quote a row, a date or a count."""
_WITHOUT_DATA = {
    "The file may have been misread, or some rows counted twice.": (
        "looks-cumulative maybe-total summed-over repeats repeated-identifiers unused-counts stacked-tables"
        " labels-differ nature-of-injury small-percentages"
    ),
    "Some counts may be missing, so the figures may be too low.": (
        "hole unused-columns ages-left-out many-undated injuries-missing absent-stratum blank-counts blank-regions"
    ),
    "The series has no rows for some or all of this period. Those days count as zero.": "empty-period starts-late",
    "The data end before the period does.": "partial-period no-data",
    "The series seems to end before the others, and no burden is counted after that.": "series-ends-early breaks-off",
    "Some counts may be totals of a longer time than their date says.": "date-covers few-dates split-evenly",
    "Some counts have no age. They were shared out, or stand under unknown.": "unknown-age burden-without-age",
    "Some counts have no sex. They were shared out, or stand under unknown.": "unknown-sex burden-without-sex",
    "Some burden has no region, stratum or group, so their figures are incomplete.": (
        "burden-without-region burden-without-stratum burden-without-group undecided-stratum unknown-takes-the-rest"
    ),
    "The counts do not fit the population, or each other.": (
        "deaths-implausible infections-implausible cell-without-population far-too-few-deaths baseline-shifts"
        " comorbidity-exceeds total-mismatch"
    ),
    "Some of the study's settings apply to no counts.": "parameter-without-stratum unused-rule",
    "A count stops moving, or a stratum stops being reported.": "frozen-count stratum-stops",
    "On some days more people were taken off this state than it had. It is zero there.": "minus-clipped",
    "A modelled state is far from the count of its people.": "far-from-count",
    "Many deaths are in broad age bands, so YLL are rough.": "coarse-bands",
    "Some deaths are older than the life table's last row, and get its life expectancy.": "last-row",
    "The publisher suppressed some counts, and values were assumed for them.": "suppressed-counts",
    "Some deaths have an ill-defined cause.": "ill-defined many-ill-defined not-redistributed",
    "Earlier cases are needed for the burden of this period.": "needs-earlier-cases",
}
_BY_CODE = {code: sentence for sentence, codes in _WITHOUT_DATA.items() for code in codes.split()}


def publishable_finding(finding: dict[str, Any], hide_below: int | None) -> dict[str, Any]:
    if not hide_below or finding["code"] in _ABOUT_THE_STUDY:
        return finding
    sentence = _BY_CODE.get(finding["code"], "Something in the data was odd, or needed a choice.")
    return finding | {"message": f"{sentence} See “{finding['code']}” in findings.csv.", "amount": None}
