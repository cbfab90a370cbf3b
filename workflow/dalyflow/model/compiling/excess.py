"""The nodes for an excess: the regression, its back-tests, and the random weights of their errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dalyflow.arrays.estimate import Estimate
from dalyflow.arrays.grouping import LEFT_OUT
from dalyflow.arrays.types import Array, Ints
from dalyflow.formulas.excess import error_scales, excess_deaths, sources_of_error
from dalyflow.formulas.expected_deaths import expected_deaths
from dalyflow.formulas.time_steps import counts_between
from dalyflow.model.all_causes import AllCauses, BackTest
from dalyflow.model.checks import of_excess as checks
from dalyflow.model.draws import Draws, random_stream
from dalyflow.model.graph import FromBaseline, FromSeries, Graph, Node
from dalyflow.model.timeline import Timeline
from dalyflow.vocabulary.days import new_year, years_of
from dalyflow.vocabulary.dimensions import TIME
from dalyflow.vocabulary.findings import Finding


class Fit(NamedTuple):
    years: range
    expected: Node
    """In the series' own time steps."""


@dataclass(frozen=True)
class ExcessNodes:
    all_causes: AllCauses
    fit: Fit
    back_tests: dict[int, Fit]
    """By the year that is predicted."""
    expected: Node
    """In the time steps of the deaths, as are the errors."""
    errors: list[Node]
    weights: list[Node]


def as_read(counts: Estimate) -> Estimate:
    return counts


