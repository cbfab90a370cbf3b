"""The small language in which a table of published figures says which result each one is."""

import ast
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pyarrow.compute as pc

from dalyflow.report.contents import Contents
from dalyflow.study.scenario import BASE
from dalyflow.vocabulary import tables
from dalyflow.vocabulary.basis import Basis, weakest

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


def _combined(apply: Callable[[float, float], float], left: Computed, right: Computed) -> Computed:
    limits = [math.nan, math.nan]
    if left.basis is None and apply is not operator.truediv:
        limits = sorted(apply(left.value, each) for each in (right.lower, right.upper))
    elif right.basis is None:
        limits = sorted(apply(each, right.value) for each in (left.lower, left.upper))
    elif apply is operator.add and left.limits_add and right.limits_add:
        limits = [left.lower + right.lower, left.upper + right.upper]
    bases = [each.basis for each in (left, right) if each.basis]
    flags = left.limits_add and right.limits_add, left.given_yll or right.given_yll
    return Computed(apply(left.value, right.value), limits[0], limits[1], weakest(*bases) if bases else None, *flags)


def _look_up(
    contents: Contents, name: str, *words: str, scenario: str = BASE, statistic: str = "value", **place: str
) -> Computed:
    if name == "series":
        rows = contents.read(tables.SERIES, pc.field("series") == words[0])
        return Computed(rows["count"].sum(), basis=contents.study.file.series[words[0]].rests_on)
    settings, periods = contents.study.scenarios[scenario].settings, contents.labels("period", scenario=scenario)
    if set(place) - {"period", "sex", "age", "state", "region", "metric"} or (
        "period" not in place and len(periods) > 1
    ):
        raise FormulaError("it needs a period, and may have a scenario, region, sex, age, state, metric and statistic")
    period = place.pop("period", periods[0])
    total = contents.row("daly", period, scenario=scenario)
    if total is None or total.partial:
        raise NoResultError
    given = bool(total.given_yll)
    if name in ("rank", "variance_share"):
        rows = contents.ranks if name == "rank" else contents.sensitivity[contents.sensitivity["input"] == words[0]]
        for row in rows[(rows["scenario"] == scenario) & (rows["period"] == period)].itertuples():
            if name == "rank":
                return Computed(row.best if row.best == row.worst else math.nan, basis=row.basis, given_yll=given)
            return Computed(row.variance_share, basis=total.basis)
        raise NoResultError
    if name not in (*tables.MEASURES, "ratio"):
        raise FormulaError(f"{name} is none of {', '.join(tables.MEASURES)}, ratio, rank, variance_share and series")
    row = (
        contents.ratio(words[0], period, scenario, **place)
        if name == "ratio"
        else contents.row(name, period, scenario=scenario, **place)
    )
    if row is None:
        raise NoResultError
    given = given and (name in ("yll", "daly") or any("yll" in word or "daly" in word for word in words))
    return Computed(
        getattr(row, statistic), row.lower, row.upper, row.basis, settings.intervals == "weight-limits", given
    )


def _evaluate(node: Any, contents: Contents) -> Computed:
    match node:
        case ast.Constant(value=int() | float() as number):
            return Computed(float(number))
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return _combined(_OPERATORS[type(sign)], _evaluate(left, contents), _evaluate(right, contents))
        case ast.Call(ast.Name(name), arguments, keywords):
            words = [str(ast.literal_eval(each)) for each in arguments]
            return _look_up(
                contents, name, *words, **{str(each.arg): str(ast.literal_eval(each.value)) for each in keywords}
            )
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
