"""Stock that waits is an implied integer, so the search need not branch on it.

If 2 vehicles are at a node and 1.4 of them wait, then both may as well wait. Whether
that holds is read from the rows, a user's included, so a count that cannot safely be
rounded stays an integer.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from isru.milp.program import Array, Mask, Program
from isru.milp.state import SearchState

UP, DOWN = 1.0, -1.0


@contextmanager
def relaxing_waits(
    program: Program, waiting: Mask, state: SearchState
) -> Iterator[Program]:
    """Give the program with its implied integers relaxed, and round them afterwards."""
    direction = safe_rounding(program, waiting)
    try:
        yield program.relax(direction != 0)
    finally:
        round_solutions(state, direction)


def round_solutions(state: SearchState, direction: Array) -> None:
    """Round the implied integers in each solution that a state holds."""
    state.pool = [(round_towards(x, direction), value) for x, value in state.pool]
    if state.incumbent is not None:
        state.incumbent = round_towards(state.incumbent, direction)


def safe_rounding(program: Program, waiting: Mask) -> Array:
    """Return the direction in which each column can always be rounded at no cost.

    It is UP, DOWN, or 0 for neither. Up suits what gives room, such as a tank. Down
    suits what consumes, such as a crew.
    """
    candidates = waiting & program.integer & (program.cost == 0)
    up_is_safe = _is_safe(program, np.where(candidates, UP, 0.0))
    direction = np.where(candidates, np.where(up_is_safe, UP, DOWN), 0.0)
    return np.where(_is_safe(program, direction), direction, 0.0)


def _is_safe(program: Program, direction: Array) -> Mask:
    """Mark the columns whose rounding can violate no row.

    Rounding may use up a row's slack only if the row just counts integers, and no other
    column uses that slack too. In "out <= in + an integer", rounding both up keeps the
    row true, and so does rounding both down.
    """
    entries = program.A.tocoo()

    def count_per_row(chosen: Mask) -> NDArray[np.intp]:
        return np.bincount(entries.row[chosen], minlength=entries.shape[0])

    inequality = np.isinf(program.row_lower)
    is_count = program.integer[entries.col] & (np.abs(entries.data) == 1)
    integer_rhs = program.row_upper == np.floor(program.row_upper)
    only_counts = inequality & integer_rhs & (count_per_row(~is_count) == 0)

    uses_slack = (entries.data * direction[entries.col] > 0) | ~inequality[entries.row]
    row_allows_it = only_counts & (count_per_row(uses_slack) == 1)
    unsafe = uses_slack & ~row_allows_it[entries.row]
    return np.bincount(entries.col[unsafe], minlength=len(direction)) == 0


def round_towards(x: Array, direction: Array) -> Array:
    """Round x in the given directions.

    A value that is integral within tolerance stays, for ``integrality`` to check.
    """
    fractional = (direction != 0) & (np.abs(x - np.round(x)) > 1e-6)
    return np.where(fractional, direction * np.ceil(direction * x), x)
