"""The rows of burden.parquet and population.parquet: counts with their totals, rates and standardised rates."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from math import prod
from typing import NamedTuple

import numpy as np
from xarray import Variable

from dalyflow.arrays.estimate import Estimate
from dalyflow.arrays.types import Array, Ints, Mask
from dalyflow.formulas.rates import annual_rate, crude_rate
from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.model.keys import key_of
from dalyflow.model.output import Columns, Output, label_columns
from dalyflow.model.periods import Period
from dalyflow.model.summaries.areas import Area
from dalyflow.model.summaries.caveats import bases_of, has_stand_in, is_not_certified
from dalyflow.model.summaries.completeness import Completeness, completeness_of, has_denominator
from dalyflow.model.summaries.few_deaths import has_few_deaths, is_rate_from_deaths
from dalyflow.model.summaries.intervals import Intervals
from dalyflow.model.summaries.margins import Margins
from dalyflow.model.summaries.missing_yld import LACKS_YLD, lacks_yld
from dalyflow.model.summaries.standardised import StandardisedRates, parts_to_standardise
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.basis import STRONG_TO_WEAK
from dalyflow.vocabulary.days import as_dates
from dalyflow.vocabulary.dimensions import AGE, CAUSE, PERIOD, REGION, SEX, STATISTIC
from dalyflow.vocabulary.results import Result
from dalyflow.vocabulary.schema import labels

_CELLS_AT_ONCE = 2**16
_DRAWS_AT_ONCE = 2**22
_CELLS_REMEMBERED = 2**9
_ROUNDING = 1e-9


class _Rows(NamedTuple):
    """Those of one result and metric."""

    result: Result
    metric: str
    cells: tuple[Ints, ...]
    statistics: Array
    incomplete: Mask


EarlierRows = dict[str, list[_Rows]]
"""The nation's rows in other scenarios, by all that they follow from. One that changes the deaths repeats its YLD."""


