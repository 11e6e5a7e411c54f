"""Tries the fastest search first. If it fails, a plainer one takes over and says so."""

import math
import platform
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from functools import cache, partial
from importlib.metadata import version
from typing import Protocol

import cvxpy as cp

from isru.errors import OUT_OF_MEMORY, AuditError, Inconclusive, OutOfTime, SolverError
from isru.milp import highs, other_solvers
from isru.milp.deadline import Deadline, catching_ctrl_c
from isru.milp.program import Program
from isru.milp.progress import Progress, progress_line
from isru.milp.solver_thread import run_on_solver_thread
from isru.milp.state import HeuristicState, SearchState
from isru.model.framework import Framework
from isru.solver.attempt import Attempt, run_attempt
from isru.solver.options import Options
from isru.solver.problem import AnyResult, Problem, Solution


class SpeedUp(Protocol):
    """Valid inequalities for some frameworks, and a search that makes use of them."""

    constraints: list[cp.Constraint]

    def first_plan(self, program: Program, state: HeuristicState) -> None: ...

    def search(self, program: Program, state: SearchState) -> None: ...


MakeSpeedUp = Callable[[Sequence[Framework], int], SpeedUp]  # also takes the threads


@dataclass(frozen=True)
class Optimiser:
    """What all the searches of one call share."""

    options: Options
    gap: float  # that of the options, or 1 where any plan will do
    deadline: Deadline
    progress: Progress
    speed_up: MakeSpeedUp | None
    started: float

    def optimise(
        self, problem: Problem[AnyResult], break_ties: bool = True
    ) -> AnyResult:
        """Solve a problem to the gap, and return an audited result."""
        return self.solve(problem, break_ties).result

    def solve(
        self, problem: Problem[AnyResult], break_ties: bool = True
    ) -> Solution[AnyResult]:
        """Return that result together with the values of the variables."""
        if self.deadline.has_passed() and problem.start is None:
            return self._no_plan(problem)

        failures: dict[str, Exception] = {}
        for attempt in self._attempts(problem):
            state = SearchState(
                self.gap, self.deadline, self.options.seed, self.progress
            )
            try:
                work = partial(run_attempt, attempt, problem, state, break_ties)
                solution = run_on_solver_thread(work)
            except (Inconclusive, AuditError) as failure:
                failures[attempt.name] = failure
                continue
            except OutOfTime:
                solution = self._no_plan(problem)
            notes = [
                f"{name} failed, so {attempt.name} took over: {_one_line(error)}"
                for name, error in failures.items()
            ]
            return solution.amended(notes)

        if all(isinstance(error, AuditError) for error in failures.values()):
            raise failures[attempt.name]
        lines = [f"{name}: {_one_line(error)}" for name, error in failures.items()]
        raise SolverError(
            "no search gave a plan that can be trusted; "
            "are some numbers tiny beside the others?\n" + "\n".join(lines)
        )

    def find_feasible(self, problem: Problem[AnyResult]) -> AnyResult:
        """Return an audited result with any plan, however costly, if there is one."""
        return replace(self, gap=1.0).optimise(problem, break_ties=False)

    def with_share_of_time(self, share: float) -> "Optimiser":
        """Return an optimiser that may use only this share of the time left."""
        return replace(self, deadline=self.deadline.after_share(share))

    def without_speed_ups(self) -> "Optimiser":
        return replace(self, speed_up=None)

    def _no_plan(self, problem: Problem[AnyResult]) -> Solution[AnyResult]:
        interrupted = self.deadline.interrupt.requested
        return Solution(
            replace(problem.read_result("no_plan"), interrupted=interrupted)
        )

    def _attempts(self, problem: Problem[AnyResult]) -> Iterator[Attempt]:
        solver, threads = self.options.solver, self.options.threads
        tuned = None
        if self.speed_up and self.options.formulation == "tuned":
            tuned = self.speed_up(problem.frameworks, threads)

        if solver != "HIGHS":
            method = partial(other_solvers.solve_with, solver, threads)
            inequalities = tuned.constraints if tuned else []
            gives_bound = solver in other_solvers.WITH_LIMITS
            yield Attempt(solver, method, inequalities, gives_bound)
        elif tuned:
            yield Attempt(
                "the tuned search",
                tuned.search,
                tuned.constraints,
                first_plan=tuned.first_plan,
            )
        plain = partial(highs.solve_mip, threads=threads)
        yield Attempt("HiGHS alone", plain)
        tight = partial(plain, **highs.TIGHT_TOLERANCES)
        yield Attempt("HiGHS with tight tolerances", tight)

    def stamp(self, result: AnyResult) -> AnyResult:
        """Record the time, the options, the versions and any failure in a result."""
        failure = self.deadline.interrupt.failure
        if failure:
            note = f"the search was cut short: {failure}"
            result = replace(result, warnings=(note, *result.warnings))
        return replace(
            result,
            seconds=time.monotonic() - self.started,
            options=asdict(self.options),
            versions=dict(_versions()),
        )


@contextmanager
def start_optimiser(
    options: Options, show_progress: bool | None, speed_up: MakeSpeedUp | None
) -> Iterator[Optimiser]:
    """Start the clock, the progress line and the handling of Ctrl-C for one call."""
    started = time.monotonic()
    with progress_line(show_progress) as progress, catching_ctrl_c() as interrupt:
        deadline = Deadline(started + (options.time_limit or math.inf), interrupt)
        try:
            yield Optimiser(options, options.gap, deadline, progress, speed_up, started)
        except MemoryError as error:  # NumPy's and HiGHS's own messages do not help
            raise MemoryError(OUT_OF_MEMORY) from error


def or_with_warning(
    result: AnyResult,
    improve: Callable[[], AnyResult],
    what: str,
    failures: tuple[type[Exception], ...] = (Exception,),
) -> AnyResult:
    """Return ``improve()``. If that fails, return the result in hand with a warning."""
    try:
        return improve()
    except failures as error:
        cause = _one_line(error) or type(error).__name__
        return replace(result, warnings=(*result.warnings, f"{what} failed: {cause}"))


def _one_line(error: Exception) -> str:
    return " ".join(str(error).splitlines()[:2])


@cache
def _versions() -> dict[str, str]:
    packages = {name: version(name) for name in ("isru", "cvxpy", "highspy")}
    return {"python": platform.python_version(), **packages}
