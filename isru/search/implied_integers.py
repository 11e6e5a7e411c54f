"""Stock that waits need not be searched in whole units: whole flights and draws make it whole.

If 2 vehicles are at a node and 1.4 of them wait, then both may as well wait. Whether that holds is
read from the rows, a user's included, so a count that cannot safely be rounded stays whole.
"""

import numpy as np
from numpy.typing import NDArray

from isru.milp.program import Array, Mask, Program

UP, DOWN = 1.0, -1.0


def safe_rounding(program: Program, waiting: Mask) -> Array:
    """For each column, the way that it can be rounded in any plan at no cost: UP, DOWN, or 0 for neither.

    Up suits what gives room, such as a tank. Down suits what consumes, such as a crew.
    """
    free = waiting & program.integer & (program.cost == 0)
    way = free * np.where(_is_safe(program, free * UP), UP, DOWN)
    return way * _is_safe(program, way)


def _is_safe(program: Program, way: Array) -> Mask:
    """Rounding may strain a row only if the row counts whole things, and nothing else in it strains it too.

    In "out <= in + a whole number", rounding both up keeps the row true, and so does rounding both down.
    """
    entries = program.A.tocoo()

    def per_row(chosen: Mask) -> NDArray[np.intp]:
        return np.bincount(entries.row[chosen], minlength=entries.shape[0])

    inequality = np.isinf(program.row_lower)
    counts = per_row(~program.integer[entries.col] | (np.abs(entries.data) != 1)) == 0
    counts &= inequality & (program.row_upper == np.floor(program.row_upper))
    strains = (entries.data * way[entries.col] > 0) | ~inequality[entries.row]
    unsafe = strains & ~(counts & (per_row(strains) == 1))[entries.row]
    return np.bincount(entries.col[unsafe], minlength=len(way)) == 0


def rounded(x: Array, way: Array) -> Array:
    """What is whole within a solver's tolerance is left as it is, for ``boxes`` to check."""
    fractional = (way != 0) & (np.abs(x - np.round(x)) > 1e-6)
    return np.where(fractional, way * np.ceil(way * x), x)
