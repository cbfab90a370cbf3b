"""A scenario on its data: its periods, strata and age bands, and the graphs that give its results."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod

from dalyflow.arrays.types import Labels
from dalyflow.formulas.daly import disability_adjusted_life_years, sum_of_states
from dalyflow.formulas.sums import on_common_strata, people_by_period
from dalyflow.model.basis import Ancestry, ancestry_of
from dalyflow.model.checks.of_months import counts_fit_the_periods
from dalyflow.model.checks.of_strata import parameters_fit_the_strata
from dalyflow.model.choice_of_bands import choose_bands, into_bands
from dalyflow.model.compiling.deaths import DeathNodes, DeathsCompiler
from dalyflow.model.compiling.people import PeopleCompiler
from dalyflow.model.compiling.shared_strata import findings_on_minus
from dalyflow.model.compiling.states import StateNodes, compile_states
from dalyflow.model.data import Data
from dalyflow.model.graph import Graph, Node
from dalyflow.model.ledgers import Account, of_sums
from dalyflow.model.periods import Period, check_coverage, check_ends, days_of, open_periods, whole_years
from dalyflow.model.population import Population
from dalyflow.model.series import SeriesCounts
from dalyflow.model.stratification import stratification_of
from dalyflow.model.timeline import Timeline, computed_together, timeline_of_deaths, timeline_of_illness
from dalyflow.study.scenario import NamedParameter, Scenario
from dalyflow.vocabulary.bands import ALL, SEXES, UNKNOWN, Band
from dalyflow.vocabulary.dimensions import AGE, PERIOD, SEX, TIME
from dalyflow.vocabulary.findings import Findings
from dalyflow.vocabulary.results import DEATH, Result

NUMBERS_AT_ONCE = 2**22


@dataclass(frozen=True)
class BurdenGraph:
    """The graph for some periods that do not overlap."""

    graph: Graph
    timeline: Timeline
    """That of illness. The deaths have their own."""
    labels: Labels
    """Those of the nodes of illness, apart from the regions."""
    deaths: DeathNodes | None
    people: dict[str, Node]
    """Of each series, group and state behind the cases and the YLD, by its key in the study."""
    states: dict[str, StateNodes]
    results: dict[Result, Node]
    """In the order of the burden table."""
    accounts: list[Account]

    @property
    def periods(self) -> tuple[Period, ...]:
        return self.timeline.periods


class CompiledScenario:
    def __init__(self, scenario: Scenario, data: Data) -> None:
        self.scenario, self.data = scenario, data
        self.findings = Findings(scenario.name)
        """On its periods, regions and bands. The graphs' checks make the others."""
        counted, patterns = (
            [data.series(name) for name in names] for names in (scenario.counted_series, scenario.pattern_series)
        )
        self._timed = [
            each for each in (*counted, *patterns) if each.dated and each.kind in ("flow", "stock", "person-years")
        ]
        self.periods = open_periods(
            scenario.settings, min(self._timed, key=lambda each: each.last_day, default=None), self.findings
        )
        self.findings.extend(check_ends(self._timed, scenario.settings))
        self.findings.extend(check_coverage(counted, self.periods))
        self.findings.extend(counts_fit_the_periods(scenario, counted, self.periods))
        self.population = Population(data.series(scenario.population)) if scenario.population else None
        for period in whole_years(self.periods):
            self.findings.extend(self.population.borrowed_years(period) if self.population else ())
        people = self.population.series if self.population else None
        self.stratification = stratification_of(scenario, counted, patterns, people, self.findings)
        self.findings.extend(parameters_fit_the_strata(scenario, data))
        self.bands = choose_bands(scenario, data, self.periods, self.population, self.findings)
        self.findings.extend(findings_on_minus(scenario, data, self.bands.of_illness, self.stratification.strata))

    @cached_property
    def graphs(self) -> list[BurdenGraph]:
        return [self._compile(periods) for periods in computed_together(self.periods)]

    def graph_of(self, period: str) -> BurdenGraph:
        return next(each for each in self.graphs if any(own.name == period for own in each.periods))

    @cached_property
    def daily_graph(self) -> BurdenGraph:
        """The one from which the person-years of each day are written. It has all periods, so each day once."""
        return self.graphs[0] if len(self.graphs) == 1 else self._compile(self.periods)

    @cached_property
    def ancestry(self) -> dict[Result, Ancestry]:
        return {result: ancestry_of(node, self.scenario) for result, node in self.graphs[0].results.items()}

    def blocks(self, burden: BurdenGraph, draw_count: int) -> Iterator[tuple[str, ...]]:
        """The regions, a few at a time, so that memory does not grow with their number."""
        regions, uncertain = self.stratification.regions, any(node.uncertain for node in burden.results.values())
        strata = prod(map(len, self.stratification.strata.values())) * len(SEXES)
        bands = max(len(self.bands.of_deaths), len(self.bands.of_illness)) + 1
        by_draw = draw_count * len(burden.periods) if uncertain else 1
        by_day = int(burden.timeline.edges[-1] - burden.timeline.edges[0]) if self.scenario.non_fatal else 1
        for_deaths = len(burden.deaths.timeline.steps) * len(burden.deaths.labels[AGE]) if burden.deaths else 1
        numbers_a_region = strata * max(max(by_draw, 4 * by_day) * bands, 4 * for_deaths)
        size = max(1, NUMBERS_AT_ONCE // numbers_a_region) if self.stratification.regions_apart else len(regions)
        for first in range(0, len(regions), size):
            yield regions[first : first + size]

    def _changes(self, parameters: Iterable[NamedParameter]) -> list[int]:
        """The days on which one of these parameters, or the life table, changes."""
        entries = [entry for named in parameters for entry in named.parameter.by]
        return [day for dates in (*self.scenario.settings.life_table, *entries) for day in days_of(dates)]

    def _timeline_of_illness(self, periods: Sequence[Period]) -> Timeline:
        scenario = self.scenario
        counted = [each for each in self._timed if each.name in scenario.series_of_illness]
        lenders = [self.data.series(name) for name in scenario.patterns(scenario.non_fatal)]
        followed = [*counted, *(each for each in lenders if each.dated and each.kind in ("shares", "stock"))]
        first_case, followed_until = self._first_case(counted), min(period.stop for period in periods)
        states = scenario.settings.states
        if scenario.settings.attribution == "incidence" and any(
            state.pool and not states[other].pool for state in states.values() for other in state.minus
        ):  # a case's days after its period may be in a stock too
            followed_until = min((each.last_day + 1 for each in self._timed), default=followed_until)
        changes = self._changes(scenario.parameters.values())
        return timeline_of_illness(
            periods, scenario.settings.periods.every, followed, first_case, followed_until, changes
        )

    def _first_case(self, counted: Sequence[SeriesCounts]) -> int:
        """The first day of any flow, or of person-years whose people go on to another state."""
        scenario = self.scenario
        pools = [state.pool for state in scenario.settings.states.values() if state.pool]
        behind_pools = {key for name in pools for key in scenario.lineage(name, scenario.entry(name), with_minus=False)}
        days = [each.first_day for each in counted if each.kind == "flow" or each.name in behind_pools]
        for total in (scenario.parameters[key] for key in scenario.given_totals):
            days += [
                days_of(entry)[0]
                for entry in total.parameter.by
                if total.owner in behind_pools and (entry.year or entry.start)
            ]
        return min(days, default=max(period.stop for period in self.periods))

    def _compile(self, periods: Sequence[Period]) -> BurdenGraph:
        scenario, data, stratification = self.scenario, self.data, self.stratification
        graph, timeline = Graph(stratification.regions), self._timeline_of_illness(periods)
        results: dict[Result, Node] = {}
        deaths = None
        if scenario.deaths:
            of_deaths = timeline_of_deaths(
                periods, scenario.settings.periods.every, self._changes(scenario.parameters_of_deaths)
            )
            compiler = DeathsCompiler(graph, scenario, data, of_deaths, stratification, self.bands.of_deaths)
            deaths = compiler.compile(self.population, self.periods)
            results |= {Result("deaths"): deaths.deaths, Result("yll"): deaths.yll}
        people = PeopleCompiler(
            graph, scenario, data, timeline, stratification, self.bands.of_illness, self.population, self.periods
        )
        if scenario.cases:
            cases = people.pool(scenario.cases)
            results[Result("cases")] = graph.add(
                "study", "cases", "flow", people_by_period, people=cases, periods=timeline.into_periods
            )
        states = compile_states(people)
        results |= _with_total(
            graph, "person_years", {name: each.person_years for name, each in states.items() if each.person_years}
        )
        results |= _with_total(graph, "yld", {name: each.yld for name, each in states.items()})
        results[Result("daly")] = graph.add(
            "study",
            "DALYs",
            "years",
            disability_adjusted_life_years,
            yll=self._as_reported(graph, results.get(Result("yll")), self.bands.of_deaths),
            yld=self._as_reported(graph, results.get(Result("yld")), self.bands.of_illness),
        )
        results |= {Result("daly", DEATH): deaths.yll} if deaths else {}
        results |= {Result("daly", name): each.yld for name, each in states.items()}
        labels = {
            TIME: timeline.steps,
            PERIOD: timeline.into_periods.groups,
            **people.strata,
            SEX: SEXES,
            AGE: people.ages,
        }
        accounts = [
            *(deaths.accounts if deaths else ()),
            *people.accounts,
            *(a for each in states.values() for a in each.accounts),
            *of_sums(graph, timeline, results),
        ]
        return BurdenGraph(graph, timeline, labels, deaths, people.nodes, states, results, accounts)

    def _as_reported(self, graph: Graph, years: Node | None, bands: Sequence[Band]) -> Node | None:
        """YLL and YLD each have the bands and strata of their own data, and are added on those of the report."""
        if years is None:
            return None
        ages = into_bands((*bands, UNKNOWN), self.bands.of_report)
        strata = self.stratification.strata
        return graph.add(
            years.subject, "on the report's strata", "years", on_common_strata, counts=years, ages=ages, strata=strata
        )


def _with_total(graph: Graph, measure: str, states: dict[str, Node]) -> dict[Result, Node]:
    if not states:
        return {}
    first = next(iter(states.values()))
    total = graph.add(
        "study", "YLD" if measure == "yld" else "person-years", first.kind, sum_of_states, states=list(states.values())
    )
    return {Result(measure, state): node for state, node in {ALL: total, **states}.items()}
