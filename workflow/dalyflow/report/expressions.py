"""The small language in which a table of published figures says which result each one is."""

import ast
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pyarrow.compute as pc

from dalyflow.model.compiling.scenario import CompiledScenario
from dalyflow.report.contents import Contents
from dalyflow.report.few_deaths import rests_on_few_deaths
from dalyflow.report.rests_on import CitedInput, data_input, inputs_behind, series_input
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.bands import ALL
from dalyflow.vocabulary.basis import Basis, weakest
from dalyflow.vocabulary.results import Result

_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


class FormulaError(ValueError):
    pass


class NoResultError(LookupError):
    """The formula is sound, but this run has no such result."""


@dataclass(frozen=True)
class Computed:
    value: float
    lower: float = math.nan
    upper: float = math.nan
    basis: Basis | None = None
    """None for a plain number."""
    limits_add: bool = False
    """Its limits come from weights at their limits. Those of draws must never be added."""
    given_yll: bool = False
    inputs: tuple[CitedInput, ...] = ()
    few_deaths: bool = False


def _combined(apply: Callable[[float, float], float], left: Computed, right: Computed) -> Computed:
    limits = [math.nan, math.nan]
    if left.basis is None and apply is not operator.truediv:
        limits = sorted(apply(left.value, each) for each in (right.lower, right.upper))
    elif right.basis is None:
        limits = sorted(apply(each, right.value) for each in (left.lower, left.upper))
    elif apply is operator.add and left.limits_add and right.limits_add:
        limits = [left.lower + right.lower, left.upper + right.upper]
    bases = [each.basis for each in (left, right) if each.basis]
    return Computed(
        apply(left.value, right.value),
        limits[0],
        limits[1],
        basis=weakest(*bases) if bases else None,
        limits_add=left.limits_add and right.limits_add,
        given_yll=left.given_yll or right.given_yll,
        inputs=left.inputs + right.inputs,
        few_deaths=left.few_deaths or right.few_deaths,
    )


def _results_behind_ratio(quantity: str, state: str) -> list[Result]:
    """The results whose ancestors include those of the ratio's numerator and denominator."""
    if quantity == "episodes":
        return [Result("yld", state)]
    measures = {"yll_per_death": ["yll", "deaths"], "state_in_yld": ["yld"]}.get(quantity, ["daly"])
    return [Result(measure) for measure in measures]


def _rank(contents: Contents, compiled: CompiledScenario, period: str) -> Computed:
    rows, causes = contents.ranks, contents.study.file.causes
    rows = rows[(rows["scenario"] == compiled.scenario.name) & (rows["period"] == period)]
    if rows.empty or not causes:
        raise NoResultError
    row = rows.iloc[0]
    ranked = Result(row["measure"])
    own = inputs_behind(compiled, ranked, compiled.ancestry[ranked].basis)
    return Computed(
        row["best"] if row["best"] == row["worst"] else math.nan,
        basis=row["basis"],
        given_yll=compiled.ancestry[ranked].given_yll,
        inputs=(*own, data_input("causes", causes, "assumed")),
    )


def _variance_share(contents: Contents, compiled: CompiledScenario, period: str, key: str) -> Computed:
    rows, basis = contents.sensitivity, compiled.ancestry[Result("daly")].basis
    rows = rows[(rows["scenario"] == compiled.scenario.name) & (rows["period"] == period) & (rows["input"] == key)]
    if rows.empty:
        raise NoResultError
    inputs = inputs_behind(compiled, Result("daly"), basis)
    return Computed(rows["variance_share"].iloc[0], basis=basis, inputs=tuple(inputs))


def _look_up(
    contents: Contents,
    name: str,
    /,
    *words: str,
    scenario: str = BASE,
    statistic: str = "value",
    **place: str,
) -> Computed:
    if name == "series":
        rows = contents.read(tables.SERIES, pc.field("series") == words[0])
        series = series_input(contents.study.base, words[0])
        if rows.empty:  # as it is where small counts are hidden
            raise NoResultError
        return Computed(rows["count"].sum(), basis=series.basis, inputs=(series,))
    settings, periods = contents.study.scenarios[scenario].settings, contents.labels("period", scenario=scenario)
    if set(place) - {"period", "sex", "age", "state", "region", "metric"} or (
        "period" not in place and len(periods) > 1
    ):
        raise FormulaError("it needs a period, and may have a scenario, region, sex, age, state, metric and statistic")
    period = place.pop("period", periods[0])
    total = contents.row("daly", period, scenario=scenario)
    if total is None or total.partial:
        raise NoResultError
    if name == "rank":
        return _rank(contents, contents.model_of(scenario), period)
    if name == "variance_share":
        return _variance_share(contents, contents.model_of(scenario), period, words[0])
    if name not in (*tables.MEASURES, "ratio"):
        raise FormulaError(f"{name} is none of {', '.join(tables.MEASURES)}, ratio, rank, variance_share and series")
    state = place.get("state", ALL)
    if name == "ratio":
        row, results = contents.ratio(words[0], period, scenario, **place), _results_behind_ratio(words[0], state)
    else:
        row, results = contents.row(name, period, scenario=scenario, **place), [Result(name, state)]
    if row is None:
        raise NoResultError
    compiled, metric = contents.model_of(scenario), place.get("metric", "number")
    return Computed(
        getattr(row, statistic),
        row.lower,
        row.upper,
        row.basis,
        limits_add=settings.intervals == "weight-limits",
        given_yll=any(compiled.ancestry[result].given_yll for result in results),
        inputs=tuple(each for result in results for each in inputs_behind(compiled, result, row.basis, metric)),
        few_deaths=rests_on_few_deaths(row),
    )


def _evaluate(node: Any, contents: Contents) -> Computed:
    match node:
        case ast.Constant(value=int() | float() as number):
            return Computed(float(number))
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return _combined(_OPERATORS[type(sign)], *(_evaluate(each, contents) for each in (left, right)))
        case ast.Call(ast.Name(name), arguments, keywords):
            words = [str(ast.literal_eval(each)) for each in arguments]
            named = {str(each.arg): str(ast.literal_eval(each.value)) for each in keywords}
            return _look_up(contents, name, *words, **named)
    raise FormulaError("only results, numbers and + - * / may stand in it")


def evaluate(formula: str, contents: Contents) -> Computed:
    try:
        computed = _evaluate(ast.parse(formula, mode="eval").body, contents)
    except ZeroDivisionError as error:
        raise NoResultError from error
    except (SyntaxError, KeyError, IndexError, AttributeError, TypeError, ValueError, RecursionError) as error:
        raise FormulaError(str(error)) from error
    if computed.basis is None:
        raise FormulaError("it must name a result, not just a number")
    return computed
