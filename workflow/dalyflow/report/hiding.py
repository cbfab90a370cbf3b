"""Which strata to hide, so that no small count is shown or can be had by subtraction."""

import pandas as pd

from dalyflow.bands import ALL

Cell = tuple[str, str, str]
"""Region, sex and age."""


def _lines(cells: list[Cell]) -> list[list[Cell]]:
    """Each total that is published with its parts."""
    national = [cell for cell in cells if cell[0] == ALL]
    by_sex = [[cell for cell in national if cell[1] == sex] for sex in sorted({cell[1] for cell in national})]
    by_age = [[cell for cell in national if cell[2] == age] for age in sorted({cell[2] for cell in national})]
    return [line for line in (*by_sex, *by_age, [cell for cell in cells if cell[1:] == (ALL, ALL)]) if len(line) > 1]


def hidden_cells(counts: pd.DataFrame, below: int) -> set[Cell]:
    """`counts` has a row for each cell, and a column for deaths, cases or both."""
    sizes = {cell: [float(n) for n in row] for cell, row in zip(counts.index, counts.fillna(0).to_numpy(), strict=True)}
    hidden = {cell for cell, row in sizes.items() if any(1e-9 < n < below - 1e-9 for n in row)}
    lines, changed = _lines(list(sizes)), True
    while changed and (ALL, ALL, ALL) not in hidden:
        changed = False
        for line in lines:
            inside = [cell for cell in line if cell in hidden]
            together = [sum(each) for each in zip(*(sizes[cell] for cell in inside), strict=True)]
            total = max(line, key=lambda cell: cell.count(ALL))
            if len(inside) == 1 or (total not in hidden and any(1e-9 < n < below for n in together)):
                # A zero hides nothing, and a total costs most.
                rest = [cell for cell in line if cell not in hidden]
                hidden.add(
                    min(
                        rest,
                        key=lambda cell: (not any(sizes[cell]), cell == total, not all(sizes[cell]), sizes[cell], cell),
                    )
                )
                changed = True
    return set(sizes) if (ALL, ALL, ALL) in hidden else hidden
