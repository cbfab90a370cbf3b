"""The top level of a study file."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from dalyflow.study.base import Cited, Name, Strict, Text, Texts
from dalyflow.study.cause_lists import CauseListFiles, CauseListKey
from dalyflow.study.data import LifeTable, Series
from dalyflow.study.parameter_tables import ParameterTable
from dalyflow.study.parameters import Share
from dalyflow.study.report import Report
from dalyflow.study.settings import Choices, Settings
from dalyflow.study.source import Source
from dalyflow.vocabulary.dimensions import CAUSE
from dalyflow.vocabulary.meanings_of_words import Meaning


class Method(Choices):
    """A method file."""

    name: Name
    """Its name in the results. Default: the file's name."""
    citation: str | None = None
    """The paper that it follows."""


class Cause(Strict):
    """Another cause of burden."""

    name: Text
    """Its name."""
    value: float = Field(gt=0)
    """Its burden in one year."""
    rank: int = Field(ge=1)
    """Its published rank."""


class Causes(Cited):
    """Other causes to rank against."""

    measure: Literal["daly", "yll", "yld", "deaths"] = "daly"
    """What the values are."""
    label: Text
    """Whose figures, and of which year."""
    table: list[Cause] = Field(min_length=1)
    """The causes that are known. Gaps in the ranks make the result a bound."""

    @model_validator(mode="after")
    def _ranks_follow_values(self) -> Self:
        ranks = [cause.rank for cause in sorted(self.table, key=lambda cause: (-cause.value, cause.rank))]
        if ranks != sorted(set(ranks)):
            raise ValueError("each cause needs its own rank, and a larger value a better one")
        return self


class Difference(Strict):
    """One scenario less another, such as burden averted."""

    scenario: Text
    """The first."""
    minus: Text
    """The one that is subtracted."""


class Scenario(Strict):
    """Keys of a scenario beside the settings that it overrides."""

    based_on: Texts = []
    """Other scenarios whose overrides apply first, in order."""


class StudyFile(Settings):
    """A study file."""

    title: Text
    """The study's title."""
    cause: str = "This cause"
    """The disease's name, for the report."""
    citation: str | None = None
    """The paper that the study follows."""
    method: Text | dict[str, Any] | None = None
    """A shipped method's name or a method file's path. The study's own keys override it."""
    sources: dict[Name, Source] = {}
    """The files."""
    series: dict[Name, Series] = {}
    """What is read from them."""
    cause_list: CauseListKey = Field(default_factory=CauseListFiles)
    """For a study with causes: `who-ghe`, a file of your own, or `{causes, ill_defined}` to name the rules too."""
    words: dict[Meaning, Texts] = {}
    """Words to add to the shipped table, by their meaning, as in `{male: [muški], years: [godina]}`."""
    life_tables: dict[Name, LifeTable] = {}
    """Life tables of your own."""
    parameter_tables: dict[Name, ParameterTable] = {}
    """Files that hold a parameter's values by age, sex, region, stratum and date."""
    sum_over: Texts = []
    """Strata that parameters may vary by, and that the results are summed over. They get no column there."""
    scenarios: dict[Name, dict[str, Any]] = {}
    """Named overrides of the settings."""
    differences: list[Difference] = []
    """Pairs of scenarios to subtract. Each scenario less `base` is always given."""
    draws: int = Field(default=1000, ge=0)
    """The number of Monte Carlo draws."""
    seed: int = Field(default=1, ge=0)
    """The seed of all draws."""
    save_draws: Literal["totals", "strata"] | bool = False
    """Write draws.parquet, with totals by state or also by sex, age and strata, and input_draws.parquet."""
    few_deaths_below: int = Field(default=20, ge=0)
    """Mark rates that rest on fewer recorded deaths than this. 20 is the rule of the UK's ONS; 0 marks none."""
    causes: Causes | None = None
    """Other causes to rank against."""
    published: str | None = None
    """A CSV file of published figures to set beside the results, relative to the study file."""
    report: Report = Field(default_factory=Report)
    """What is published."""
    accept_change_up_to: Share = 0.05
    """An update stops if new data move a complete period's deaths or DALYs by more than this share."""
    bundled: Name | None = None
    """The shipped totals to use until the first update."""

    @property
    def strata_of_series(self) -> list[str]:
        """The names of the study's own strata, and `cause` first in a study with causes."""
        names = [name for series in self.series.values() for name in series.stratum_names]
        return list(dict.fromkeys([*[CAUSE] * self.has_causes, *names]))

    @property
    def has_causes(self) -> bool:
        """A series has them, or a state or group names its own, if only in a scenario."""
        changed = [each.get(key) for each in self.scenarios.values() for key in ("states", "groups")]
        in_scenarios = [entry for entries in changed if isinstance(entries, dict) for entry in entries.values()]
        return (
            any(each.cause for series in self.series.values() for each in (series, *series.parts))
            or any(each and each.cause for each in (*self.states.values(), *self.groups.values()))
            or any(isinstance(entry, dict) and entry.get(CAUSE) for entry in in_scenarios)
        )

    @property
    def strata(self) -> list[str]:
        """Those of them that the results have."""
        return [name for name in self.strata_of_series if name not in self.sum_over]
