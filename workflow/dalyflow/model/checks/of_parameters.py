"""Wherever there are people, a parameter and the life table must have a value."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dalyflow.arrays.estimate import Estimate, in_each_cell
from dalyflow.formulas.life_tables import LifeTable
from dalyflow.formulas.ungrouping import BandPart
from dalyflow.vocabulary.days import day_of
from dalyflow.vocabulary.dimensions import AGE, REGION, SEX, TIME
from dalyflow.vocabulary.errors import DalyflowError, quoted


def first_cell(counts: Estimate) -> dict[str, Any] | None:
    """The labels of the first cell that is not zero."""
    for positions in np.argwhere(counts.values)[:1]:
        return {name: labels[at] for (name, labels), at in zip(counts.labels.items(), positions, strict=True)}
    return None


def _before(stop: int, people: Estimate) -> Estimate:
    return people * Estimate.of(np.array(people.labels[TIME]) < stop, {TIME: people.labels[TIME]})


def _outside(applies_to: Sequence[Estimate], people: Estimate) -> Estimate:
    for place in applies_to:
        people = people * in_each_cell(lambda inside: 1 - inside, place)
    return people


def every_stratum_has_a_value(
    key: str, people: Estimate, eligible: Estimate, applies_to: Sequence[Estimate], stop: int
) -> None:
    if cell := first_cell(_outside(applies_to, _before(stop, people * eligible))):
        age = cell[AGE].age if isinstance(cell[AGE], BandPart) else cell[AGE]
        strata = "".join(
            f", {name} {quoted(label)}" for name, label in cell.items() if name not in (TIME, REGION, SEX, AGE)
        )
        raise DalyflowError(
            f"{key}: no entry under by fits sex {cell[SEX]}, age {age}{strata} on {day_of(cell[TIME])}, and there are"
            " people there. Add an entry or a value for the rest, or spread unknowns with age_like and sex_like."
        )


def life_table_has_values(
    people: Estimate,
    stop: int,
    tables: Sequence[LifeTable],
    in_force: Sequence[Estimate],
    regions: Sequence[str],
    age: Estimate,
    interpolate: bool,
) -> None:
    people = _before(stop, people)
    if cell := first_cell(_outside(in_force, people)):
        raise DalyflowError(
            f"life_table: no entry covers {day_of(cell[TIME])}. Widen one, or add an entry without dates."
        )
    for table, when in zip(tables, in_force, strict=True):
        missing = in_each_cell(np.isnan, table.read(regions, age, interpolate))
        if float(missing) and (cell := first_cell(people * when * missing)):
            exact_age = float(age.select(**{AGE: cell[AGE]}))
            raise DalyflowError(
                f"The life table {quoted(table.name)} has no value for region {quoted(cell[REGION])}, sex "
                f"{cell[SEX]}, age {exact_age:g}, and there are people there. Add it under life_tables, spell the "
                "region as the counts do, or choose another life_table."
            )
