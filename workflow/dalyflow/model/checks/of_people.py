"""What cannot be true of the people in groups and health states."""

from collections.abc import Iterator, Sequence

import numpy as np

from dalyflow.arrays.estimate import Estimate, in_each_cell
from dalyflow.arrays.piecewise import Piecewise
from dalyflow.arrays.types import Array
from dalyflow.formulas.overlap import SharedStrata
from dalyflow.model.checks.of_parameters import first_cell
from dalyflow.model.timeline import Timeline
from dalyflow.vocabulary.bands import UNKNOWN
from dalyflow.vocabulary.days import day_of
from dalyflow.vocabulary.dimensions import AGE, SEX, TIME, WINDOW
from dalyflow.vocabulary.errors import DalyflowError, quoted
from dalyflow.vocabulary.findings import AMOUNT, Finding, figure, note, warning
from dalyflow.vocabulary.units import YEAR_DAYS

_ROUNDING = 1e-9


def lender_has_a_pattern(key: str, lender: str, counts: Estimate, distribution: Estimate, dimension: str) -> None:
    nothing_to_lend = in_each_cell(lambda total: total == 0, distribution.sum(dimension))
    if cell := first_cell(counts.select(**{dimension: UNKNOWN}) * nothing_to_lend):
        word = "sexes" if dimension == SEX else "ages"
        raise DalyflowError(
            f"{key}.{dimension}_like is {quoted(lender)}: that series has no {word} to lend on {day_of(cell[TIME])}."
            f" Name one that has {word}."
        )


def everyone_has_an_age(people: Estimate, message: str) -> None:
    if first_cell(people.select(**{AGE: UNKNOWN})):
        raise DalyflowError(message)


def negative_people(name: str, before: Estimate, after: Estimate) -> Iterator[Finding]:
    if (added := float(after) - float(before)) > 1e-6:
        yield warning("negative-people", name, f"Negative counts are set to zero, which adds {AMOUNT}.", added)


def part_within_whole(
    key: str, part: Estimate, whole: Estimate, strata: SharedStrata, timeline: Timeline, what: str, excuse: str | None
) -> Iterator[Finding]:
    windows = list(timeline.reported_windows)
    parts, wholes = (
        strata.totals(each.sum_by(timeline.into_windows)).select(**{WINDOW: windows}).values for each in (part, whole)
    )
    if (parts > wholes * (1 + _ROUNDING) + _ROUNDING).any():
        worst = np.unravel_index((parts - wholes).argmax(), parts.shape)
        found = f"{what}: {figure(parts[worst])} against {figure(wholes[worst])}, from {day_of(windows[worst[0]])} on"
        if not excuse:
            raise DalyflowError(
                f"{key}: {found}. A part cannot exceed its whole. Check the counts, or say why under"
                f" {key}.exceeds_parent_because."
            )
        yield warning("exceeds-parent", key, f"{found[0].upper()}{found[1:]}. Kept because: {excuse}")


def shares_of_one_pool(key: str, pool: str, taken: Piecewise[Array], excuse: str | None) -> Iterator[Finding]:
    most = max(piece.value[0] for piece in taken.pieces)
    if most > 1 + _ROUNDING:
        if not excuse:
            raise DalyflowError(
                f"{key}.share: the states of {quoted(pool)} take {most:.1%} of its people. Shares of one pool"
                " add up to 100% at most; mend them."
            )
        yield warning("exceeds-parent", key, f"The shares of {pool} add up to {most:.1%}. Kept because: {excuse}")


def more_in_other_states(
    name: str, names: Sequence[str], state: Estimate, others: Sequence[Estimate], strata: SharedStrata
) -> Iterator[Finding]:
    taken = strata.totals(Estimate.total(others))
    too_many = float((taken - strata.totals(state)).not_negative())
    if too_many > 1e-6:
        message = (
            f"On some days there are more people in {' and '.join(names)} than in this state. The"
            f" result is set to zero there, which adds {AMOUNT} person-years."
        )
        say = warning if too_many > 0.1 * float(taken) else note
        yield say("minus-clipped", name, message, too_many / YEAR_DAYS)
