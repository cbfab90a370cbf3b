"""Years of life lost: each death costs the life expectancy left at its age."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dalyflow.model.data import NO_SEX, Array, Ints, coded, named
from dalyflow.model.deaths import stretches
from dalyflow.model.drawn import Drawn
from dalyflow.model.life_tables import life_table, table_name_on
from dalyflow.model.periods import Period
from dalyflow.model.setup import Setup
from dalyflow.model.valuation import valued_years
from dalyflow.study.settings import Settings
from dalyflow.vocabulary.bands import SEXES, Band, band
from dalyflow.vocabulary.days import day_numbers
from dalyflow.vocabulary.findings import AMOUNT


def age_at_death(age: Band, source: Band, settings: Settings) -> float:
    if settings.age_at_death == "ungrouped":
        return age.start + settings.age_offset
    return source.start if settings.age_at_death == "band-start" else source.middle


@dataclass(frozen=True)
class Places:
    """Where rows of the deaths table lie on the grid."""

    region: Ints
    sex: Ints
    age: Ints

    @staticmethod
    def of(rows: pd.DataFrame, setup: Setup) -> "Places":
        ages = setup.grid.ages
        holding = {label: next(i for i, b in enumerate(ages) if b.holds(band(label))) for label in named(rows["age"])}
        return Places(
            coded(rows["region"], {name: index for index, name in enumerate(setup.grid.regions)}, 0),
            coded(rows["sex"], {name: index for index, name in enumerate(SEXES)}, NO_SEX),
            coded(rows["age"], holding, len(ages)),
        )


def years_per_death(rows: pd.DataFrame, setup: Setup, period: Period) -> tuple[Array, Array, Array]:
    """For each row of the deaths table: the age at death, the life expectancy there, and the years that count."""
    settings, places, regions = setup.settings, Places.of(rows, setup), setup.grid.regions
    sources = rows["source_age"].cat.categories
    pair, pairs = pd.factorize(
        rows["age"].cat.codes.to_numpy(np.int64) * len(sources) + rows["source_age"].cat.codes.to_numpy()
    )
    parts = rows["age"].cat.categories
    ages = np.array(
        [age_at_death(band(parts[p // len(sources)]), band(sources[p % len(sources)]), settings) for p in pairs], float
    )
    remaining, starts, deaths = np.zeros(len(rows)), day_numbers(rows["start"]), rows["deaths"].to_numpy()
    for start in np.unique(starts):
        table, these = life_table(table_name_on(start, settings), setup.data), starts == start
        cells = (places.region[these], places.sex[these], pair[these])
        needed = np.zeros((len(regions), len(SEXES), len(ages)), bool)
        needed[cells] = True
        remaining[these] = table.remaining(regions, ages, settings.age_at_death != "band-start", needed)[cells]
        if table.only_by_sex and (sexless := deaths[these & (places.sex == NO_SEX)].sum()):
            message = f"{AMOUNT} deaths have no sex, and the life table is by sex. The mean of the two is used."
            setup.findings.warn("life-table-sex", table.name, message, sexless, period.name)
        if (oldest := deaths[these & (ages[pair] > table.last_age)].sum()) > 0.2 * deaths[these].sum():
            message = (
                f"{AMOUNT} deaths are older than the life table's last row, {table.last_age:g}. They get that row's"
                " life expectancy, which flatters them."
            )
            setup.findings.warn("last-row", table.name, message, oldest, period.name)
    return ages[pair], remaining, valued_years(ages[pair], remaining, settings.discount_rate, settings.age_weighting)


class LifeLost:
    """A scenario's deaths and YLL on its grid, from the deaths table."""

    def __init__(self, setup: Setup, table: pd.DataFrame) -> None:
        self.setup = setup
        self.spec = setup.scenario.deaths
        self.recorded: list[Array] = []
        self.years: list[Array] = []
        for period in setup.periods:
            rows, edges = table[table["period"] == period.name], stretches(setup, period)
            places = Places.of(rows, setup)
            shape = (len(edges) - 1, len(setup.grid.regions), len(SEXES), len(setup.grid.ages) + 1)
            time = np.searchsorted(edges, day_numbers(rows["start"]))
            cell = np.ravel_multi_index((time, places.region, places.sex, places.age), shape)
            recorded = rows["recorded"].to_numpy()
            years = recorded * (0 if self.spec and self.spec.yll else years_per_death(rows, setup, period)[2])
            self.recorded.append(np.bincount(cell, recorded, int(np.prod(shape))).astype(float).reshape(shape))
            self.years.append(np.bincount(cell, years, int(np.prod(shape))).astype(float).reshape(shape))

    def of(self, index: int, regions: list[str]) -> tuple[Drawn, Drawn]:
        """Deaths and YLL of one period and some regions."""
        setup, period = self.setup, self.setup.periods[index]
        assert self.spec
        first = setup.grid.regions.index(regions[0])
        recorded, years = (each[index][:, first : first + len(regions)] for each in (self.recorded, self.years))
        factor = Drawn.certain(np.ones((1, 1, 1, 1)))
        if self.spec.multiplier:
            factor = setup.parameter("deaths.multiplier", recorded, stretches(setup, period)[:-1])
        if self.spec.series in setup.noisy:
            factor = factor.times(
                setup.design.noise(recorded.sum(axis=0), regions, self.spec.series, period.name)[None]
            )
        deaths, yll = (
            (Drawn.certain(each) * factor).along_time(lambda a: a.sum(axis=0, keepdims=True))
            for each in (recorded, years)
        )
        if self.spec.yll:
            yll = setup.given_total("deaths.yll", regions).along_time(lambda a: setup.timeline.by_period(a)[[index]])
        return deaths, yll
