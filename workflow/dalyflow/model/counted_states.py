"""Each modelled state's person-years beside those that the study counts, on the days that the count covers.

Both sides are the time lived on those days, also where the burden is counted by incidence.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from dalyflow.arrays.estimate import Estimate
from dalyflow.arrays.types import Array, Ints
from dalyflow.model.compiling.scenario import BurdenGraph, CompiledScenario
from dalyflow.model.draws import Draws
from dalyflow.model.evaluation import Evaluation, Memory
from dalyflow.model.handover import Handover
from dalyflow.model.periods import Period, whole_years
from dalyflow.model.series import SeriesCounts
from dalyflow.study.counts_of_states import Count
from dalyflow.vocabulary.bands import UNKNOWN
from dalyflow.vocabulary.dimensions import REGION, TIME
from dalyflow.vocabulary.findings import Finding, note, warning
from dalyflow.vocabulary.units import YEAR_DAYS

FAR_FROM_COUNT = "far-from-count"
FACTOR = 2
_FEWEST_PERSON_DAYS = 30
"""Below this on both sides, one or two patients make a factor of two."""
_LONGEST_MONTH = 31
_MOST_OF_A_PERIOD = 0.75


@dataclass(frozen=True)
class BesideCount:
    state: str
    period: Period
    series: str
    days: int
    modelled_days: float
    counted_days: float
    """Both are person-days."""

    def record(self) -> dict[str, object]:
        return {
            "period": self.period.name,
            "state": self.state,
            "modelled": self.modelled_days / YEAR_DAYS,
            "counted": self.counted_days / YEAR_DAYS,
            "ratio": self.modelled_days / self.counted_days if self.counted_days else np.nan,
            "days": self.days,
            "series": self.series,
        }


def factor_apart(modelled_days: float, counted_days: float) -> float:
    """The larger over the smaller. It is 1 where both are too small to tell."""
    smaller, larger = sorted((modelled_days, counted_days))
    return 1.0 if larger < _FEWEST_PERSON_DAYS else larger / smaller if smaller > 0 else inf


def times_the_count(modelled: float, counted: float) -> str:
    if not counted:
        return "people where the count has none"
    ratio = modelled / counted
    if ratio < 10:  # a third digit, where two would seem to lie on the limit
        return f"{ratio:.{3 if f'{ratio:.2g}' in (f'{FACTOR:g}', f'{1 / FACTOR:g}') else 2}g} times the count"
    return f"{ratio:,.0f} times the count"


def beside_counts(compiled: CompiledScenario, counts: Mapping[str, Count], handover: Handover) -> list[BesideCount]:
    """In the order of the periods. One in which nothing can be compared is left out."""
    found = [
        each for burden in (compiled.graphs if counts else ()) for each in _of_graph(compiled, burden, counts, handover)
    ]
    return sorted(found, key=lambda each: compiled.periods.index(each.period))


def findings_on_counts(counts: Mapping[str, Count], compared: Sequence[BesideCount]) -> Iterator[Finding]:
    """The worst comes first. Months are judged by their year, since people are admitted some time after their test."""
    totals: dict[tuple[str, str], Array] = defaultdict(lambda: np.zeros(2))
    for each in compared:
        [year] = whole_years([each.period])
        totals[each.state, year.name] += (each.modelled_days, each.counted_days)
    for (state, period), (modelled, counted) in sorted(totals.items(), key=lambda item: -factor_apart(*item[1])):
        if factor_apart(modelled, counted) > FACTOR:
            message = (
                f"The model gives {times_the_count(modelled, counted)} ({counts[state]}), so this state's YLD may be"
                " as far off. If the count is of the same people, take the state from it, with the key people."
            )
            yield warning(FAR_FROM_COUNT, state, message, counted, period)
    for state in [name for name in counts if all(each.state != name for each in compared)]:
        message = f"Its count ({counts[state]}) covers too little of any period to be set beside it."
        yield note("count-not-compared", state, message)


def _of_graph(
    compiled: CompiledScenario, burden: BurdenGraph, counts: Mapping[str, Count], handover: Handover
) -> Iterator[BesideCount]:
    edges = burden.timeline.edges
    every_day = np.arange(edges[0], edges[-1] + 1)
    regions = {state: _shared_regions(compiled, count) for state, count in counts.items()}
    by_step = _modelled_person_days(compiled, burden, regions, handover)
    for state, count in counts.items():
        stocks = {name: compiled.data.series(name) for name in count.stocks}
        if len(compiled.periods) > 1 and not all(each.dated for each in stocks.values()):
            continue  # there is no telling which period it is of
        stocks = {name: burden.timeline.placed(each) for name, each in stocks.items()}
        covered = np.logical_and.reduce([_covered_days(each, every_day) for each in stocks.values()])
        counted = _counted_people(count, stocks, every_day, regions[state])
        modelled = np.repeat(by_step[state] / np.diff(edges), np.diff(edges))
        least_share = 0.0 if _cases_are_monthly_or_finer(compiled, state) else _MOST_OF_A_PERIOD
        for period in burden.periods:
            days = covered & (period.start <= every_day[:-1]) & (every_day[:-1] < period.stop)
            if days.sum() > least_share * (period.stop - period.start):
                totals = float(modelled[days].sum()), float(counted[days].sum())
                yield BesideCount(state, period, str(count), int(days.sum()), *totals)


def _cases_are_monthly_or_finer(compiled: CompiledScenario, state: str) -> bool:
    """Other cases are laid evenly over a long time, so some days of them say little."""
    scenario = compiled.scenario
    lineage = scenario.lineage(state, scenario.settings.states[state], with_minus=False)
    sources = [compiled.data.series(name) for name, entry in lineage.items() if entry is None]
    return bool(sources) and all(each.dated and np.median(each.stop - each.start) <= _LONGEST_MONTH for each in sources)


def _shared_regions(compiled: CompiledScenario, count: Count) -> tuple[str, ...] | None:
    """Those that both have, where the count is by region too. None is the whole nation."""
    stocks = [compiled.data.series(name) for name in count.stocks]
    modelled = set(compiled.stratification.regions) - {UNKNOWN}
    shared = modelled.intersection(*(each.regions for each in stocks))
    is_the_same_nation = all(set(each.regions) == modelled for each in stocks)
    return tuple(sorted(shared)) if shared and not is_the_same_nation else None


def _modelled_person_days(
    compiled: CompiledScenario, burden: BurdenGraph, regions: Mapping[str, tuple[str, ...] | None], handover: Handover
) -> dict[str, Array]:
    """By state and time step, with every input at its stated value."""
    readers = handover.readers(compiled.scenario.name, burden, compiled.stratification.regions)
    evaluation = Evaluation(burden.graph, Draws.stated_only(), Memory(), readers)
    nodes = {state: node for state in regions if (node := burden.states[state].person_days)}
    totals = {state: np.zeros(len(burden.timeline.steps)) for state in nodes}
    for block in compiled.blocks(burden, draw_count=1):
        values = dict(evaluation.values(list(nodes.values()), block))
        for state, node in nodes.items():
            is_compared = Estimate.of([name in (regions[state] or block) for name in block], {REGION: block})
            totals[state] += (values[node] * is_compared).sum_to(TIME).values
    return totals


def _covered_days(stock: SeriesCounts, every_day: Ints) -> Array:
    """Those with a row that is not blank."""
    rows = (stock.blank_cells == 0) | (stock.amount != 0)
    begun, ended = (np.searchsorted(np.sort(days[rows]), every_day[:-1], "right") for days in (stock.start, stock.stop))
    return np.asarray(begun > ended)


def _counted_people(
    count: Count, stocks: Mapping[str, SeriesCounts], every_day: Ints, regions: tuple[str, ...] | None
) -> Array:
    """On each day."""
    people = stocks[count.stock].by(every_day, {REGION: regions} if regions else {}).sum_to(TIME).values
    for other in count.minus:
        people = people - _counted_people(other, stocks, every_day, regions)
    return np.maximum(people, 0)