class BurdenTable:
    def __init__(
        self,
        study: str,
        compiled: CompiledScenario,
        intervals: Intervals,
        output: Output,
        earlier: EarlierRows | None = None,
        few_deaths_below: int = 0,
    ) -> None:
        self.few_deaths_below = few_deaths_below
        self._earlier = {} if earlier is None else earlier
        self.study, self.compiled, self.intervals, self.output = study, compiled, intervals, output
        self.margins = Margins.of(compiled)
        self._national_values: dict[tuple[Result, str], float] = {}

    def is_uncertain(self, measure: str) -> bool:
        ancestry = self.compiled.ancestry[Result(measure)]
        varies_by_chance = ancestry.is_excess or self.compiled.scenario.noisy_series & set(ancestry.series)
        return bool(self.intervals.draws.count and varies_by_chance) or any(
            each.uncertain for each in ancestry.inputs.values()
        )

    def national_value(self, result: Result, period: str) -> float:
        """As it was written."""
        return self._national_values[result, period]

    def add(self, area: Area, periods: Sequence[Period]) -> None:
        for some in self._in_parts(area, periods):
            self._add_periods(area.in_periods([period.name for period in some]), some)

    def _cells_a_period(self, area: Area) -> int:
        return area.reported.sizes[REGION] * prod(map(len, self.margins.labels.values()))

    def _in_parts(self, area: Area, periods: Sequence[Period]) -> Iterator[list[Period]]:
        """Periods are taken together as far as memory allows, and as far as they have the same standard."""
        cells = self._cells_a_period(area)
        size = _CELLS_AT_ONCE // cells
        if any(term.stratum_factor is not None for each in area.estimates.values() for term in each.terms):
            size = min(size, _DRAWS_AT_ONCE // (cells * self.intervals.draws.width))
        for _, alike in groupby(periods, lambda period: self.compiled.bands.of_rates[period.name]):
            waiting = list(alike)
            for first in range(0, len(waiting), max(size, 1)):
                yield waiting[first : first + max(size, 1)]

    def _add_periods(self, area: Area, periods: list[Period]) -> None:
        measures = [result.measure for result in area.estimates if result.state == ALL]
        completeness = {m: completeness_of(area, m, self.margins, self.compiled) for m in measures}
        denominators = self._denominators(area, periods[0])
        standards = self.compiled.bands.of_rates[periods[0].name].standards
        standardised = StandardisedRates(area, periods, standards, self.margins, self.intervals)
        computed: dict[object, Array] = {}

        def rows_of(result: Result) -> Iterable[_Rows]:
            rows = self._rows_of(result, area, periods, completeness, denominators, standardised, computed)
            if self.compiled.stratification.has_regions or self._cells_a_period(area) > _CELLS_REMEMBERED:
                return rows
            key = self._key(result, periods, completeness[result.measure], denominators)
            if key not in self._earlier:
                self._earlier[key] = list(rows)
            return self._earlier[key]

        parts = (self._noted(part, area, periods) for result in area.estimates for part in rows_of(result))
        place = {
            PERIOD: tuple(period.name for period in periods),
            REGION: area.estimates[Result("daly")].labels[REGION],
        }
        # So many cells come one period at a time, so their rows are in order and need not be held together.
        without_yld = lacks_yld(area, self.margins) if self.margins.causes else None
        is_large = self._cells_a_period(area) > _CELLS_AT_ONCE
        few_deaths = None if denominators is None else has_few_deaths(area, self.margins, self.few_deaths_below)
        for together in ([part] for part in parts) if is_large else [list(parts)]:
            self._write(together, periods, {**place, **self.margins.labels}, few_deaths, without_yld)
        if denominators is not None:
            cells = np.nonzero(denominators.values)
            columns = label_columns(denominators.labels, cells) | {"population": denominators.values[cells]}
            self.output.add(tables.POPULATION, columns, scenario=self.compiled.scenario.name)

    def _key(self, result: Result, periods: list[Period], flags: Completeness, denominators: Estimate | None) -> str:
        nodes, scenario = self.compiled.graph_of(periods[0].name).results, self.compiled.scenario
        standards = self.compiled.bands.of_rates[periods[0].name].standards
        parts = parts_to_standardise(result, list(nodes))
        return key_of(
            [
                *(result, nodes[result], [nodes[part] for part in parts], periods, self.margins.labels),
                *(denominators, scenario.population, [standards.get(part.measure) for part in parts]),
                *(self.is_uncertain(result.measure), self.intervals.from_weight_limits),
                [each.values for each in vars(flags).values()],
            ]
        )

    def _noted(self, rows: _Rows, area: Area, periods: list[Period]) -> _Rows:
        """The nation's totals are kept as they are written, for the ledger."""
        if rows.metric == "number" and area.estimates[rows.result].labels[REGION] == (ALL,):
            last_of_each_period = np.searchsorted(rows.cells[0], np.arange(len(periods)), "right") - 1
            for period, value in zip(periods, rows.statistics[last_of_each_period, 0], strict=True):
                self._national_values[rows.result, period.name] = value
        return rows

    def _denominators(self, area: Area, period: Period) -> Estimate | None:
        """Zero where a rate has none."""
        if area.population is None:
            return None
        return self.margins.of_people.with_totals(area.population) * has_denominator(
            self.margins.of_people, self.compiled.bands.of_rates[period.name].population_cuts
        )

    def _rows_of(
        self,
        result: Result,
        area: Area,
        periods: list[Period],
        completeness: dict[str, Completeness],
        denominators: Estimate | None,
        standardised: StandardisedRates,
        computed: dict[object, Array],
    ) -> Iterator[_Rows]:
        """The counts of one result, and then their crude, annual and standardised rates."""
        estimate, uncertain = area.estimates[result], self.is_uncertain(result.measure)
        flags = completeness[result.measure]
        if (id(estimate), uncertain) not in computed:  # a state's DALYs are its YLD
            wanted = (flags.has_row | completeness["daly"].has_row).values
            computed[id(estimate), uncertain] = self.intervals.with_totals(
                self.margins.parts(estimate), self.margins.with_parts, wanted, uncertain
            )
        numbers = computed[id(estimate), uncertain]

        def rows(metric: str, keep: Variable, statistics: Array) -> _Rows:
            cells = np.nonzero(keep.values)
            return _Rows(
                result, metric, cells, np.broadcast_to(statistics, numbers.shape)[cells], flags.incomplete.values[cells]
            )

        has_row = flags.has_row
        if self.margins.causes and result.state != ALL:
            has_row = has_row & (self.margins.is_(CAUSE, ALL) | has_row.copy(data=numbers[..., 0] != 0))
        yield rows("number", has_row, numbers)
        if denominators is None:
            return
        by_period = {PERIOD: denominators.labels[PERIOD]}
        years = Estimate.of([period.years for period in periods], by_period)
        is_whole = Variable((PERIOD,), np.array([not period.partial for period in periods]))
        is_not_a_year = Variable((PERIOD,), np.array([not period.year for period in periods]))
        # Dividing by a population keeps the order of the draws, so the rate's statistics follow from the count's.
        of_cells = {**by_period, REGION: denominators.labels[REGION], **self.margins.labels}
        rates = crude_rate(Estimate.of(numbers, {**of_cells, STATISTIC: tables.STATISTICS}), denominators)
        has_rate = has_row & flags.has_rate & (denominators.variable > 0)
        yield rows("rate", has_rate, rates.values)
        if (is_not_a_year & is_whole).values.any():
            yield rows("annual_rate", has_rate & is_not_a_year & is_whole, annual_rate(rates, years).values)
        if (has_people := standardised.has_people(result)) is not None:
            keep = has_row & flags.has_standardised_rate & has_people & is_whole & self.margins.is_(AGE, ALL)
            statistics = standardised.statistics(result, keep.any(AGE).values, uncertain)
            if result == Result("deaths") and area.deaths_without_noise:
                standardised.set_gamma_limits(statistics, keep.any(AGE).values, self.compiled.scenario)
            yield rows("standardised_rate", keep, statistics[..., None, :])

    def _write(
        self,
        parts: list[_Rows],
        periods: list[Period],
        dimensions: dict[str, tuple[object, ...]],
        few_deaths: Variable | None,
        without_yld: Variable | None,
    ) -> None:
        order = np.argsort(np.concatenate([part.cells[0] for part in parts]), kind="stable")  # by period
        positions = [np.concatenate(each)[order] for each in zip(*(part.cells for part in parts), strict=True)]
        of_part = np.repeat(np.arange(len(parts)), [len(part.incomplete) for part in parts])[order]
        at, ancestry = (
            dict(zip(dimensions, positions, strict=True)),
            [self.compiled.ancestry[part.result] for part in parts],
        )
        by_age_or_sex = (at[SEX] < len(dimensions[SEX]) - 1) | (at[AGE] < len(dimensions[AGE]) - 1)
        is_nation, of_row = dimensions[REGION] == (ALL,), (of_part, by_age_or_sex.astype(int))
        bases = np.array([bases_of(part.result, part.metric, self.compiled, is_nation) for part in parts])
        stand_ins = np.array([has_stand_in(part.result, part.metric, self.compiled, is_nation) for part in parts])
        statistics = np.concatenate([part.statistics for part in parts])[order]
        statistics[(statistics < 0) & (statistics > -_ROUNDING)] = 0
        is_marked = np.array([is_rate_from_deaths(p.result, p.metric, self.compiled.ancestry[p.result]) for p in parts])
        in_small_cell = few_deaths is not None and is_marked.any() and few_deaths.values[tuple(positions)]
        marks = np.zeros(len(order), np.int8)
        if without_yld is not None:
            is_of_all_states = np.array([part.result in (Result("yld"), Result("daly")) for part in parts])[of_part]
            marks = without_yld.values[at[PERIOD], at[REGION], at[CAUSE]] * is_of_all_states
        columns: Columns = {
            "lacks_yld": labels(marks, LACKS_YLD),
            **label_columns(dimensions, positions),
            "measure": labels(of_part, [part.result.measure for part in parts]),
            "state": labels(of_part, [part.result.state for part in parts]),
            "metric": labels(of_part, [part.metric for part in parts]),
            "start": as_dates([period.start for period in periods])[at[PERIOD]],
            "end": as_dates([period.stop - 1 for period in periods])[at[PERIOD]],
            "partial": np.array([period.partial for period in periods])[at[PERIOD]],
            "provisional": np.array([period.provisional for period in periods])[at[PERIOD]],
            "basis": labels(bases[of_row], STRONG_TO_WEAK),
            **dict(zip(tables.STATISTICS, statistics.T.copy(), strict=True)),
            "incomplete": np.concatenate([part.incomplete for part in parts])[order],
            "standard_bands": labels(of_part, [self._standard_bands(part, periods[0]) for part in parts]),
            "given_yll": np.array([each.given_yll for each in ancestry])[of_part],
            "few_deaths": is_marked[of_part] & in_small_cell,
            "excess": np.array([each.is_excess for each in ancestry])[of_part],
            "not_certified": np.array([is_not_certified(part.result, self.compiled) for part in parts])[of_part],
            "stand_in": stand_ins[of_row],
        }
        self.output.add(tables.BURDEN, columns, study=self.study, scenario=self.compiled.scenario.name)

    def _standard_bands(self, rows: _Rows, period: Period) -> str:
        if rows.metric != "standardised_rate":
            return ""
        standards = self.compiled.bands.of_rates[period.name].standards
        parts = parts_to_standardise(rows.result, list(self.compiled.ancestry))
        bands = {part.measure: ", ".join(map(str, standards[part.measure].bands)) for part in parts}
        if len(set(bands.values())) == 1:
            return bands[parts[0].measure]
        return "; ".join(f"{measure.upper()}: {own}" for measure, own in bands.items())
