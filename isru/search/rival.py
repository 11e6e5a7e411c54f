"""HiGHS's MIP solver, paused between two steps until it is allowed more work."""

import threading
from typing import Any

from isru.milp import highs
from isru.milp.program import Program
from isru.milp.state import SearchState

# HiGHS's first steps are rounds of cuts, which are slow.
CUT_ROUNDS, SOLVES_PER_ROUND = 25, 10
# HiGHS cannot be made to wait during these, and our search finds plans too.
NO_HEURISTICS = {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")
}


def work_of_a_solve(program: Program) -> float:
    """Estimate the work of an LP solve: more rows take more pivots, and slower ones."""
    return float(max(program.A.shape[0], 100) ** 1.5)


class Rival(highs.MipThread):
    def __init__(self, program: Program, state: SearchState, threads: int) -> None:
        super().__init__(
            program,
            state,
            threads=threads,
            mip_lp_solver=highs.lp_algorithm(program),
            **NO_HEURISTICS,
        )
        self.highs.cbMipUserSolution.subscribe(self._take_our_plan)
        self.steps, self.credit = 0, 0.0
        self.resumed, self.waiting = threading.Event(), threading.Event()

    def allow(self, work: float) -> bool:
        """Adds to its credit. Returns whether that set it going."""
        self.credit += work
        started = self.ident is not None
        if self.credit < self.next_step() or (started and not self.is_alive()):
            return False
        if started:
            self.waiting.clear()
            self.resumed.set()
        else:
            self.start()
        return True

    def take_turn(self, work: float) -> None:
        if self.allow(work):
            while (
                not self.waiting.wait(0.02)
                and self.is_alive()
                and not self.state.deadline.has_passed()
            ):
                self.state.should_stop()  # redraws the progress line

    def cancel(self) -> None:
        self.cancelled = True
        self.resumed.set()
        if self.is_alive():
            self.join(0.05)

    # HiGHS's thread runs all that follows.

    def run(self) -> None:
        super().run()
        self.state.finished = self.state.is_optimal()
        self.waiting.set()

    def next_step(self) -> float:
        return work_of_a_solve(self.program) * (
            SOLVES_PER_ROUND if self.steps < CUT_ROUNDS else 1
        )

    def _on_step(self, event: Any) -> None:
        super()._on_step(event)
        self.credit -= self.next_step()
        self.steps += 1
        if not self.cancelled and (
            self.credit < self.next_step() or self.state.gap_is_closed()
        ):
            self.waiting.set()
            self.resumed.wait()
            self.resumed.clear()
        if self.cancelled:
            event.interrupt()

    def _take_our_plan(self, event: Any) -> None:
        if (
            self.state.incumbent is not None
            and self.state.primal_bound < event.data_out.mip_primal_bound
        ):
            event.data_in.setSolution(self.state.incumbent)
