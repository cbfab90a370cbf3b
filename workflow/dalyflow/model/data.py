"""What the tidy stage read, by the names that a study gives it."""

import copy
import csv
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from dalyflow.arrays.types import Array
from dalyflow.formulas.life_tables import LifeTable
from dalyflow.model.population import Population
from dalyflow.model.series import SeriesCounts
from dalyflow.study.parameters import SuppliedDraws, TableRow
from dalyflow.system import shipped
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.cause_tables import CAUSE_LIST, REDISTRIBUTION_RULES, from_tables
from dalyflow.vocabulary.dimensions import CAUSE
from dalyflow.vocabulary.schema import labels
from dalyflow.vocabulary.tables import PARAMETER_TABLES, TIDIED, TidyTables


class Data:
    def __init__(self, tables: TidyTables) -> None:
        self.tables = tables
        self._series: dict[str, SeriesCounts] = {}
        self._populations: dict[str, Population] = {}
        self._life_tables: dict[str, LifeTable] = {}
        self.table_rows: dict[str, list[TableRow]] = {}
        """Those that model/table_rows.py has made: the scenarios of a study use the same again."""

    @staticmethod
    def read(folder: Path) -> "Data":
        series, coverage, life_tables, supplied_draws = (table.read(folder) for table in TIDIED)
        parameters = PARAMETER_TABLES.read(folder) if (folder / PARAMETER_TABLES.file).is_file() else None
        has_causes = (folder / CAUSE_LIST.file).is_file()
        causes = from_tables(CAUSE_LIST.read(folder), REDISTRIBUTION_RULES.read(folder)) if has_causes else None
        return Data(TidyTables(series, coverage, life_tables, supplied_draws, parameters, causes))

    def series(self, name: str) -> SeriesCounts:
        if name not in self._series:
            rows, coverage = (each[each["series"] == name] for each in (self.tables.series, self.tables.coverage))
            if self.tables.causes and CAUSE in rows:
                detailed = list(map(self.tables.causes.detailed_name, rows[CAUSE].cat.categories))
                rows = rows.assign(cause=labels(rows[CAUSE].cat.codes, detailed))
            self._series[name] = SeriesCounts.of(name, rows, coverage)
        return self._series[name]

    def with_series(self, changed: SeriesCounts) -> "Data":
        """The same data, with other counts in one series."""
        other = copy.copy(self)
        other._series = self._series | {changed.name: changed}
        return other

    def population(self, name: str) -> Population:
        if name not in self._populations:
            self._populations[name] = Population(self.series(name))
        return self._populations[name]

    def life_table(self, name: str) -> LifeTable:
        if name in shipped.catalogue()["life_tables"]:
            return shipped_life_table(name)
        if name not in self._life_tables:
            rows = self.tables.life_tables[self.tables.life_tables["table"] == name]
            columns = rows[["region", "sex", "age", "life_expectancy"]]
            self._life_tables[name] = _life_table(name, columns.itertuples(index=False))
        return self._life_tables[name]

    def supplied_draws(self, wanted: SuppliedDraws) -> Array:
        table = self.tables.supplied_draws
        return np.asarray(table.loc[(table["source"] == wanted.source) & (table["column"] == wanted.column), "value"])


def _life_table(name: str, rows: Iterable[Any]) -> LifeTable:
    points = defaultdict(list)
    for region, sex, age, years in rows:
        points[region, sex].append((float(age), float(years)))
    curves = {}
    for stratum, pairs in points.items():
        ages, years = np.array(sorted(pairs)).T
        curves[stratum] = (ages, years)
    return LifeTable(name, curves)


@cache
def shipped_life_table(name: str) -> LifeTable:
    with (shipped.REFERENCE / "life_tables.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["table"] == name]
    return _life_table(name, ((ALL, row["sex"], row["age"], row["life_expectancy"]) for row in rows))
