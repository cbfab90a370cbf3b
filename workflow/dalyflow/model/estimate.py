"""The estimate stage: every scenario's burden, and the tables that follow from it."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from dalyflow.model import contrasts
from dalyflow.model.burden import Burden
from dalyflow.model.contrasts import Record, Total
from dalyflow.model.data import Array, Data
from dalyflow.model.draws import Design
from dalyflow.model.grounds import grounds_of
from dalyflow.model.periods import Period
from dalyflow.model.rates import Area, Rows
from dalyflow.model.setup import Setup
from dalyflow.model.statistics import Summary
from dalyflow.study.loading import Study
from dalyflow.study.scenario import BASE, Scenario
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL, UNKNOWN
from dalyflow.vocabulary.basis import weakest
from dalyflow.vocabulary.days import day_numbers
from dalyflow.vocabulary.errors import DalyflowError
from dalyflow.vocabulary.findings import figure
from dalyflow.vocabulary.ledger import Ledger
from dalyflow.vocabulary.schema import Batches, Table, labels

Sink = Callable[[Table, pd.DataFrame], None]


@dataclass
class Estimated:
    findings: list[dict[str, Any]] = field(default_factory=list)
    ledger: list[dict[str, Any]] = field(default_factory=list)


def design_of(study: Study, data: Data, scenarios: Iterable[Scenario]) -> Design:
    varied = [name for scenario in scenarios for name, each in scenario.inputs.items() if each.uncertain]
    return Design(data, study.file.draws, study.file.seed, varied)


class Estimator:
    """Hands each table to `sink` in checked chunks."""

    def __init__(self, study: Study, data: Data, sink: Sink) -> None:
        self.study, self.data, self.sink = study, data, sink
        self.design = design_of(study, data, study.scenarios.values())
        self.result = Estimated()
        self.totals: dict[str, dict[str, list[Total]]] = {}
        self._records: dict[Table, list[Record]] = defaultdict(list)
        self._batches: dict[Table, Batches] = {}

    def _add(self, table: Table, frame: pd.DataFrame) -> None:
        self._batches.setdefault(table, Batches(table, partial(self.sink, table))).add(frame)

    def _note(self, table: Table, records: Iterable[Record], **place: str) -> None:
        scenarios = [self.study.scenarios[place[key]] for key in ("scenario", "minus_scenario") if key in place]
        given = any(each.deaths and each.deaths.yll for each in scenarios)
        for record in records:
            about = record.get("quantity") or place.get("measure", "daly")
            rests = given and ("yll" in about or "daly" in about)
            self._records[table].append({"study": self.study.name, **place, **record, "given_yll": rests})

    def _area(self, rows: Rows, area: Area, period: Period) -> None:
        self._add(tables.BURDEN, rows.of(area, period))
        if area.people is not None:
            people = rows.denominators(area.people)
            region, sex, age = cells = np.nonzero(people)
            names = {"scenario": [rows.setup.scenario.name], "period": [period.name]}
            strata = {
                "region": labels(region, area.regions),
                "sex": labels(sex, rows.margins.sexes),
                "age": labels(age, rows.margins.ages),
            }
            fixed = {key: labels(np.zeros(len(sex)), words) for key, words in names.items()}
            self._add(tables.POPULATION, pd.DataFrame({**fixed, **strata, "population": people[cells]}))

    def _save(self, table: Table, draws: Array, **place: str) -> None:
        fixed = {key: labels(np.zeros(len(draws)), [word]) for key, word in place.items()}
        self._add(table, pd.DataFrame({**fixed, "draw": np.arange(1, len(draws) + 1), "value": draws}))

    def _save_draws(self, rows: Rows, nation: Area, period: Period) -> None:
        margins, place = rows.margins, {"scenario": rows.setup.scenario.name, "period": period.name}
        for (measure, state), cube in nation.cubes.items():
            columns = cube.mapped(margins).columns(self.design.width)[0]
            for (s, a), value in np.ndenumerate(columns[..., 0]):
                sex, age = margins.sexes[s], margins.ages[a]
                if (sex == age == ALL or self.study.file.save_draws == "strata") and (
                    value or UNKNOWN not in (sex, age)
                ):
                    self._save(
                        tables.DRAWS,
                        columns[s, a, self.design.drawn],
                        **place,
                        sex=sex,
                        age=age,
                        measure=measure,
                        state=state,
                    )

    def _reconcile(self, setup: Setup, nation: Area, period: Period, deaths: pd.DataFrame, lived: pd.DataFrame) -> None:
        """What the derive stage handed over must come out again."""
        if setup.scenario.deaths:
            rows, ledger = deaths[deaths["period"] == period.name], Ledger("deaths", setup.scenario.name, period.name)
            ledger.record("in", "deaths.parquet", rows["deaths"].sum(), len(rows))
            ledger.close("burden.parquet", nation.cubes["deaths", ALL].stated.sum())
            self.result.ledger += ledger.entries
        starts = day_numbers(lived["start"])
        inside = lived[(period.start <= starts) & (starts < period.stop)]
        for name, state in setup.settings.states.items():
            if cube := nation.cubes.get(("person_years", name)):
                handed = inside.loc[inside["state"] == name, "person_years"].sum()
                total, ledger = cube.stated.sum(), Ledger(f"person-years, {name}", setup.scenario.name, period.name)
                ledger.record("in", "person_years.parquet", handed)
                if state.pool and setup.settings.attribution == "incidence":
                    ledger.record(
                        "added",
                        "by incidence: later days of the period's cases, less those of earlier cases",
                        total - handed,
                    )
                elif abs(total - handed) <= 1e-7 * total:
                    ledger.record("added", "rounding", round(total - handed, 9))
                ledger.close("burden.parquet", total)
                self.result.ledger += ledger.entries

    def _check_population(self, setup: Setup, nation: Area, period: Period) -> None:
        if setup.population:
            setup.population.refuse_uncovered(nation.cubes["daly", ALL].stated[0], setup.grid.ages)
        if nation.people is not None and setup.scenario.deaths:
            deaths, people = nation.cubes["deaths", ALL].stated.sum(), nation.people.sum()
            found = f"{figure(deaths)} deaths in a population of {figure(people)}"
            way_on = (
                f"If the population is in thousands, write scale: 1000 under series.{setup.scenario.population}; if"
                " only some numbers are small, check its source's decimal."
            )
            if deaths > people:
                raise DalyflowError(f"{period.name} has {found}. {way_on} Otherwise check count and cumulative.")
            if deaths > 0.05 * people * max(period.years, 1):
                setup.findings.warn("deaths-implausible", "deaths", f"There are {found}. {way_on}", deaths, period.name)

    def _report_unknown(self, setup: Setup, nation: Area, period: Period) -> None:
        dalys = nation.cubes["daly", ALL].stated[0]
        for word, has, amount in (
            ("sex", setup.grid.has_sex, dalys[-1].sum()),
            ("age", setup.grid.has_age, dalys[:, -1].sum()),
        ):
            if has and amount:
                message = (
                    f"Some DALYs have no {word}. The figures by {word} are incomplete and have no DALY rate, and there"
                    f" is no standardised rate. Name a series under {word}_like to spread them."
                )
                setup.findings.warn(f"burden-without-{word}", "daly", message, period=period.name)

    def scenario(self, scenario: Scenario, deaths: pd.DataFrame, lived: pd.DataFrame) -> None:
        setup, grounds, file = Setup(scenario, self.data, self.design), grounds_of(scenario), self.study.file
        rows, burden = Rows(self.study.name, setup, grounds), Burden(setup, grounds, deaths)
        inputs = contrasts.input_vectors(setup)
        for period, area in burden.regions():
            self._area(rows, area, period)
        totals = self.totals[scenario.name] = defaultdict(list)
        for index, period in enumerate(setup.periods):
            nation, place = burden.nation(index), {"scenario": scenario.name, "period": period.name}
            self._area(rows, nation, period)
            self._reconcile(setup, nation, period, deaths, lived)
            self._check_population(setup, nation, period)
            self._report_unknown(setup, nation, period)
            for measure in [each for each in ("deaths", "yll", "yld", "daly") if each in rows.uncertain]:
                columns = contrasts.total_of(nation.cubes[measure, ALL], self.design.width)
                totals[measure].append(Total(period, columns, rows.uncertain[measure], grounds[measure, ALL].of_total))
            self._note(tables.RATIOS, contrasts.ratios(rows, nation, burden.episodes[index]), **place)
            self._note(tables.SENSITIVITY, contrasts.sensitivity(setup, inputs, totals["daly"][-1].columns), **place)
            if file.causes and file.causes.measure in totals and not period.partial:
                total = totals[file.causes.measure][-1]
                years = 1 if period.stop - period.start in (365, 366) else period.years
                rank = contrasts.rank_among(file.causes, total.columns[0] / years)
                self._note(
                    tables.RANKS,
                    [rank],
                    **place,
                    measure=file.causes.measure,
                    basis=weakest(total.basis, file.causes.basis or "assumed"),
                )
            if file.save_draws:
                self._save_draws(rows, nation, period)
        for name, vector in inputs.items() if file.save_draws else ():
            self._save(tables.INPUT_DRAWS, vector[self.design.drawn], scenario=scenario.name, input=name)
        self.result.findings += setup.findings.rows()

    def _differences(self) -> None:
        pairs = [(name, BASE) for name in self.totals if name != BASE and BASE in self.totals] + [
            (d.scenario, d.minus) for d in self.study.file.differences
        ]
        for first, second in dict.fromkeys([*pairs, *((name, name) for name in self.totals)]):
            summary = Summary(self.design, self.study.scenarios[first].settings.intervals == "weight-limits")
            for measure, own in self.totals[first].items():
                theirs = self.totals[second].get(measure, [])
                if first == second:
                    matched = [(b, a) for a, b in pairwise(own) if a.period.year and b.period.year == a.period.year + 1]
                else:
                    matched = [
                        (a, b)
                        for a in own
                        for b in theirs
                        if (a.period.name, a.period.start, a.period.stop)
                        == (b.period.name, b.period.start, b.period.stop)
                    ]
                for one, other in matched:
                    self._note(
                        tables.DIFFERENCES,
                        contrasts.difference(summary, one, other),
                        scenario=first,
                        minus_scenario=second,
                        measure=measure,
                    )

    def finish(self) -> Estimated:
        self._differences()
        for batches in self._batches.values():
            batches.flush()
        for table in (tables.RATIOS, tables.DIFFERENCES, tables.SENSITIVITY, tables.RANKS):
            self.sink(table, table.frame(self._records[table]))
        return self.result


def estimate(study: Study, data: Data, deaths: pd.DataFrame, lived: pd.DataFrame, sink: Sink) -> Estimated:
    """`lived` needs only the scenario, start, state and person_years of the person-years table."""
    estimator = Estimator(study, data, sink)
    for name, scenario in study.scenarios.items():
        estimator.scenario(scenario, deaths[deaths["scenario"] == name], lived[lived["scenario"] == name])
    return estimator.finish()
