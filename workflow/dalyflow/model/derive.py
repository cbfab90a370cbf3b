"""The derive stage: deaths by age and daily person-years, with every input at its stated value."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from dalyflow.model.data import Data
from dalyflow.model.deaths import deaths_in
from dalyflow.model.draws import Design
from dalyflow.model.population import projection
from dalyflow.model.setup import Setup
from dalyflow.model.states import States
from dalyflow.study.parameters import YEAR_DAYS
from dalyflow.study.scenario import Scenario
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL, SEXES, UNKNOWN
from dalyflow.vocabulary.days import as_dates, day_of, new_year
from dalyflow.vocabulary.schema import Batches, labels, stack

Sink = Callable[[pd.DataFrame], None]
_STAY_CHANGE = 1.75


@dataclass
class Derived:
    deaths: pd.DataFrame
    findings: list[dict[str, Any]] = field(default_factory=list)
    ledger: list[dict[str, Any]] = field(default_factory=list)


def _report_lengths_of_stay(setup: Setup) -> None:
    edges = setup.timeline.edges
    years = range(day_of(edges[0]).year, day_of(edges[-1] - 1).year + 1)
    year_edges = np.array([*map(new_year, years), edges[-1]])
    for name in setup.scenario.counted_series:
        if entries := setup.scenario.series[name].entries:
            lived, entering = (setup.counts(each).on(year_edges, [ALL]).sum(axis=(1, 2, 3)) for each in (name, entries))
            stays = {year: a / b for year, a, b in zip(years, lived, entering, strict=True) if a > 0 and b >= 100}
            for year, stay in stays.items():
                if (before := stays.get(year - 1)) and max(stay / before, before / stay) > _STAY_CHANGE:
                    message = (
                        f"It implies {stay:.0f} days for each person in {entries}, against {before:.0f} the year"
                        " before. People may no longer be cleared from it; it is used as published."
                    )
                    setup.findings.warn("length-of-stay", name, message, stay, str(year))


def _person_years(setup: Setup, states: States, name: str) -> pd.DataFrame:
    grid, edges = setup.grid, setup.timeline.edges
    first = int(np.searchsorted(edges, min(period.start for period in setup.periods)))
    years = states.occupancy(name)[first:, ..., 0] @ projection(grid.ages, grid.report) / YEAR_DAYS
    time, region, sex, age = cells = np.nonzero(years)
    return pd.DataFrame(
        {
            "scenario": labels(np.zeros(len(time)), [setup.scenario.name]),
            "start": as_dates(edges[first + time]),
            "end": as_dates(edges[first + time + 1] - 1),
            "state": labels(np.zeros(len(time)), [name]),
            "region": labels(region, states.pools.regions),
            "sex": labels(sex, [*SEXES[:2], UNKNOWN if grid.has_sex else ALL]),
            "age": labels(age, [*map(str, grid.report), UNKNOWN if grid.has_age else ALL]),
            "person_years": years[cells],
        }
    )


def derive_deaths(setup: Setup) -> Derived:
    found = [deaths_in(setup, period) for period in setup.periods] if setup.scenario.deaths else []
    table = stack([each for each, _ in found]) if found else tables.DEATHS.frame()
    return Derived(table, ledger=[entry for _, ledger in found for entry in ledger.entries])


def derive(scenarios: Iterable[Scenario], data: Data, person_years: Sink) -> Derived:
    batches, deaths, findings = Batches(tables.PERSON_YEARS, person_years), [], []
    design = Design(data)
    for scenario in scenarios:
        setup = Setup(scenario, data, design)
        deaths.append(derive_deaths(setup))
        for regions in setup.blocks() if scenario.settings.states else ():
            states = States(setup, regions)
            for name, state in scenario.settings.states.items():
                if not state.dalys_per_case:
                    batches.add(_person_years(setup, states, name))
        _report_lengths_of_stay(setup)
        findings += setup.findings.rows()
    batches.flush()
    table = tables.DEATHS.frame(stack([each.deaths for each in deaths]))
    return Derived(table, findings, [entry for each in deaths for entry in each.ledger])
