"""The linear programme: find another table of counts that gives the same figures, or moves as few as possible."""

from collections.abc import Collection, Sequence

import highspy
import numpy as np
from scipy import sparse

from dalyflow.arrays.types import Array, Ints
from dalyflow.publishable.suppression.effects import NATION
from dalyflow.publishable.suppression.equations import Equation
from dalyflow.publishable.suppression.figures import Figures
from dalyflow.publishable.suppression.small_cells import RecordedCell
from dalyflow.publishable.suppression.unknowns import Unknowns
from dalyflow.system import interruption

_MOVED = 1e-6
"""In counts."""
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
"""The first is quick after a change of bounds, and the second after a change of costs."""
_SMALL_MOVE = 0.05


def as_matrix(rows: Sequence[tuple[Ints, Array]], width: int) -> sparse.csr_array:
    if not rows:
        return sparse.csr_array((0, width))
    starts = np.cumsum([0, *(len(columns) for columns, _ in rows)])
    columns, weights = map(np.concatenate, zip(*rows, strict=True))
    matrix = sparse.csr_array((weights, columns, starts), (len(rows), width))
    matrix.sum_duplicates()
    return matrix


def _sums_agree(unknowns: Sequence[Unknowns]) -> list[tuple[Ints, Array]]:
    """At each sex and age, the regions add up to the nation, and so do the causes and each stratum."""
    return [
        (np.append(columns[:, sex, age], each.columns[NATION][0, sex, age]), np.append(np.ones(len(columns)), -1.0))
        for each in unknowns
        for dimension, columns in each.columns.items()
        for sex, age in np.argwhere(each.may_change[NATION][0])
        if dimension != NATION
    ]


def _in_columns(unknowns: Sequence[Unknowns], field: str) -> Array:
    return np.concatenate([values.ravel() for each in unknowns for values in getattr(each, field).values()])


class Programme:
    """Its variables are the changes of the unknown counts, and each figure's move up and down.

    A shown figure's move has a cost, and a hidden one's has none. HiGHS starts each search from the one before.
    """

    def __init__(
        self,
        unknowns: Sequence[Unknowns],
        equations: Sequence[Equation],
        cells: Sequence[RecordedCell],
        worth: Sequence[float],
    ) -> None:
        """`worth` has one factor on the cost for each equation. Besides, a larger cell costs more."""
        counts, may_change = _in_columns(unknowns, "counts"), _in_columns(unknowns, "may_change")
        self.width, self.cells = len(counts), cells
        self.figures = [each.figures for each in equations]
        self._rows_of: dict[Figures, list[int]] = {}
        for row, figures in enumerate(self.figures):
            for key in {figures, figures.as_numbers}:
                self._rows_of.setdefault(key, []).append(row)

        # Each equation is put in the unit of a typical count in it, so that years and rates weigh alike.
        weights = (
            as_matrix([(each.columns, each.weights) for each in equations], self.width).multiply(may_change).tocsr()
        )
        sizes, counts_in_it = (weights > 0) @ counts, (weights != 0) @ counts
        typical = np.where(counts_in_it > 0, abs(weights).max(axis=1).toarray().ravel(), 1.0)
        typical = np.where(sizes > 0, weights.maximum(0) @ counts / np.maximum(sizes, 1e-300), typical)
        margins = np.array([each.lost_in_rounding for each in equations]) / typical
        self._costs = np.sqrt(sizes + 1) * worth
        self._is_shown = np.ones(len(equations), bool)

        self.sums = as_matrix([(each.columns, np.ones(len(each.columns))) for each in cells], self.width)
        # Zeros are published, so a reader knows that a hidden cell has at least one.
        self._least = np.array([each.change_to(min(each.recorded, 1) * each.is_published) for each in cells])
        agree, moves = as_matrix(_sums_agree(unknowns), self.width), sparse.eye_array(len(equations))
        matrix = sparse.block_array(
            [[sparse.diags_array(1 / typical) @ weights, -moves, moves], [self.sums, None, None], [agree, None, None]],
            format="csc",
        )
        self._moves = np.arange(self.width, matrix.shape[1], dtype=np.int32)
        no_moves, none = np.zeros(len(self._moves)), np.zeros(agree.shape[0])

        problem = highspy.HighsLp()
        problem.num_row_, problem.num_col_ = matrix.shape
        problem.col_cost_ = np.zeros(matrix.shape[1])
        problem.col_lower_ = np.concatenate([-counts * may_change, no_moves])
        problem.col_upper_ = np.concatenate([np.where(may_change, np.inf, 0), no_moves + np.inf])
        problem.row_lower_ = np.concatenate([-margins, self._least, none])
        problem.row_upper_ = np.concatenate([margins, self._least + np.inf, none])
        entries = problem.a_matrix_
        entries.start_, entries.index_, entries.value_ = matrix.indptr, matrix.indices, matrix.data
        self._solver = highspy.Highs()  # type: ignore[no-untyped-call]
        self._solver.setOptionValue("output_flag", False)
        self._solver.setOptionValue("parallel", "off")
        self._solver.passModel(problem)

    def _rows(self, figures: Collection[Figures]) -> list[int]:
        return [row for each in figures for row in self._rows_of.get(each, ())]

    def hide(self, figures: Collection[Figures]) -> None:
        self._is_shown[self._rows(figures)] = False

    def _solved(self, costs: Array, method: int) -> Array | None:
        self._solver.setOptionValue("simplex_strategy", method)
        interruption.check()
        self._solver.changeColsCost(len(self._moves), self._moves, np.tile(costs, 2))
        self._solver.run()
        if self._solver.getModelStatus() not in (
            highspy.HighsModelStatus.kOptimal,
            highspy.HighsModelStatus.kInfeasible,
        ):
            self._solver.clearSolver()  # the earlier solution may be a bad start
            self._solver.run()
        is_solved = self._solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.array(self._solver.getSolution().col_value) if is_solved else None

    def another_table(self, cell: int, recorded: float, kept: Collection[Figures]) -> tuple[Array, set[Figures]] | None:
        """The changes that give this cell so many, and the shown figures that move. None if some of `kept` must."""
        count, row = len(self.figures), len(self.figures) + cell
        is_kept = np.zeros(count, bool)
        is_kept[[at for each in kept for at in self._rows_of.get(each, ()) if self.figures[at] == each]] = True
        most = np.tile(np.where(is_kept & self._is_shown, 0, np.inf), 2)
        self._solver.changeColsBounds(len(most), self._moves, np.zeros(len(most)), most)
        self._solver.changeRowBounds(row, self.cells[cell].change_to(recorded), np.inf)
        found, costs = None, self._costs * self._is_shown
        # The cost is that of moving at all, and not of how far. Dividing by the last move comes near that
        # (Candès, Wakin and Boyd 2008, J Fourier Anal Appl 14:877).
        weighted, least_cost = costs, np.inf
        for method in (_DUAL_SIMPLEX, _PRIMAL_SIMPLEX, _PRIMAL_SIMPLEX):
            if (solution := self._solved(weighted, method)) is None:
                break
            moves = solution[self.width :].reshape(2, count).sum(axis=0)
            moved = self._is_shown & (moves > _MOVED)
            if costs[moved].sum() < least_cost:
                least_cost = costs[moved].sum()
                found = solution[: self.width], {self.figures[at] for at in np.flatnonzero(moved)}
            if not moved.any():
                break
            weighted = costs / (moves + _SMALL_MOVE)
        self._solver.changeRowBounds(row, self._least[cell], np.inf)
        return found
