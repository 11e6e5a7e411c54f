"""The order in which the search methods are tried. Only searches of the whole program may prove a bound."""

import math
import time

from isru.milp import highs
from isru.milp.program import Program
from isru.milp.watch import Watch
from isru.model.framework import Framework
from isru.search.periods import Periods
from isru.search.sizing import try_sizes
from isru.search.tighten import Tightening
from isru.search.tree import Tree

SHORT, MEDIUM = 8, 13  # in periods; the paper's three-year campaign has 6
TREE_NODES = 40_000
NO_HEURISTICS = {f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")}


class Tuned:
    """Rows to add to a framework, and a search for the program that has them."""

    def __init__(self, framework: Framework, threads: int) -> None:
        self.framework, self.threads = framework, threads
        self.tightening = Tightening(framework)
        self.rows = self.tightening.rows

    def search(self, program: Program, watch: Watch) -> None:
        """Plan by periods unless the campaign is short; prove with the lean tree unless it is long; HiGHS finishes."""
        periods = Periods(program, program.vector(self.tightening.days, math.nan), watch)
        long = periods.count > MEDIUM
        if periods.count > SHORT:
            self._plan_by_periods(periods, long)
        if self.framework.flows.columns.sized:
            _search_whole(program, watch, nodes=100)
            try_sizes(self.framework, program, watch, until=time.monotonic() + 0.6 * watch.left())
        elif not long:
            _search_whole(program, watch, TREE_NODES)
        if not watch.over():
            highs.search(program, watch, threads=self.threads, **(NO_HEURISTICS if watch.best is not None else {}))

    def _plan_by_periods(self, periods: Periods, long: bool) -> None:
        watch, helper = periods.watch, None
        if long and self.threads > 1:  # further cores raise the bound meanwhile
            helper = highs.Search(periods.program, watch, threads=self.threads - 1, **NO_HEURISTICS)
        try:
            periods.grow(share=0.7)
            periods.improve(time.monotonic() + watch.left() * (1.0 if helper else 0.75), widest=6 if long else 2)
            if helper and watch.left() < math.inf:
                helper.finish()
        finally:
            if helper:
                helper.cancelled = True


def _search_whole(program: Program, watch: Watch, nodes: float) -> None:
    tree = Tree(program, watch.gap, watch.seed, watch.cost)

    def report() -> bool:
        if tree.best is not None:
            watch.offer(tree.best, tree.cost)
        watch.prove(tree.bound)
        return watch.over() or (watch.best is None and tree.nodes >= TREE_NODES / 20)

    tree.search(report, nodes)
    report()
