"""Large limits, such as 1e9 for "no limit", as lazy constraints.

Given an integer with a bound of a million or more, HiGHS can derive a cut that excludes
the optimum, and then prove a dearer solution optimal. A huge bound on any other column
or on a row can imply such a bound. So a solver is first given a relaxation without
these limits. If its optimum keeps them all, it is the optimum of the program too.
"""

from dataclasses import replace

import numpy as np

from isru.milp.program import Array, Mask, Program

LARGE = 1e4  # in scaled units, in which the amounts of a solution are near 1
NEAR = 0.1  # a solution that uses this share of a limit shows that the limit may bind


class LargeLimits:
    """The bounds and right-hand sides of a program that are hidden from a solver.

    ``limits`` lists the upper bounds, the negated lower bounds, and then the rows.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self.limits = np.concatenate([program.upper, -program.lower, program.row_upper])
        is_free = program.lower < program.upper
        rows = np.isinf(program.row_lower) & (program.row_upper > LARGE)
        if rows.any():  # a right-hand side that only matches a big-M is no limit
            largest = abs(program.A).max(axis=1).toarray().ravel()
            rows &= program.row_upper > LARGE * largest
        may_hide = np.concatenate([is_free, is_free, rows])
        self.hidden = may_hide & (self.limits > LARGE) & (self.limits < np.inf)

    def relaxation(self) -> Program:
        """Return the program without the hidden limits."""
        if not self.hidden.any():
            return self.program
        width = len(self.program.cost)
        shown = np.where(self.hidden, np.inf, self.limits)
        upper, lower, rows = np.split(shown, [width, 2 * width])
        return replace(self.program, upper=upper, lower=-lower, row_upper=rows)

    def are_kept_by(self, x: Array) -> bool:
        """Return whether x satisfies every hidden limit."""
        return not (self.hidden & (self._usage(x) > self.limits)).any()

    def restore_near(self, x: Array) -> None:
        """Stop hiding the limits that x breaks or comes near to."""
        self.hidden &= self._usage(x) < NEAR * self.limits

    def restore_for_unbounded(self) -> None:
        """Stop hiding the bounds towards which the cost falls, or else every limit."""
        cost = self.program.cost
        no_rows = np.zeros(self.program.A.shape[0], dtype=bool)
        gainful: Mask = self.hidden & np.concatenate([cost < 0, cost > 0, no_rows])
        if gainful.any():
            self.hidden &= ~gainful
        else:
            self.restore_all()

    def restore_all(self) -> None:
        self.hidden[:] = False

    def _usage(self, x: Array) -> Array:
        return np.concatenate([x, -x, self.program.A @ x])
