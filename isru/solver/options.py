"""The options of a solve, checked."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from isru.errors import InputError, suggest
from isru.scenario import units
from isru.scenario.fields import number
from isru.scenario.plain import plain_copy

FORMULATIONS = ("tuned", "plain")
UNITS = {"gap": units.SHARE, "time_limit": units.SECONDS}


@dataclass(frozen=True)
class Options:
    """The arguments of ``isru.solve`` that say how to search."""

    gap: float = 1e-4
    time_limit: float | None = None
    threads: int = 1
    solver: str = "HIGHS"
    formulation: str = "tuned"
    seed: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "solver", str(self.solver).upper())
        for name, value in vars(self).items():  # such as a NumPy time span
            object.__setattr__(self, name, plain_copy(value))
        for name, unit in UNITS.items():  # the command line and papermill pass text
            if isinstance(getattr(self, name), str):
                with suppress(ValueError):  # it is reported below
                    object.__setattr__(self, name, number(getattr(self, name), unit))
        problems = list(self._problems())
        if problems:
            raise InputError(*problems)
        for name, value in vars(self).items():  # not every number saves as JSON
            if isinstance(value, Integral):
                object.__setattr__(self, name, int(value))
            elif isinstance(value, Real):
                object.__setattr__(self, name, float(value))

    def _problems(self) -> Iterator[str]:
        if not _is_within(self.gap, Real, 0, 1):
            wanted = "a share from 0 to below 1, such as 1e-4 or 1%"
            yield f"gap: must be {wanted}; got {self.gap!r}"
        limit = self.time_limit
        if limit is not None and not _is_within(limit, Real, 1e-9, math.inf):
            yield f"time limit: must be a positive number of seconds; got {limit!r}"
        if not _is_within(self.threads, Integral, 1, 1025):
            wanted = "a whole number from 1 to 1024"
            yield f"threads: must be {wanted}; got {self.threads!r}"
        if not _is_within(self.seed, Integral, 0, 2**31):
            yield f"seed: must be a whole number from 0; got {self.seed!r}"
        if self.formulation not in FORMULATIONS:
            advice = suggest(self.formulation, FORMULATIONS)
            yield f"formulation: unknown '{self.formulation}'; {advice}"
        if self.solver != "HIGHS":
            # cvxpy is slow to import, and bad input should not wait for it.
            from isru.milp.other_solvers import solver_problems

            yield from solver_problems(self.solver, limit)


def _is_within(value: Any, kind: Any, least: float, below: float) -> bool:
    is_number = isinstance(value, kind) and not isinstance(value, bool)
    return is_number and least <= value < below
