"""What follows from national results, draw by draw: shares, differences, sensitivity and ranks."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from dalyflow.model.data import Array, ratio
from dalyflow.model.drawn import Cube, summed
from dalyflow.model.periods import Period
from dalyflow.model.rates import Area, Rows
from dalyflow.model.setup import Setup
from dalyflow.model.statistics import Summary
from dalyflow.study.file import Causes
from dalyflow.system import threads
from dalyflow.vocabulary.bands import ALL, UNKNOWN
from dalyflow.vocabulary.basis import Basis, weakest
from dalyflow.vocabulary.tables import STATISTICS

Record = dict[str, Any]
_WORTH_A_THREAD = 30_000
"""Draws."""


@dataclass(frozen=True)
class Total:
    """One measure of one scenario and period, for everyone, in every column."""

    period: Period
    columns: Array
    uncertain: bool
    basis: Basis


def total_of(cube: Cube, width: int, cells: Array | None = None) -> Array:
    """The sum over all cells, or over those where `cells` is 1."""
    chosen = np.ones(cube.amounts[..., 0].size) if cells is None else cells.ravel()
    return np.asarray(
        cube.mapped(lambda each: summed(chosen[None], each.reshape(-1, each.shape[-1]))[0]).columns(width)
    )


def _statistics(summary: Summary, columns: Array, uncertain: bool) -> Record:
    return dict(zip(STATISTICS, summary.of_columns(columns[None], uncertain)[0], strict=True))


def ratios(rows: Rows, nation: Area, episodes: dict[str, Cube]) -> Iterator[Record]:
    margins, width = rows.margins, rows.setup.design.width
    cubes, grounds, uncertain = nation.cubes, rows.grounds, rows.uncertain

    def record(quantity: str, top: Array, bottom: Array, basis: Basis, drawn: bool, **place: str) -> Iterator[Record]:
        if bottom[0] > 0:
            statistics = _statistics(rows.summary, ratio(top, bottom, top[0] / bottom[0]), drawn)
            yield {"sex": ALL, "age": ALL, "state": ALL, **place, "quantity": quantity, "basis": basis, **statistics}

    everyone = {measure: total_of(cubes[measure, ALL], width) for measure in ("yld", "daly") if measure in uncertain}
    stated = cubes["daly", ALL].stated[0]

    def of_stratum(sex: str, age: str) -> Iterator[Record]:
        cells = np.outer(margins.to_sexes[margins.sexes.index(sex)], margins.to_ages[margins.ages.index(age)])
        found = {
            measure: total_of(cubes[measure, ALL], width, cells)
            for measure in ("deaths", "yll", "daly")
            if measure in uncertain
        }
        basis = {m: grounds[m, ALL].of_total if sex == age else grounds[m, ALL].of_strata for m in found}
        whole = not ((sex != ALL and stated[-1].any()) or (age != ALL and stated[:, -1].any()))
        if "yll" in found and whole:
            yield from record(
                "yll_in_daly", found["yll"], found["daly"], basis["daly"], uncertain["daly"], sex=sex, age=age
            )
        if "yll" in found:
            yield from record(
                "yll_per_death",
                found["yll"],
                found["deaths"],
                weakest(basis["yll"], basis["deaths"]),
                uncertain["yll"],
                sex=sex,
                age=age,
            )
        if sex != age and whole:
            yield from record(
                "stratum_in_daly", found["daly"], everyone["daly"], basis["daly"], uncertain["daly"], sex=sex, age=age
            )

    strata = [(s, a) for s in margins.sexes for a in margins.ages if ALL in (s, a) and UNKNOWN not in (s, a)]
    for records in threads.each(lambda stratum: list(of_stratum(*stratum)), strata, width > _WORTH_A_THREAD):
        yield from records
    for (measure, state), cube in cubes.items():
        if measure in everyone and state != ALL:
            yield from record(
                f"state_in_{measure}",
                total_of(cube, width),
                everyone[measure],
                grounds[measure, ALL].of_total,
                uncertain[measure],
                state=state,
            )
    for state, cube in episodes.items():
        drawn = len(cube.factors) > 0 or cube.own is not None
        yield from record(
            "episodes", total_of(cube, width), np.ones(1), grounds["yld", state].of_total, drawn, state=state
        )


def difference(summary: Summary, first: Total, second: Total) -> Iterator[Record]:
    gap, uncertain = first.columns - second.columns, first.uncertain or second.uncertain
    shared = {
        "period": first.period.name,
        "minus_period": second.period.name,
        "basis": weakest(first.basis, second.basis),
    }
    yield {**shared, "metric": "number", **_statistics(summary, gap, uncertain)}
    if second.columns.min() > 0:
        yield {**shared, "metric": "percent", **_statistics(summary, 100 * gap / second.columns, uncertain)}


def _ranked(values: Array) -> Array:
    """Ranks with ties averaged, centred and of length 1."""
    _, position, ties = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(ties) - (ties + len(values)) / 2)[position]
    return ratio(ranks, np.sqrt(ranks @ ranks))


def input_vectors(setup: Setup) -> dict[str, Array]:
    """Each uncertain input in every column. Fits that miss their interval become findings here."""
    found: dict[str, Array] = {}
    for key, (stream, parameter) in setup.scenario.parameters.items():
        for name, given in parameter.inputs(stream):
            if given.uncertain and name not in found:
                role = "total" if key.endswith((".yll", ".person_years")) else key.rpartition(".")[2]
                found[name] = setup.design.vector(name, given, role, setup.findings)
    return found


def sensitivity(setup: Setup, inputs: dict[str, Array], dalys: Array) -> Iterator[Record]:
    """An input's share of the variance is its squared rank correlation with DALYs, over the sum of all inputs'."""
    design = setup.design
    moving = {
        name: vector
        for name, vector in inputs.items()
        if not np.allclose(dalys[design.alone(name)], dalys[0], rtol=1e-12, atol=0)
    }
    new = [vector for vector in moving.values() if ("ranks", id(vector)) not in design.shared]
    outcome, *ranks = threads.each(
        lambda vector: _ranked(vector[design.drawn]), [dalys, *new], design.draws > _WORTH_A_THREAD
    )
    design.shared |= {("ranks", id(vector)): each for vector, each in zip(new, ranks, strict=True)}
    squares = {name: float(design.shared["ranks", id(vector)] @ outcome) ** 2 for name, vector in moving.items()}
    for name, vector in moving.items():
        (low, high), (at_low, at_high) = vector[design.alone(name)], dalys[design.alone(name)]
        share = squares[name] / sum(squares.values()) if sum(squares.values()) else np.nan
        yield {
            "input": name,
            "input_low": low,
            "input_high": high,
            "value": dalys[0],
            "at_low": at_low,
            "at_high": at_high,
            "variance_share": share,
        }


def rank_among(causes: Causes, value: float) -> Record:
    best = 1 + max((cause.rank for cause in causes.table if cause.value > value), default=0)
    worst = min((cause.rank for cause in causes.table if cause.value <= value), default=None)
    words = f"below the top {best - 1}" if worst is None else str(best) if best == worst else f"{best} to {worst}"
    return {"value": value, "best": best, "worst": worst, "rank": words}
