"""One study under the common method, as far as its data can follow it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import pandas as pd

from dalyflow.compare.choices import FATAL, NO_STATES, Mixture, mixture_of, models_deaths, scenario_of
from dalyflow.compare.totals import Totals, refuse_undated_prevalence
from dalyflow.compare.unlike_counts import deaths_left_out, unlike_counts
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.counted_states import FACTOR, FAR_FROM_COUNT, factor_apart, times_the_count
from dalyflow.model.data import Data
from dalyflow.model.in_memory import compute
from dalyflow.model.size import scenarios_within_limits
from dalyflow.model.standards import shipped_standard
from dalyflow.publishable.findings import publishable_finding
from dalyflow.study.consistency import UnknownNamesError
from dalyflow.study.loading import Study
from dalyflow.study.merging import Raw
from dalyflow.study.scenario import Scenario
from dalyflow.vocabulary.bands import OLDEST
from dalyflow.vocabulary.days import calendar_year, day_of
from dalyflow.vocabulary.errors import DalyflowError, listing
from dalyflow.vocabulary.findings import GRAVE
from dalyflow.vocabulary.tables import BURDEN, COUNTED_STATES, POPULATION
from dalyflow.vocabulary.units import YEAR_DAYS

_FEWEST_BANDS = 4


def in_plain_words(error: DalyflowError) -> str:
    if isinstance(error, UnknownNamesError):
        return f"it has nothing for {listing(error.names)}. If it does, name that under roles."
    return error.problems[0]


@dataclass
class Member:
    """A study in a comparison."""

    study: Study
    data: Data
    method: Raw
    changes: dict[str, Any] = field(default_factory=dict)
    """The common bands and periods."""
    period_names: dict[str, str] = field(default_factory=dict)
    """The comparison's name for each of its own periods."""
    not_aligned: dict[str, str] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    own_burden: pd.DataFrame | None = None
    findings: list[dict[str, Any]] = field(default_factory=list)
    """From reading its files, and then from the common method."""
    estimated: list[Scenario] = field(default_factory=list)
    """Under its own method and the common one."""
    periods_with_hidden: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.as_written = self.study
        if (periods := self.study.base.settings.periods).every != "year":  # studies are compared by year
            self.study = self.study.with_changes(
                periods={"from": periods.first, "to": periods.last}, scenarios=None, differences=None
            )
        self.own, self.common = mixture_of(self.study, None), mixture_of(self.study, self.method)
        self.totals = Totals(self.study, self.data, self.own, {})
        base_alone = replace(self.study, scenarios={self.study.base.name: self.study.base})
        [self.compiled] = scenarios_within_limits(base_alone, self.data)
        self.undated = [name for name in self.study.base.counted_series if not self.data.series(name).dated]
        self.scenario = self._followed()

    def _scenario(self, mixture: Mixture, name: str, intervals: str | None, **changes: Any) -> Scenario:
        return scenario_of(self.study, mixture, name, intervals=intervals, **self.changes, **changes)

    def _followed(self) -> Mixture | None:
        """The method whole, or only its fatal part."""
        deaths, fatal = self.study.base.deaths, self.common | {"acute": NO_STATES, "sequelae": NO_STATES}
        has_deaths = bool(deaths) or models_deaths(self.study, self.common)
        if not has_deaths:
            self.not_aligned["yll"] = "it has no deaths."
        elif deaths and deaths.yll:
            self.not_aligned["yll"] = "its YLL is a given total: there are no deaths by age for a life table."
        parts = {
            "yll": fatal if deaths else self.common,  # without recorded deaths, YLL needs the cases too
            "yld": self.common | {choice: self.own[choice] for choice in FATAL if "yll" in self.not_aligned},
        }
        for part, mixture in parts.items():
            try:
                if part not in self.not_aligned:
                    refuse_undated_prevalence(scenario_of(self.study, mixture, part), self.data)
                    self.totals.dalys(mixture)
            except DalyflowError as error:
                self.not_aligned[part] = in_plain_words(error)
                parts["yld"].update({choice: self.own[choice] for choice in FATAL})
        if not self.study.base.population:
            self.not_aligned["rates"] = "it has no population, so it has no rates."
        if "yll" in self.not_aligned and (
            not has_deaths or any(self.common[choice] != self.own[choice] for choice in FATAL)
        ):
            return self.common if not has_deaths and "yld" not in self.not_aligned else None
        return fatal if "yld" in self.not_aligned else self.common

    def standard_starts(self, standard: str) -> tuple[set[int], set[int]] | None:
        """Where its population can be parted, and where its burden can too."""
        if not self.scenario or not self.compiled.population or not self.compiled.population.series.bands:
            return None
        scenario = scenario_of(self.study, self.scenario, "bands", standard_population=standard)
        of_population, of_burden = set(shipped_standard(standard)), set(shipped_standard(standard))
        for of_period in CompiledScenario(scenario, self.data).bands.of_rates.values():
            of_population &= of_period.population_cuts
            used = [of_period.standards.get(measure) for measure in ("yll", "yld") if measure in of_period.standards]
            for each in used or [None]:
                of_burden &= {band.start for band in each.bands} if each else set()
        return of_population, of_burden

    def _results(self, scenario: Scenario) -> tuple[dict[str, pd.DataFrame], list[dict[str, Any]]]:
        file = self.study.file.model_copy(update={"differences": [], "causes": None, "save_draws": False})
        scenario = replace(scenario, settings=scenario.settings.model_copy(update={"inequalities": {}}))
        self.estimated.append(scenario)
        found, findings = compute(replace(self.study, file=file, scenarios={scenario.name: scenario}), self.data)
        compared = [table for table in (BURDEN, POPULATION) if table.name in found]
        return found | {table.name: table.over_all_strata(found[table.name]) for table in compared}, findings

    def estimate(self) -> None:
        self.own_burden = self._results(self._scenario(self.own, "own", self.study.base.settings.intervals))[0][
            "burden"
        ]
        if self.scenario:
            self.tables, found = self._results(
                self._scenario(self.scenario, self.method["name"], self.method.get("intervals"))
            )
            self.findings = [*self.findings, *found]
            if "yld" in self.not_aligned:  # these would be YLL under another name
                self.tables["burden"] = self.tables["burden"][self.tables["burden"]["measure"] != "daly"]

    def beside_counts(self) -> list[dict[str, Any]]:
        """The rows of its modelled states beside their counts."""
        return list(self.tables.get(COUNTED_STATES.name, COUNTED_STATES.frame()).to_dict("records"))

    def _far_from_counts(self) -> Iterator[str]:
        """One line for each state, where the study's findings have one for each period."""
        far: dict[tuple[str, str], list[str]] = {}
        for row in [each for each in self.beside_counts() if each["period"] not in self.periods_with_hidden]:
            if factor_apart(row["modelled"] * YEAR_DAYS, row["counted"] * YEAR_DAYS) > FACTOR:
                words = f"{times_the_count(row['modelled'], row['counted'])} in {row['period']}"
                far.setdefault((row["state"], row["series"]), []).append(words)
        for (state, series), by_period in far.items():
            yield f"{state}: the method gives {', '.join(by_period)}. The count is {series}."

    def under_common_method(self) -> Scenario | None:
        return self._scenario(self.scenario, "common", None) if self.scenario else None

    def cautions(self) -> list[str]:
        """What one method does not put right."""
        base = self.study.base
        said = [
            f"{', '.join(filter(None, [each['subject'], each['period']]))}: {each['message']}"
            for each in (publishable_finding(row, self.study.file.report.hide_below) for row in self.findings)
            if each["level"] == "warning"
            and each["code"] in (*GRAVE, "blank-counts", "coarse-bands")
            and each["code"] != FAR_FROM_COUNT
            and each["subject"]
            not in set(self.study.file.series) - {*base.counted_series, *base.pattern_series, base.population}
        ]
        said += self._far_from_counts()
        if common := self.under_common_method():
            multipliers = [key for key in common.parameters if key.endswith(".multiplier")]
            said += [f"{key}: it multiplies its counts, and the others may not." for key in multipliers]
            said += deaths_left_out(base, common)
        return [f"Check {self.study.name}, {each}" for each in dict.fromkeys(said)]