def findings_on_the_baseline(findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
    return findings


def _in_a_period(timeline: Timeline) -> Estimate:
    return Estimate.of(timeline.into_periods.positions != LEFT_OUT, {TIME: timeline.steps})


def expected_in_periods(expected: Estimate, edges: Ints, timeline: Timeline) -> Estimate:
    starts, stops = timeline.edges[:-1].astype(float), timeline.edges[1:].astype(float)
    return counts_between(expected, edges, starts, stops, timeline.steps) * _in_a_period(timeline)


def _in_year(year: int, edges: Ints) -> tuple[Array, Array]:
    """The start and end of each time step, moved to the same time of another year."""
    own = [(new_year(each), new_year(each + 1)) for each in years_of(edges[:-1])]
    first, after = np.array(own).T
    length = (new_year(year + 1) - new_year(year)) / (after - first)
    return new_year(year) + (edges[:-1] - first) * length, new_year(year) + (edges[1:] - first) * length


def scales_of_errors(
    errors: Sequence[Estimate], edges: Ints, years: Sequence[int], sizes: Array, next_size: float
) -> Array:
    totals = [
        float(counts_between(error, edges, np.array([new_year(year)]), np.array([new_year(year + 1)]), (0,)))
        for error, year in zip(errors, years, strict=True)
    ]
    return error_scales(np.array(totals), sizes, next_size)


def error_in_periods(
    error: Estimate, edges: Ints, year: int, scales: Array, position: int, timeline: Timeline
) -> Estimate:
    """For each time step, a back-test's scaled error on the same days of its own year."""
    on_same_days = counts_between(error, edges, *_in_year(year, timeline.edges), timeline.steps)
    return on_same_days * _in_a_period(timeline) * float(scales[position])


def _in_both_halves(values: Array, mirrored: Array, otherwise: float, draws: Draws) -> Array:
    """Each value is drawn with its mirror image, so that the mean of the draws is the excess itself.

    The draws that are not random, and a last odd one, get `otherwise`.
    """
    found = np.full(draws.width, otherwise)
    found[draws.random][: 2 * len(values)] = np.concatenate([values, mirrored])
    return found


def random_weight(
    draws: Draws, series: str, tested: int, back_tests: int, sources: dict[int, Array], timeline: Timeline
) -> Estimate:
    """Student's t, for one back-test's error. `sources` has each year's `sources_of_error`.

    The errors of the line are the same in all years, and each year's departure from it is its own.
    """

    def normal(*name: str) -> Array:
        stream = random_stream(draws.seed, "back-test", series, str(tested), *name)
        values = stream.standard_normal(draws.count // 2)
        return _in_both_halves(values, -values, 0.0, draws) * draws.has_prediction_error

    variances = random_stream(draws.seed, "back-test", series).chisquare(back_tests, draws.count // 2) / back_tests
    of_line, parts = [normal("level"), normal("slope")], []
    for year, sizes in sources.items():
        weight = sizes @ [normal(str(year)), *of_line] / np.sqrt(_in_both_halves(variances, variances, 1.0, draws))
        parts.append(timeline.between(new_year(year), new_year(year + 1)) * Estimate.of_factor(weight))
    return Estimate.total(parts)


def compile_excess(graph: Graph, all_causes: AllCauses, timeline: Timeline) -> ExcessNodes:
    all_causes.refuse_what_cannot_be_predicted()
    name, baseline, edges, tests = all_causes.series.name, all_causes.baseline, all_causes.edges, all_causes.back_tests
    people = FromSeries(all_causes.population.series.name, "population") if all_causes.population else None
    observed = graph.add(
        "deaths", "of all causes", "data", as_read, origin=FromSeries(name, "counts"), counts=all_causes.deaths
    )
    person_days = graph.add(
        "deaths",
        "person-days at risk",
        "data",
        as_read,
        origin=people if all_causes.uses_population else None,
        counts=all_causes.person_days,
    )

    def fitted(years: range) -> Fit:
        inputs: dict[str, Any] = {"deaths": observed, "person_days": person_days, "step_edges": edges}
        what, regression = f"expected from {years[0]} to {years[-1]}", all_causes.regression(years)
        return Fit(
            years,
            graph.add("deaths", what, "data", expected_deaths, origin=FromBaseline(), regression=regression, **inputs),
        )

    def size(test: BackTest) -> float:
        return float(np.linalg.norm(sources_of_error(*test, baseline.trend)))

    fit, back_tests = fitted(baseline.years), {test.year: fitted(test.fitted_years) for test in tests}
    spans = [
        ("", new_year(baseline.first), new_year(baseline.last + 1)),
        *((p.name, p.start, p.stop) for p in timeline.periods),
    ]
    graph.check(
        "deaths",
        checks.far_too_few_deaths,
        name=name,
        observed=observed,
        expected=fit.expected,
        edges=edges,
        spans=tuple(spans),
    )
    if timeline.periods[0] == all_causes.periods[0]:  # once for the scenario
        regression = all_causes.regression(baseline.years)
        graph.check(
            "deaths", checks.too_few_deaths_to_fit, name=name, observed=observed, edges=edges, regression=regression
        )
        graph.check("deaths", findings_on_the_baseline, findings=tuple(all_causes.findings()))
    misses = [
        graph.add("deaths", f"back-test of {year}", "data", excess_deaths, observed=observed, expected=each.expected)
        for year, each in back_tests.items()
    ]
    scales = graph.add(
        "deaths",
        "scales of the errors",
        "data",
        scales_of_errors,
        errors=misses,
        edges=edges,
        years=tuple(back_tests),
        sizes=np.array(list(map(size, tests))),
        next_size=size(BackTest(baseline.last + 1, baseline.years)),
    )
    errors, weights = [], []
    sources = {
        year: sources_of_error(year, baseline.years, baseline.trend)
        for year in np.unique(years_of(timeline.edges[:-1])).tolist()
    }
    for position, (year, miss) in enumerate(zip(back_tests, misses, strict=True)):
        of_year: dict[str, Any] = {"error": miss, "edges": edges, "year": year, "scales": scales, "position": position}
        errors.append(graph.add("deaths", f"error of {year}", "error", error_in_periods, timeline=timeline, **of_year))
        drawn: dict[str, Any] = {
            "draws": graph.draws,
            "series": name,
            "tested": year,
            "back_tests": len(tests),
            "sources": sources,
        }
        weights.append(graph.add("deaths", f"weight of {year}", "parameter", random_weight, timeline=timeline, **drawn))
    expected = graph.add(
        "deaths", "expected", "flow", expected_in_periods, expected=fit.expected, edges=edges, timeline=timeline
    )
    return ExcessNodes(all_causes, fit, back_tests, expected, errors, weights)
