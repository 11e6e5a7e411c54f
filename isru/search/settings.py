"""Every number that tunes the search. None of them can change the optimum."""

import math
from dataclasses import dataclass

from isru.milp import highs


@dataclass(frozen=True)
class Window:
    """How thorough relax-and-fix is."""

    width: int  # periods that are integer at once
    look_ahead: int  # relaxed periods that are seen beyond those
    first_look_ahead: int  # periods seen by the first window, which chooses the sizes
    nodes: int


@dataclass(frozen=True)
class SearchSettings:
    """The effort of each step. A time share is of the time left under a limit."""

    left_out: frozenset[str] = frozenset()  # steps to skip, to see what they are worth

    # The classes of program
    small_sized_rows: int = 1000  # in each future; HiGHS then sizes a vehicle sooner
    short_periods: int = 8  # the paper's three-year campaign has 6
    wide_arcs: int = 10  # the paper's network has 8
    wide_departures: int = 8  # on each arc; with more, a wide network is long too
    large_rows: int = highs.LARGE_ROWS  # above it, the tree finds no plan soon
    huge_rows: int = highs.HUGE_ROWS  # above it, a plan cannot wait for the root
    wide_gap: float = 0.25
    narrow_gap: float = 0.01  # it leaves a heuristic little to gain

    # The restriction heuristic
    many_flights: int = 150  # the paper's three-year campaign has 48
    restriction_period_columns: int = 4000  # such a relaxation is solved in a moment
    restriction_most_open: float = 0.25  # of the flights; with more, it is hard too
    restriction_steps: int = 100  # of HiGHS, or five times as many with no plan
    restriction_time_share: float = 0.5  # for each restriction, and to look ahead

    # The network without its optional nodes
    required_nodes_time_share: float = 0.4
    required_nodes_tree_nodes: int = 4000

    # HiGHS's first try
    first_try_least_steps: int = 5
    first_try_effort: float = 5e6  # steps, times the square of the rows
    first_try_rising: float = 0.05  # of the bound, over the last three steps
    first_try_strong_cuts: float = 0.35  # of the bound, over all the steps
    first_try_steps_if_strong: int = 2000
    first_try_time_share: float = 0.6  # after it, a wide gap is left to other steps

    # Bound tightening
    tightening_pivots: int = 1500  # for one count
    tightening_failures: int = 40  # counts in a row whose bound did not rise
    tightening_time_share: float = 0.4

    # Relax-and-fix, and fix-and-optimise
    period_decisions: int = 9
    quick: Window = Window(width=1, look_ahead=2, first_look_ahead=6, nodes=30)
    thorough: Window = Window(width=2, look_ahead=4, first_look_ahead=20, nodes=300)
    relax_and_fix_time_share: float = 0.7
    reopened_margin: int = 2  # periods on each side of a window, whose loads may change
    reopened_nodes: int = 300  # for one window
    fix_and_optimise_time_share: float = 0.25

    # Our tree
    trial_nodes: int = 100  # before any planning by periods
    most_nodes: float = math.inf  # after which it doubles them no more
    first_nodes: int = 500  # before its progress is judged
    most_doublings: int = 40  # of the nodes; generous, as poor plans overstate the gap
    strong_branching_pivots: int = 25
    strong_branching_candidates: int = 30  # of one node, that have no pseudo-cost yet
    pseudo_cost_memory: float = 0.6  # the weight of earlier branches beside the latest
    dive_share: float = 0.03  # with an incumbent, dives stay this near the dual bound
    capacity_range_nodes: int = 100  # in one range, before the ranges are compared

    # The search at open nodes
    rens_first_nodes: int = 400  # of our tree, before its open nodes are any guide
    rens_candidates: int = 8  # open nodes, of which the best is searched
    rens_least_count: float = 0.15  # of a vehicle, for a flight to count as used
    rens_nodes: int = 400  # of the tree of one neighbourhood
    rens_worth_improving: float = 0.15  # a plan this near to the incumbent's cost
    rens_worth_crossing: float = 0.05  # the same, once it has been improved
    rens_least_gain: float = 1e-3  # a smaller one counts as a failure
    rens_failures: int = 6  # in a row, after which the tree has its turn
    rens_failed_turns: int = 3  # in a row, after which the tree has every turn
