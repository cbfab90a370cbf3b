"""What a study says about its report: what is hidden, and in which words and number format the rest is shown."""

from typing import Literal, Self

from pydantic import Field, model_validator

from dalyflow.study.base import Strict, Text
from dalyflow.study.region_map import RegionMap

CsvStyle = Literal["plain", "excel", "excel-decimal-comma"]


class Labels(Strict):
    """Words of your own for tables, plots and the explorer. The Parquet files and publishable.csv keep dalyflow's."""

    measures: dict[Literal["deaths", "cases", "infections", "person_years", "yll", "yld", "daly"], Text] = {}
    """As in `{daly: AVCI, deaths: Décès}`."""
    states: dict[Text, Text] = {}
    """By the state's key."""
    sexes: dict[Literal["male", "female", "unknown", "all"], Text] = {}
    """As in `{male: Hommes, female: Femmes}`."""
    regions: dict[Text, Text] = {}
    """By the region's name or code in the results."""
    causes: dict[Text, Text] = {}
    """By the cause's name in the results."""
    strata: dict[Text, dict[Text, Text]] = {}
    """By stratum, and then by its label."""
    phrases: dict[Text, Text] = {}
    """Any other words of titles, headings and notes, as in `{Period: Période, "per 100,000": pour 100 000}`."""


class NumberFormat(Strict):
    """How tables, plots and pages write a number."""

    decimal: Literal[".", ",", "·"] = "."
    """The decimal mark."""
    thousands: Literal[",", ".", " ", "'", "’", ""] | None = None
    """What stands between thousands. Default: a comma, or a space beside a decimal comma."""

    @model_validator(mode="after")
    def _marks_differ(self) -> Self:
        if self.decimal == self.thousands:
            raise ValueError("decimal and thousands are the same mark, so 1.234 would mean two things. Change one")
        return self


class Report(Strict):
    """What is published."""

    hide_below: int | None = Field(default=None, ge=2)
    """Hide the figures of cells with fewer recorded deaths or cases than this, and those that would give them away."""
    png: bool = False
    """Also save each plot as PNG at 300 dpi."""
    csv: CsvStyle = "plain"
    """`excel` writes CSV files that Excel opens cleanly; `excel-decimal-comma` is for an Excel that writes 1,5."""
    headline: Text | None = None
    """The period that the report leads with. Default: the last complete one."""
    region_label: str = "Region"
    """What to call the regions, such as Deprivation quintile."""
    caveats: list[str] = []
    """Limits to state beside the headline figures."""
    labels: Labels = Field(default_factory=Labels)
    """Words of your own, such as those of your language."""
    numbers: NumberFormat = Field(default_factory=NumberFormat)
    """The decimal mark and the thousands separator."""
    map: RegionMap | None = None
    """The regions' boundaries, for a map in explore.html."""
