"""The deaths' side of the graph.

series -> corrections absorbed -> unknown ages and sexes shared out -> ungrouped -> x multiplier = deaths
With `excess_over`, expected deaths are taken off before the ungrouping (excess.py).
With causes, ill-defined deaths are redistributed before it (causes.py).
With `region_like`, deaths without a region are shared out after it (regions.py).
deaths x life expectancy at the age of death (discounted, if the study asks) = YLL
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from dalyflow.arrays.estimate import Estimate
from dalyflow.arrays.grouping import LEFT_OUT, Grouping
from dalyflow.arrays.types import Labels
from dalyflow.formulas.corrections import absorb_corrections_across_strata
from dalyflow.formulas.discounting import discounted_duration
from dalyflow.formulas.excess import excess_deaths, with_prediction_error
from dalyflow.formulas.incidence import multiply, sum_of_pools, with_count_noise
from dalyflow.formulas.redistribution import redistribute
from dalyflow.formulas.sums import expand_to, sum_by, sum_over
from dalyflow.formulas.ungrouping import BandPart, band_parts, shares_within_bands, ungroup, ungroup_like
from dalyflow.formulas.yll import AgeRule, age_at_death, years_of_life_lost
from dalyflow.model import ledgers
from dalyflow.model.all_causes import AllCauses
from dalyflow.model.causes import possible_causes
from dalyflow.model.checks import of_deaths as checks
from dalyflow.model.choice_of_bands import into_bands, published_bands_of_deaths
from dalyflow.model.compiling.causes import AgesOfAllCauses, CauseNodes, redistributed
from dalyflow.model.compiling.counterfactuals import counterfactual_steps
from dalyflow.model.compiling.excess import ExcessNodes, compile_excess
from dalyflow.model.compiling.parameters import ParameterNodes
from dalyflow.model.compiling.patterns import PatternNodes
from dalyflow.model.compiling.regions import with_regions
from dalyflow.model.data import Data
from dalyflow.model.draws import poisson_noise
from dalyflow.model.graph import FromAge, FromSeries, Graph, Node
from dalyflow.model.ledgers import Account
from dalyflow.model.periods import Period
from dalyflow.model.population import Population
from dalyflow.model.series import SeriesCounts
from dalyflow.model.stratification import Stratification
from dalyflow.model.timeline import Timeline
from dalyflow.study.scenario import Scenario
from dalyflow.vocabulary.bands import OLDEST, SEXES, UNKNOWN, Band, between, joined_where_overlapping
from dalyflow.vocabulary.causes import CauseList
from dalyflow.vocabulary.dimensions import AGE, CAUSE, REGION, SEX, TIME, WINDOW

SINGLE_YEARS = between(range(OLDEST + 1))
_RECORDED = "recorded, by age at death"


@dataclass(frozen=True)
class DeathNodes:
    timeline: Timeline
    labels: Labels
    """Of `recorded` and `corrected`, apart from the regions."""
    recorded: Node
    """By time step and age at death. The derive stage writes these to deaths.parquet."""
    corrected: Node
    """The same, after any multiplier."""
    deaths: Node
    """By period, as is `yll`."""
    yll: Node
    accounts: list[Account]
    excess: ExcessNodes | None = None
    errors: tuple[Node, ...] = ()
    """Those of the back-tests of an excess, with the labels of `recorded`."""
    summed_over: tuple[str, ...] = ()
    """Its strata that the results lack."""
    observed: Node | None = None
    """The deaths of all causes behind an excess, with the labels of `recorded`."""
    causes: CauseNodes | None = None
    of_all_causes: AgesOfAllCauses | None = None


def deaths_in_periods(series: SeriesCounts, timeline: Timeline, labels: Labels) -> Estimate:
    in_a_period = Estimate.of(timeline.into_periods.positions != LEFT_OUT, {TIME: timeline.steps})
    by_own_bands = series.by(timeline.edges, {**labels, AGE: series.labels[AGE]}) * in_a_period
    return by_own_bands.sum_by(Grouping.by(AGE, series.labels[AGE], labels[AGE], lambda age: age))


def of_regions(deaths: Estimate, regions: tuple[str, ...]) -> Estimate:
    return deaths.select(**{REGION: list(regions)})


def by_window_and_age(deaths: Estimate, windows: Grouping) -> Estimate:
    return deaths.sum_by(windows).sum_to(WINDOW, AGE)


def ages_at_death(parts: Sequence[BandPart], rule: AgeRule, offset: float) -> Estimate:
    ages = [age_at_death(part.age, part.source_band, rule, offset) for part in parts]
    return Estimate.of(np.array([*ages, 0.0]), {AGE: (*parts, UNKNOWN)})


class DeathsCompiler:
    def __init__(
        self,
        graph: Graph,
        scenario: Scenario,
        data: Data,
        timeline: Timeline,
        stratification: Stratification,
        bands: tuple[Band, ...],
    ) -> None:
        assert scenario.deaths
        self.graph, self.scenario, self.data, self.timeline, self.bands = graph, scenario, data, timeline, bands
        self.spec, self.subject = scenario.deaths, f"series.{scenario.deaths.series}"
        self.series = timeline.placed(data.series(self.spec.series))
        self.regions, self.strata = stratification.regions, stratification.strata_of([self.series])
        self.summed_over = tuple(name for name in self.strata if name in stratification.summed_over)
        self.region_lender = stratification.region_lenders.get(self.subject)
        self.source_bands = tuple(published_bands_of_deaths(scenario, data))
        finest = SINGLE_YEARS if scenario.settings.age_at_death == "ungrouped" else bands
        self.causes = stratification.causes if CAUSE in self.strata else None
        self.fine_parts = band_parts(self.source_bands, finest)
        self.parts = band_parts(self.source_bands, bands) if self.causes else self.fine_parts
        self.of_all_causes: AgesOfAllCauses | None = None
        self.parameters = ParameterNodes(graph, scenario, data, timeline, self.strata, (*self.parts, UNKNOWN))
        self.ledger = ledgers.OfDeaths(graph, self.series, timeline)
        self._shared_out: list[Node] = []
        """The nodes that gave the recorded deaths their unknown ages and sexes."""

    def compile(self, population: Population | None, all_periods: Sequence[Period]) -> DeathNodes:
        known, excess, errors = self._with_known_ages_and_sexes(self._counted(), population), None, tuple[Node, ...]()
        observed = None
        causes = None
        if self.spec.excess_over:
            all_causes = AllCauses(self.spec.excess_over, self.series, self._published_labels, population, all_periods)
            excess = compile_excess(self.graph, all_causes, self.timeline)
            recorded, observed, *of_back_tests = self._excess_and_errors(known, excess)
            errors = tuple(of_back_tests)
            corrected = self.graph.add(
                "deaths",
                "with its error",
                "flow",
                with_prediction_error,
                excess=recorded,
                errors=of_back_tests,
                weights=excess.weights,
            )
        elif self.causes:
            causes, recorded = self._by_cause(known, self.causes, population)
            corrected = recorded
        else:
            corrected = recorded = self._ungrouped_with_regions(known, population)
        if self.spec.multiplier:
            multiplier = self.parameters.of("deaths.multiplier", recorded)
            corrected = self.graph.add("deaths", "corrected", "flow", multiply, people=corrected, multiplier=multiplier)
            self.ledger.multiplied(recorded, multiplier, "the multiplier")
        for step in counterfactual_steps("deaths", self.spec, corrected, self.parameters):
            (self.ledger.multiplied if step.adds else self.ledger.narrowed)(step.before, step.factor, step.reason)
            corrected = step.after
        if self.spec.yll:
            given = self.parameters.total("deaths.yll", all_periods, self.bands)
            yll = self.graph.add("deaths", "YLL", "years", sum_by, counts=given, groupings=[self.timeline.into_periods])
        else:
            yll = self._by_period("YLL", self._years_of_life_lost(corrected), recorded)
        deaths = self._by_period("deaths", corrected, recorded)
        labels = {TIME: self.timeline.steps, **self.strata, SEX: SEXES, AGE: (*self.parts, UNKNOWN)}
        accounts = self.ledger.accounts(corrected)
        return DeathNodes(
            self.timeline,
            labels,
            recorded,
            corrected,
            deaths,
            yll,
            accounts,
            excess,
            errors,
            self.summed_over,
            observed,
            causes,
            self.of_all_causes,
        )

    @property
    def _published_labels(self) -> Labels:
        return {REGION: self.regions, **self.strata, SEX: SEXES, AGE: (*self.source_bands, UNKNOWN)}

    def _counted(self) -> Node:
        """For all regions at once, since one region's correction may come off the others."""
        timeline, graph = self.timeline, self.graph
        counted = graph.add(
            self.subject,
            "deaths as published",
            "flow",
            deaths_in_periods,
            origin=FromSeries(self.series.name, "counts"),
            series=self.series,
            timeline=timeline,
            labels=self._published_labels,
        )
        if self.series.amount.min() >= 0 or self.spec.excess_over:  # which refuses them in its own years
            return counted
        graph.check(self.subject, checks.negative_deaths, name=self.series.name, deaths=counted, timeline=timeline)
        absorbed = graph.add(
            self.subject,
            "with corrections absorbed",
            "flow",
            absorb_corrections_across_strata,
            deaths=counted,
            spans=timeline.grouped(timeline.span_edges),
            windows=timeline.spans_into_windows,
        )
        self.ledger.corrections_absorbed(counted, absorbed)
        return absorbed

    def _with_known_ages_and_sexes(self, deaths: Node, population: Population | None) -> Node:
        spec, timeline = self.scenario.series[self.series.name], self.timeline
        people = population.by_single_year(timeline.window_edges) if population else None
        possible = possible_causes(self.causes, (*self.source_bands, UNKNOWN)) if self.causes else None
        patterns = PatternNodes(self.graph, timeline, self.regions, self.strata, self.source_bands, people, possible)
        for dimension, like in ((AGE, spec.age_like), (SEX, spec.sex_like)):
            if not like and not (self.series.has(dimension) and self.series.has_unknown_counts(dimension)):
                continue
            how = f"like the series {like}" if like else "like the known deaths that match what is known"
            self.graph.check(
                self.subject,
                checks.unknown_deaths,
                name=self.series.name,
                deaths=deaths,
                dimension=dimension,
                how=how,
                borrowed=bool(like),
                timeline=timeline,
            )
            self.ledger.shared_out(deaths, dimension, how)
            lender = self.data.series(self.scenario.lender(like) if like else self.series.name)
            origin = FromSeries(lender.name, "pattern" if like else "counts")
            keeps_its_bands = dimension == AGE or not like
            deaths = patterns.redistributed(self.subject, deaths, dimension, lender, origin, keeps_its_bands)
            self._shared_out.append(deaths)
        if not self.spec.yll:
            self.graph.check(
                self.subject, checks.ages_of_deaths, name=self.series.name, deaths=deaths, timeline=timeline
            )
        return deaths

    def _by_cause(self, certified: Node, causes: CauseList, population: Population | None) -> tuple[CauseNodes, Node]:
        """The second is the redistributed deaths, by age at death."""
        add, is_on = partial(self.graph.add, "deaths"), self.scenario.settings.redistribute
        final = redistributed(self.graph, certified, causes, self.source_bands, self.timeline, is_on)
        self.ledger.redistributed(certified, final, tuple(group.name for group in causes.ill_defined), is_on)
        all_causes = add("of all causes", "flow", sum_over, counts=certified, strata=(CAUSE,))
        by_age = self._ungrouped_with_regions(all_causes, population, "of all causes, by age at death")
        self.of_all_causes = ages = AgesOfAllCauses(self.graph, by_age, tuple(self.fine_parts), tuple(self.parts))

        def like_all_causes(name: str, deaths: Node) -> Node:
            own = add(f"{name}, by source band", "flow", of_regions, deaths=deaths, regions=self.graph.regions)
            if self.region_lender:
                own = self._with_regions(own, self._of_unknown_region(deaths), self.source_bands, population)
            return ages.ungrouped(f"{name}, by age at death", own)

        return CauseNodes(certified, final, like_all_causes("as certified", certified)), like_all_causes("final", final)

    def _ungrouped(self, deaths: Node, name: str) -> Node:
        graph, windows = self.graph, self.timeline.into_windows
        self.ledger.ungrouped(deaths, self.fine_parts)
        strata, is_split = (
            tuple(each for each in self.strata if each != CAUSE),
            len(self.fine_parts) > len(self.source_bands),
        )
        if strata and self.scenario.settings.age_at_death == "ungrouped" and is_split:
            graph.check(self.subject, checks.ungrouped_by_stratum, name=self.series.name, strata=strata)
        return graph.add(
            "deaths",
            name,
            "flow",
            ungroup,
            deaths=graph.add("deaths", "by source band", "flow", of_regions, deaths=deaths, regions=graph.regions),
            deaths_of_all_strata=graph.add(
                "deaths", "everyone's", "data", by_window_and_age, deaths=deaths, windows=windows
            ),
            parts=tuple(self.fine_parts),
            windows=windows,
        )

    def _of_unknown_region(self, deaths: Node) -> Node:
        name = f"{deaths.name} (those of unknown region)"
        return self.graph.add("deaths", name, "flow", of_regions, deaths=deaths, regions=(UNKNOWN,))

    def _ungrouped_with_regions(self, deaths: Node, population: Population | None, name: str = _RECORDED) -> Node:
        """Deaths of unknown region are ungrouped by their own curve first, so that the nation's YLL stay the same."""
        ungrouped = self._ungrouped(deaths, name)
        if not self.region_lender:
            return ungrouped
        self.ledger.shared_out(deaths, REGION, f"like the series {self.region_lender.name}")
        inputs: dict[str, Any] = {**ungrouped.inputs, "deaths": self._of_unknown_region(deaths)}
        unknown = self.graph.add("deaths", f"{name} (those of unknown region)", "flow", ungroup, **inputs)
        return self._with_regions(ungrouped, unknown, self.fine_parts, population)

    def _with_regions(
        self, deaths: Node, unknown: Node, ages: Sequence[Band | BandPart], population: Population | None
    ) -> Node:
        assert self.region_lender
        people = population.by_single_year(self.timeline.window_edges) if population else None
        side = PatternNodes(self.graph, self.timeline, self.regions, self.strata, self.source_bands, people)
        known = deaths if self.series.regions else None
        return with_regions("deaths", known, unknown, self.region_lender, (*ages, UNKNOWN), side)

    def _like_the_recorded(self, counts: Node) -> Node:
        """With unknown ages and sexes shared out in the same way."""
        for step in self._shared_out:
            inputs: dict[str, Any] = {**step.inputs, "counts": counts}
            counts = self.graph.add("deaths", f"{counts.name}, {step.name}", counts.kind, redistribute, **inputs)
        return counts

    def _excess_and_errors(self, observed: Node, nodes: ExcessNodes) -> list[Node]:
        """The excess, the observed deaths, and the errors of the back-tests.

        Inside a band, they have the ages of the observed and the expected deaths together.
        """
        add, windows, regions = partial(self.graph.add, "deaths"), self.timeline.into_windows, self.graph.regions
        expected = self._like_the_recorded(nodes.expected)
        self.ledger.less_expected(nodes.fit.expected, nodes.all_causes.edges)
        both = add("observed and expected", "data", sum_of_pools, pools=[observed, expected])
        shares = add(
            "shares of single years",
            "data",
            shares_within_bands,
            deaths=add("observed and expected", "data", of_regions, deaths=both, regions=regions),
            deaths_of_all_strata=add("everyone's", "data", by_window_and_age, deaths=both, windows=windows),
            parts=tuple(self.parts),
            windows=windows,
        )

        def ungrouped(counts: Node) -> Node:
            own = add(f"{counts.name}, by source band", counts.kind, of_regions, deaths=counts, regions=regions)
            return add(
                f"{counts.name}, by age at death", own.kind, ungroup_like, deaths=own, shares=shares, windows=windows
            )

        excess = add("excess", "flow", excess_deaths, observed=observed, expected=expected)
        return [ungrouped(each) for each in (excess, observed, *map(self._like_the_recorded, nodes.errors))]

    def _years_of_life_lost(self, deaths: Node) -> Node:
        graph, settings = self.graph, self.scenario.settings
        age = graph.add(
            "deaths",
            "age at death",
            "parameter",
            ages_at_death,
            origin=FromAge(),
            parts=tuple(self.fine_parts),
            rule=settings.age_at_death,
            offset=settings.age_offset,
        )
        at_these_ages = self.of_all_causes.deaths if self.of_all_causes else deaths
        years_left = self.parameters.life_expectancy("deaths", age, at_these_ages)
        tables = {name: years_left.inputs[name] for name in ("tables", "in_force")}
        graph.check("deaths", checks.life_table_fits, deaths=at_these_ages, age=age, timeline=self.timeline, **tables)
        if settings.discount_rate or settings.age_weighting:
            years_left = graph.add(
                "deaths",
                "discounted life expectancy",
                "parameter",
                discounted_duration,
                years=years_left,
                age=age,
                discount_rate=settings.discount_rate,
                age_weighting=settings.age_weighting,
            )
        if self.of_all_causes:
            years_left = self.of_all_causes.mean_in_each_part(years_left)
        self.ledger.expect_yll(deaths, years_left)
        return graph.add(
            "deaths", "YLL by age at death", "years", years_of_life_lost, deaths=deaths, life_expectancy=years_left
        )

    def _by_period(self, name: str, counts: Node, recorded: Node) -> Node:
        graph, groupings = self.graph, [self.timeline.into_periods, into_bands((*self.parts, UNKNOWN), self.bands)]
        by_period = graph.add("deaths", name, counts.kind, sum_by, counts=counts, groupings=groupings)
        if self.series.name not in self.scenario.noisy_series:
            return by_period
        # Each published band has its own noise, whatever the bands of the report.
        published = into_bands((*self.bands, UNKNOWN), joined_where_overlapping(self.source_bands))
        noise = graph.add(
            "deaths",
            "Poisson noise",
            "parameter",
            poisson_noise,
            counts=graph.add(
                "deaths", "recorded, by period", "flow", sum_by, counts=recorded, groupings=[*groupings, published]
            ),
            draws=graph.draws,
            series=self.series.name,
            names=tuple(self.timeline.stream_name(period.start) for period in self.timeline.periods),
        )
        noise = graph.add("deaths", "noise by age", "parameter", expand_to, totals=noise, groupings=[published])
        return graph.add("deaths", f"{name}, with noise", counts.kind, with_count_noise, counts=by_period, noise=noise)
