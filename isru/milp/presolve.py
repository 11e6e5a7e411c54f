"""Finds redundant rows, and columns that can be fixed at their lower bounds.

Fixing one column often lets the next day's be fixed, so a long campaign takes thousands
of passes. Each pass therefore reads only the rows that the one before has changed.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from isru.milp.solver_thread import raise_if_cancelled

if TYPE_CHECKING:
    from isru.milp.program import Array, Mask, Program

Indices = NDArray[np.intp]
LONG_ROW = 200  # entries; such a row is read again only when no short one has changed


def reductions(program: "Program", rows: "Mask | bool") -> tuple["Array", "Mask"]:
    """Return tighter upper bounds that keep the optimum, and the rows that can bind.

    A column is *forced* to its lower bound by a row that has no slack. It is
    *dominated* if raising it saves no cost, and helps no row that can bind.
    """
    lower, upper = program.lower, program.upper.copy()
    is_zero = (lower == 0) & (upper == 0)
    by_column = sparse.csc_array(program.A @ sparse.diags_array(1.0 * ~is_zero))
    by_column.eliminate_zeros()  # a stored zero times an infinite bound would be NaN
    by_row = by_column.tocsr()
    is_long = np.diff(by_row.indptr) > LONG_ROW

    active = np.full(len(is_long), True) & rows
    equality = active & np.isfinite(program.row_lower)
    may_be_dominated = (program.cost >= 0) & np.isfinite(lower)
    may_be_dominated &= (by_column > 0).T @ equality == 0
    rows_helped = (by_column < 0).T @ active.astype(int)
    dominated = may_be_dominated & (rows_helped == 0)
    upper[dominated] = np.minimum(lower, upper)[dominated]

    changed, postponed = np.flatnonzero(active), set()
    while len(changed):
        raise_if_cancelled()
        row, column, a = _entries(by_row, changed)
        at_lower, at_upper = a * lower[column], a * upper[column]
        least = np.bincount(row, np.where(a > 0, at_lower, at_upper), len(changed))
        most = np.bincount(row, np.where(a > 0, at_upper, at_lower), len(changed))
        row_lower, row_upper = program.row_lower[changed], program.row_upper[changed]
        can_bind = (most > row_upper + 1e-9) | (least < row_lower - 1e-9)
        active[changed] = can_bind

        has_no_slack = can_bind & (least >= row_upper)
        forced = column[has_no_slack[row] & (a > 0)]
        freed = column[~can_bind[row] & (a < 0)]
        np.subtract.at(rows_helped, freed, 1)
        dominated = freed[may_be_dominated[freed] & (rows_helped[freed] == 0)]
        fixed = np.union1d(forced, dominated)
        fixed = fixed[upper[fixed] > lower[fixed]]
        upper[fixed] = lower[fixed]

        _, touched, _ = _entries(by_column, fixed)
        touched = np.unique(touched[active[touched]])
        postponed.update(touched[is_long[touched]].tolist())
        changed = touched[~is_long[touched]]
        if not len(changed):
            changed, postponed = np.array(sorted(postponed), dtype=int), set()
    return upper, active


def _entries(matrix: Any, chosen: Indices) -> tuple[Indices, Indices, "Array"]:
    """Return the entries of some rows of a CSR matrix, or some columns of a CSC one.

    Each entry has its position in ``chosen``, its other index, and its value.
    """
    starts = matrix.indptr[chosen]
    counts = matrix.indptr[chosen + 1] - starts
    owner = np.repeat(np.arange(len(chosen)), counts)
    earlier = counts.cumsum() - counts
    positions = np.arange(len(owner)) + (starts - earlier)[owner]
    return owner, matrix.indices[positions], matrix.data[positions]
