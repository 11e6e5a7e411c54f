"""HiGHS's first try, which settles a campaign that is small or that suits its cuts."""

from isru.milp import highs
from isru.milp.program import Program
from isru.milp.state import SearchState

LEAST_STEPS = 5
EFFORT = 5e6  # steps, times the square of the rows: a small program gets many steps
RISING = 0.05  # of the bound, over the last three steps
STRONG_CUTS = 0.35  # of the bound, over all the steps
STEPS_WITH_STRONG_CUTS = 2000
TIME_SHARE = 0.6  # of the time left, after which a wide gap is left to other methods
WIDE_GAP = 0.25


def first_try(program: Program, state: SearchState) -> None:
    """Run HiGHS while its cuts raise the bound, and longer if they raised it far.

    Our own tree has none of those cuts, so it would then do worse.
    """
    if state.should_stop():
        return
    least_steps = max(LEAST_STEPS, EFFORT / program.A.shape[0] ** 2)
    until = state.deadline.after_share(TIME_SHARE)

    def enough(bounds: list[float]) -> bool:
        def rose_by(share: float, since: float) -> bool:
            return bounds[-1] - since > share * abs(since)

        if until.has_passed() and not state.is_within(WIDE_GAP):
            return True
        if len(bounds) < least_steps or rose_by(RISING, bounds[-4:][0]):
            return False
        is_strong = rose_by(STRONG_CUTS, bounds[0])
        return not (is_strong and len(bounds) < STEPS_WITH_STRONG_CUTS)

    algorithm = highs.lp_algorithm(program)
    options = {"mip_lp_solver": algorithm, **highs.NO_SUB_MIPS}
    highs.solve_mip(program, state, enough=enough, **options)