def cautions(members: Sequence[Member]) -> list[str]:
    """Those on each study, after those on what the studies count differently."""
    scenarios = {each.study.name: scenario for each in members if (scenario := each.under_common_method())}
    return [*unlike_counts(scenarios), *(line for each in members for line in each.cautions())]


def _written(member: Member) -> list[dict[str, Any]]:
    """A partial period keeps its full end, so that it stays partial."""
    return [
        {"name": period.name, "from": day_of(period.start), "to": day_of(period.full_stop - 1)}
        for period in member.compiled.periods
    ]


def _common_bands(members: Sequence[Member], standard: str) -> list[int]:
    found = {each.study.name: starts for each in members if (starts := each.standard_starts(standard))}
    possible = set(range(OLDEST + 1)).intersection(*(people for people, _ in found.values()))
    shared = possible.intersection(*(burden for _, burden in found.values()))
    bands = sorted(shared if len(shared) >= _FEWEST_BANDS else possible) if found and len(possible) > 1 else []
    for member in members:
        if bands and member.study.name in found:
            member.changes |= {"age_bands": bands, "standard_population": {"name": standard, "bands": bands}}
        elif len(members) > 1 and member.scenario and member.compiled.population:
            why = "its population has no ages"
            if member.study.name in found:
                ages = ", ".join(map(str, sorted(found[member.study.name][0])))
                why = f"the populations share no age bands (its own can be parted at {ages})"
            member.not_aligned["standardised rates"] = f"{why}, so it is ranked by crude rates alone."
    return bands


