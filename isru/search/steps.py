"""The steps of the search. Only an exact one may prove a bound."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from isru.milp import highs
from isru.milp.program import Program
from isru.milp.solver_thread import running_beside
from isru.milp.state import HeuristicState, SearchState
from isru.search.annotations import Annotations
from isru.search.bound_rounding import round_bounds
from isru.search.branch_and_bound import SingleTree
from isru.search.implied_integers import round_solutions, safe_rounding
from isru.search.open_nodes import OpenNodeSearch
from isru.search.rolling_horizon import RollingHorizon
from isru.search.settings import SearchSettings
from isru.search.spatial_branching import SpatialBranching

TO_A_PROOF = ["branch_and_bound", "highs_takes_over"]
BY_PERIODS = ["tighten_bounds", "trial_of_tree", "relax_and_fix", "fix_and_optimise"]
# The steps for each class of program, in order. Each is a method of ``Search``.
STEPS = {
    "small and sized": ["highs_alone", *TO_A_PROOF],
    "short": ["first_try", "required_nodes_only", "tighten_bounds", *TO_A_PROOF],
    "long": ["first_try", "required_nodes_only", *BY_PERIODS, *TO_A_PROOF],
    "wide": [
        "required_nodes_only",
        "quick_relax_and_fix",
        "first_try",
        "tighten_bounds",
        "search_open_nodes",
        *TO_A_PROOF,
    ],
    "wide and long": [
        "required_nodes_only",
        "first_try",
        *BY_PERIODS,
        "search_open_nodes",
        *TO_A_PROOF,
    ],
    "huge": [
        "required_nodes_only",
        "first_try",
        "tighten_bounds",
        "fix_and_optimise",
        *TO_A_PROOF,
    ],
    "huge and long": [
        "required_nodes_only",
        "quick_relax_and_fix",
        "first_try",
        "relax_and_fix",
        "tighten_bounds",
        "fix_and_optimise",
        *TO_A_PROOF,
    ],
}


class Search:
    """One search of a program, with a method for each step."""

    def __init__(
        self,
        program: Program,
        annotations: Annotations,
        state: SearchState,
        settings: SearchSettings,
        threads: int,
    ) -> None:
        # Cargo moves the bound little until the flights are integral.
        self.program = replace(program, low_priority=annotations.cargo)
        self.annotations = annotations
        self.state = state
        self.settings = settings
        self.threads = threads
        self.is_sized = any(each.flows.columns.sized for each in annotations.frameworks)
        self.rounding = safe_rounding(program, annotations.waiting)

    def run(self) -> None:
        """Take each step in order, until the gap is closed or the time is up."""
        for step in STEPS[self.classify()]:
            if step not in self.settings.left_out and not self.state.should_stop():
                try:
                    getattr(self, step)()
                finally:
                    round_solutions(self.state, self.rounding)

    def classify(self) -> str:
        """Return the class of the program, which is a key of ``STEPS``."""
        settings, rows = self.settings, self.program.A.shape[0]
        few_rows = settings.small_sized_rows * len(self.annotations.frameworks)
        if self.is_sized and rows < min(few_rows, settings.huge_rows):
            return "small and sized"
        # A sized vehicle adds many rows, and its plans come from spatial branching.
        is_large = rows > settings.large_rows and not self.is_sized
        is_short = self.horizon.periods <= settings.short_periods
        if is_short and not is_large:
            return "short"
        if rows > settings.huge_rows:
            return "huge" if is_short else "huge and long"
        is_open = self.annotations.all_flights & (self.program.upper > 0)
        arcs = len(np.unique(self.annotations.arc[is_open]))
        flights = len(np.unique(self.annotations.flight[is_open]))
        if arcs <= settings.wide_arcs or self.is_sized:
            return "long"
        return "wide" if flights <= settings.wide_departures * arcs else "wide and long"

    @property
    def relaxed(self) -> Program:
        """The program in which the implied integers are continuous."""
        return self.program.relax(self.rounding != 0)

    @property
    def horizon(self) -> RollingHorizon:
        state = HeuristicState(self.state)
        return RollingHorizon(self.relaxed, self.annotations, state, self.settings)

    @cached_property
    def tree(self) -> SingleTree | SpatialBranching:
        if self.is_sized:
            return SpatialBranching(
                self.relaxed, self.annotations, self.state, self.settings
            )
        return SingleTree(self.relaxed, self.state, self.settings)

    def highs_alone(self) -> None:
        """Leave it all to HiGHS, which sizes a vehicle sooner in a small program."""
        highs.solve_mip(self.program, self.state, **highs.NO_SUB_MIPS)

    def required_nodes_only(self) -> None:
        """Search with the optional nodes closed, and go on from the plan found.

        That is a restriction, so its bounds stay in a state of its own.
        """
        state, annotations, settings = self.state, self.annotations, self.settings
        if self.classify() in ("short", "long") and state.deadline.moment == math.inf:
            return  # the search will end in a proof, which this would only delay
        if (annotations.required_flights == annotations.all_flights).all():
            return
        restricted = annotations.only(annotations.required_flights, self.program)
        restricted = restricted.without_idle_rows()
        closed = ", ".join(sorted(annotations.optional))
        title = f"{state.progress.title}without {closed}: "
        inner = state.child(
            incumbent=None,  # its objective still serves as a cutoff
            deadline=state.deadline.after_share(settings.required_nodes_time_share),
            progress=replace(state.progress, title=title),
        )
        skipped = {"required_nodes_only", "search_open_nodes", "highs_takes_over"}
        briefly = replace(
            settings,
            left_out=settings.left_out | skipped,
            most_nodes=settings.required_nodes_tree_nodes,
        )
        try:
            Search(restricted, annotations, inner, briefly, threads=1).run()
        finally:
            for x, objective in inner.pool:
                state.update_incumbent(x, objective)

    def first_try(self) -> None:
        """Run HiGHS while its cuts raise the bound, and longer if they raised it far.

        Our own tree has none of those cuts, so it would then do worse.
        """
        state, settings = self.state, self.settings
        affordable = settings.first_try_effort / self.program.A.shape[0] ** 2
        least_steps = max(settings.first_try_least_steps, affordable)
        until = state.deadline.after_share(settings.first_try_time_share)

        def enough(bounds: list[float]) -> bool:
            def rose_by(share: float, since: float) -> bool:
                return bounds[-1] - since > share * abs(since)

            if until.has_passed() and not state.is_within(settings.wide_gap):
                return True
            is_rising = rose_by(settings.first_try_rising, bounds[-4:][0])
            if len(bounds) < least_steps or is_rising:
                return False
            is_strong = rose_by(settings.first_try_strong_cuts, bounds[0])
            return not is_strong or len(bounds) >= settings.first_try_steps_if_strong

        options = {
            "mip_lp_solver": highs.lp_algorithm(self.program),
            **highs.NO_SUB_MIPS,
        }
        highs.solve_mip(self.program, state, enough=enough, **options)

    def tighten_bounds(self) -> None:
        """Round up the least value of each count, for all the later steps."""
        tightened = round_bounds(self.relaxed, self.state, self.settings)
        self.program = replace(self.program, lower=tightened.lower)

    def trial_of_tree(self) -> None:
        """Search a few nodes, which may be enough, unless they would be slow."""
        is_small = self.program.A.shape[0] <= self.settings.large_rows
        if is_small or self.state.is_within(self.settings.wide_gap):
            self.tree.search(self.settings.trial_nodes)

    def quick_relax_and_fix(self) -> None:
        """Find some plan early, by a rough pass through the periods."""
        if self.state.incumbent is None:
            self.horizon.relax_and_fix(self.settings.quick)

    def relax_and_fix(self) -> None:
        """Plan a few periods at a time, unless there is little left to gain."""
        if not self.state.is_within(self.settings.narrow_gap):
            self.horizon.relax_and_fix(self.settings.thorough)

    def fix_and_optimise(self) -> None:
        """Reopen ever wider windows. The widest are slow, so the tree comes first."""
        horizon = self.horizon
        horizon.fix_and_optimise(width=2)
        horizon.fix_and_optimise(width=4)
        self.tree.search(self.settings.first_nodes)
        horizon.fix_and_optimise(width=6)

    def search_open_nodes(self) -> None:
        """Take turns with the tree, while the gap is wide and that finds better plans.

        The tree doubles its nodes at each turn, so it soon has most of the time. With
        a second thread, neither has to wait.
        """
        state, settings, tree = self.state, self.settings, self.tree
        if not isinstance(tree, SingleTree):
            return
        nodes, failed_turns = max(settings.rens_first_nodes, tree.nodes), 0
        tree.search(nodes)
        if state.should_stop() or state.is_within(settings.narrow_gap):
            return
        rens = OpenNodeSearch(tree, self.annotations, HeuristicState(state), settings)
        if self.threads > 1:
            with running_beside(rens.search_until_cancelled):
                self.branch_and_bound()
            return
        while not (state.should_stop() or state.is_within(settings.narrow_gap)):
            failed_turns = 0 if rens.search() else failed_turns + 1
            if failed_turns == settings.rens_failed_turns:
                return
            nodes *= 2
            tree.search(nodes)

    def branch_and_bound(self) -> None:
        """Double the tree's nodes again and again, while that promises a proof.

        Each doubling tends to raise the bound by about as much as the one before.
        """
        state, settings, tree = self.state, self.settings, self.tree
        may_give_way = "highs_takes_over" not in settings.left_out
        nodes = max(settings.first_nodes, tree.nodes)
        tree.search(nodes)
        while nodes <= tree.nodes < settings.most_nodes and not state.should_stop():
            before = state.dual_bound
            nodes *= 2
            tree.search(nodes)
            rise = state.dual_bound - before
            in_reach = state.dual_bound + settings.most_doublings * rise
            if may_give_way and not (rise > 0 and state.can_prune(in_reach)):
                return

    def highs_takes_over(self) -> None:
        """Let HiGHS finish. Its cuts are stronger where the waits are integers."""
        algorithm = highs.lp_algorithm(self.program)
        highs.solve_mip(self.program, self.state, mip_lp_solver=algorithm)
