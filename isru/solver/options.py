"""How a solve is to be run."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from isru.errors import InputError, suggest


@dataclass(frozen=True)
class Options:
    gap: float = 1e-4
    time_limit: float | None = None
    threads: int = 1
    solver: str = "HIGHS"
    formulation: str = "tuned"
    seed: int = 0

    def __post_init__(self) -> None:
        def within(value: object, kind: type, low: float, high: float) -> bool:
            return (
                isinstance(value, kind)
                and not isinstance(value, bool)
                and low <= value < high
            )  # type: ignore[operator]

        problems = []
        if not within(self.gap, Real, 0, 1):
            problems.append(
                f"gap: must be a share from 0 to below 1, such as 1e-4; got {self.gap!r}"
            )
        if self.time_limit is not None and not within(
            self.time_limit, Real, 1e-9, math.inf
        ):
            problems.append(
                f"time limit: must be a positive number of seconds; got {self.time_limit!r}"
            )
        if not within(self.threads, Integral, 1, 1025):
            problems.append(
                f"threads: must be a whole number from 1 to 1024; got {self.threads!r}"
            )
        if not within(self.seed, Integral, 0, 2**31):
            problems.append(f"seed: must be a whole number from 0; got {self.seed!r}")
        if self.formulation not in ("tuned", "plain"):
            problems.append(
                f"formulation: unknown '{self.formulation}'; {suggest(self.formulation, ('tuned', 'plain'))}"
            )
        object.__setattr__(self, "solver", str(self.solver).upper())
        if self.solver != "HIGHS":
            from isru.milp import (
                other_solvers,  # cvxpy is slow to import, and bad input should not wait for it
            )

            problems += other_solvers.objections(self.solver, self.time_limit)
        if problems:
            raise InputError(*problems)
        for name, value in vars(self).items():
            if isinstance(value, Real):  # NumPy's numbers would not save as JSON
                object.__setattr__(
                    self,
                    name,
                    int(value) if isinstance(value, Integral) else float(value),
                )