def _is_its_year(name: str, first: date, last: date) -> bool:
    return (year := calendar_year(first, last)) is not None and name == str(year)


def _common_periods(members: Sequence[Member]) -> None:
    """Those with dates also get the periods of those without. A name then means the same days in every study."""
    periods = [_written(each) for each in members]
    bound = [bool(each.undated and each.scenario and each.compiled.population) for each in members]
    fixed = [own[0] for own, is_bound in zip(periods, bound, strict=True) if is_bound]
    names: dict[tuple[Any, Any], str] = {}
    for period in [each for own in periods for each in own]:
        if (span := (period["from"], period["to"])) not in names or _is_its_year(period["name"], *span):
            names[span] = period["name"]
    shared = {name for name, times in Counter(names.values()).items() if times > 1}
    for (first, last), name in names.items():
        if name in shared and not _is_its_year(name, first, last):
            names[first, last] = f"{name} ({first} to {last})"
    for member, own, is_bound in zip(members, periods, bound, strict=True):
        member.period_names = {each["name"]: names[each["from"], each["to"]] for each in own}
        free = not member.undated and not any(s.person_years for s in member.study.base.settings.states.values())
        spans = dict.fromkeys((each["from"], each["to"]) for each in [*own, *fixed * free])
        if (wanted := [{"name": names[span], "from": span[0], "to": span[1]} for span in spans]) != own:
            member.changes["periods"] = wanted
        if is_bound and len(members) > 1:
            member.not_aligned["periods"] = (
                f"its {member.undated[0]} have no dates, so it cannot be cut to calendar years. It is ranked only over"
                " its own period."
            )


def on_common_ground(members: Sequence[Member], standard: str) -> list[int]:
    """Give all one set of periods and age bands. Returns the bands' first ages."""
    bands = _common_bands(members, standard)
    _common_periods(members)
    for member in [each for each in members if each.changes]:
        member.totals = Totals(member.study, member.data, member.own, member.changes)
    return bands
