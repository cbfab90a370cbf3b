"""Which strata to hide, so that no small count is shown or can be had by subtraction or from YLL."""

from typing import Any

import numpy as np
import pandas as pd

from dalyflow.arrays.types import Array
from dalyflow.vocabulary.bands import ALL

Cell = tuple[str, ...]
"""Region, sex and age, and then the study's own strata."""
Sizes = dict[Cell, list[float]]


def _is_national(cell: Cell) -> bool:
    """It is for all regions, and all of the study's own strata."""
    return {cell[0], *cell[3:]} == {ALL}


def _holds_everyone(cells: set[Cell]) -> bool:
    return any(set(cell) == {ALL} for cell in cells)


def _lines(cells: list[Cell]) -> list[list[Cell]]:
    """Each total that is published with its parts."""
    national = [cell for cell in cells if _is_national(cell)]
    by_sex = [[cell for cell in national if cell[1] == sex] for sex in sorted({cell[1] for cell in national})]
    by_age = [[cell for cell in national if cell[2] == age] for age in sorted({cell[2] for cell in national})]
    by_region_or_stratum = [
        [cell for cell in cells if {*cell[:at], *cell[at + 1 :]} == {ALL}] for at in (0, *range(3, len(cells[0])))
    ]
    return [line for line in (*by_sex, *by_age, *by_region_or_stratum) if len(line) > 1]


def _cost(cell: Cell, sizes: Sizes) -> tuple[Any, ...]:
    """A zero hides nothing, and a total costs most."""
    return not any(sizes[cell]), cell.count(ALL), not all(sizes[cell]), sizes[cell], cell


def _against_subtraction(hidden: set[Cell], sizes: Sizes, below: int) -> None:
    lines, changed = _lines(list(sizes)) if sizes else [], True
    while changed and not _holds_everyone(hidden):
        changed = False
        for line in lines:
            inside = [cell for cell in line if cell in hidden]
            together = [sum(each) for each in zip(*(sizes[cell] for cell in inside), strict=True)]
            total = max(line, key=lambda cell: cell.count(ALL))
            if len(inside) == 1 or (total not in hidden and any(1e-9 < n < below for n in together)):
                hidden.add(min((cell for cell in line if cell not in hidden), key=lambda cell: _cost(cell, sizes)))
                changed = True


def _years_per_death(inner: list[Cell], deaths: pd.Series, yll: pd.Series) -> Array:
    """What a reader can know from the life table. Nearly equal values count as equal, since they know it no better."""
    years = (yll / deaths.where(deaths > 1e-9)).to_dict()
    found = []
    for index, cell in enumerate(inner):
        own, both = years[cell], years[ALL, ALL, *cell[2:]]
        found.append(own if abs(own - both) > 0.01 * both else both if both == both else 100 + np.sqrt(index + 2))
    return np.array(found)


def _gives_away(hidden: set[Cell], deaths: pd.Series, yll: pd.Series, below: int) -> list[Cell]:
    """The shown cells whose deaths and YLL, taken as equations, solve for a small number of deaths."""
    national = [cell for cell in deaths.index if _is_national(cell)]
    inner = [c for c in national if all(c[n] != ALL or {each[n] for each in national} == {ALL} for n in (1, 2))]
    holds = {
        c: np.array([c[1] in (ALL, sex) and c[2] in (ALL, age) for _, sex, age, *_ in inner], float) for c in national
    }
    shown = [cell for cell in national if cell not in hidden]
    free = np.array([cell in hidden for cell in inner])
    years = _years_per_death(inner, deaths, yll)
    known = np.array([holds[cell] * each for each in (1, years / 50) for cell in shown])[:, free].T
    for cell in [each for each in national if 1e-9 < deaths[each] < below - 1e-9 and free.any()]:
        weights = np.linalg.lstsq(known, holds[cell][free])[0]
        if np.allclose(known @ weights, holds[cell][free], atol=1e-7):
            used = [each for each, n in zip(shown * 2, weights, strict=True) if abs(n) > 1e-7]
            return [
                other for other in shown if any(holds[other] @ holds[total] == holds[other].sum() for total in used)
            ]
    return []


def hidden_cells(counts: pd.DataFrame, below: int, yll: pd.Series | None = None) -> set[Cell]:
    """`counts` has a row for each cell, and a column for deaths, cases or both."""
    sizes = {cell: [float(n) for n in row] for cell, row in zip(counts.index, counts.fillna(0).to_numpy(), strict=True)}
    hidden = {cell for cell, row in sizes.items() if any(1e-9 < n < below - 1e-9 for n in row)}
    while True:
        _against_subtraction(hidden, sizes, below)
        if _holds_everyone(hidden):
            return set(sizes)
        telling = [] if yll is None else _gives_away(hidden, counts["deaths"].fillna(0), yll, below)
        if not telling:
            return hidden
        hidden.add(min(telling, key=lambda cell: _cost(cell, sizes)))


def hidden_states(people: dict[str, float], yld: dict[str, float], below: int) -> set[str]:
    """States with a small number of people, and one more that keeps the total from giving them away."""
    hidden = {state for state, number in people.items() if 1e-9 < number < below - 1e-9}
    others = sorted((value, state) for state, value in yld.items() if state not in hidden and value > 0)
    return hidden | {others[0][1] if others else ALL} if hidden else hidden
