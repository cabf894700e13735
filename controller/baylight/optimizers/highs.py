"""A linear or mixed-integer model for HiGHS, built from arrays. It always minimises."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from baylight.arrays import Floats, Indices

Term = tuple[ArrayLike, ArrayLike, ArrayLike]


@dataclass(frozen=True)
class Outcome:
    """`values` is None, and `objective` infinite, when no feasible point was found.

    `bound` is a proven lower bound, or minus infinity. The duals are those of a solved LP.
    """

    optimal: bool
    infeasible: bool
    values: Floats | None
    objective: float
    bound: float
    row_duals: Floats


class Model:
    """May be changed and solved again: an LP then starts from its last basis."""

    def __init__(self, **options: bool | int | float | str) -> None:
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._has_integers = False
        self.set_options(output_flag=False, **options)

    def set_options(self, **options: bool | int | float | str) -> None:
        for name, value in options.items():
            _accepted(self._highs.setOptionValue(name, value), f"the option {name}")

    def add_columns(
        self,
        cost: ArrayLike,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        *,
        integer: bool = False,
        terms: Sequence[Term] = (),
    ) -> Indices:
        """Add one variable for each cost, and return their indices.

        `terms` enter them in rows that exist: (new column counted from 0, row, coefficient).
        """
        count, first = np.size(cost), self._highs.getNumCol()
        spread = (_spread(values, count) for values in (cost, lower, upper))
        entries = _packed(terms, count, self._highs.getNumRow())
        _accepted(self._highs.addCols(count, *spread, *entries), "the columns")
        columns = np.arange(first, first + count, dtype=np.intp)
        if integer:
            self.make_integer(columns)
        return columns

    def add_rows(
        self,
        count: int,
        *terms: Term,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
    ) -> Indices:
        """Add `count` rows, and return their indices.

        Each term is (row, column, coefficient), broadcast together, with the new rows counted from
        0. Entries in the same place add up.
        """
        first = self._highs.getNumRow()
        limits = _spread(lower, count), _spread(upper, count)
        entries = _packed(terms, count, self._highs.getNumCol())
        _accepted(self._highs.addRows(count, *limits, *entries), "the rows")
        return np.arange(first, first + count, dtype=np.intp)

    def make_integer(self, columns: Indices) -> None:
        kinds = np.ones(len(columns), np.uint8)
        self._highs.changeColsIntegrality(len(columns), columns.astype(np.int32), kinds)
        self._has_integers |= len(columns) > 0

    def set_bounds(self, columns: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        count = len(columns)
        limits = _spread(lower, count), _spread(upper, count)
        _accepted(self._highs.changeColsBounds(count, columns.astype(np.int32), *limits), "bounds")

    def suggest(self, columns: Indices, values: ArrayLike) -> None:
        """Give a MIP a plan to start from. HiGHS works out the columns that are left out."""
        count = len(columns)
        self._highs.setSolution(count, columns.astype(np.int32), _spread(values, count))

    def solve(self, time_limit_s: float = math.inf, *, gap: float = 0.0) -> Outcome:
        """Solve, stopping a MIP at this relative gap. Other threads run meanwhile."""
        highs, statuses = self._highs, highspy.HighsModelStatus
        # An LP's limit is on the time of all this model's runs together, a MIP's on its own run.
        spent_s = 0.0 if self._has_integers else highs.getRunTime()
        self.set_options(time_limit=spent_s + time_limit_s, mip_rel_gap=float(gap))
        highs.run()
        status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
        optimal = status in (statuses.kOptimal, statuses.kModelEmpty)
        found = optimal or info.primal_solution_status == highspy.kSolutionStatusFeasible
        objective = info.objective_function_value if found else math.inf
        lp_bound = objective if optimal else -math.inf
        return Outcome(
            optimal=optimal,
            infeasible=status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible),
            values=np.array(solution.col_value) if found else None,
            objective=objective,
            bound=info.mip_dual_bound if self._has_integers else lp_bound,
            row_duals=np.array(solution.row_dual),
        )


def _packed(terms: Sequence[Term], count: int, width: int) -> tuple[int, Any, Any, Any]:
    """The terms as HiGHS takes a sparse matrix: its size, starts, indices and values."""
    parts = [[part.ravel() for part in np.broadcast_arrays(*term)] for term in terms]
    if not parts:
        return 0, np.zeros(count, np.int32), np.zeros(0, np.int32), np.zeros(0)
    major, minor, values = (np.concatenate(part) for part in zip(*parts, strict=True))
    places = major.astype(np.int32), minor.astype(np.int32)
    matrix = sparse.csr_array((values.astype(float), places), shape=(count, width))
    matrix.eliminate_zeros()
    return matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data


def _spread(values: ArrayLike, count: int) -> Floats:
    spread = np.empty(count)
    spread[:] = np.ravel(values)
    return spread


def _accepted(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise ValueError(f"HiGHS refused {what}.")
