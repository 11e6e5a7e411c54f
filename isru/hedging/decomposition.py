"""When futures are tied: solve each by itself, and branch on what they disagree about.

In one tree over all the futures their branches multiply, and apart they only add up. Within any range of
the shared decisions, the futures' own optima add up to a bound, which is the closer the narrower the range.
"""

import heapq
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from isru.milp import highs
from isru.milp.program import Array, Mask, Program
from isru.search.branch_and_bound import Tree
from isru.search.race import Race
from isru.search.rival import work_of_a_solve

NODES = 10  # between two looks at whether to go on
# How much a disagreement matters, for each scaled unit. Loads mostly follow from the counts and the plants.
OF_A_COUNT, OF_A_PLANT, OF_A_LOAD = 100, 1, 0.003
AGREED = 1e-6
WIDEST_GAP = 0.005


class Optimum(NamedTuple):
    """Of one future within a range: a bound, and its best plan if one was found."""

    bound: float = -math.inf
    x: Array | None = None
    solved: bool = False


@dataclass(order=True)
class Range:
    """The plans whose shared decisions lie between ``lower`` and ``upper``."""

    bound: float
    lower: Array = field(compare=False)
    upper: Array = field(compare=False)
    optima: list[Optimum] = field(compare=False)


class Future:
    """One future's columns, the shared ones, and the rows that need no others."""

    def __init__(
        self,
        program: Program,
        columns: Mask,
        rows: Mask,
        shared: Mask,
        pays_for_shared: bool,
    ) -> None:
        self.columns, self.shared = columns, shared[columns]
        self.program = program.block(columns, rows)
        if not pays_for_shared:
            self.program = replace(
                self.program, cost=self.program.cost * ~self.shared, offset=0.0
            )
        self.latest: Tree | None = None

    def within(self, lower: Array, upper: Array) -> Program:
        low, high = self.program.lower.copy(), self.program.upper.copy()
        low[self.shared], high[self.shared] = lower, upper
        return replace(self.program, lower=low, upper=high)

    def fits(self, optimum: Optimum, part: Range) -> bool:
        if optimum.x is None:
            return False
        start = optimum.x[self.shared]
        return bool(((part.lower <= start) & (start <= part.upper)).all())


class Apart:
    """A column that no future owns is shared. A row that joined two futures' own would be left out, which is safe."""

    def __init__(
        self, program: Program, owned: Sequence[Mask], plants: Mask, race: Race
    ) -> None:
        self.program, self.race, self.watch = program, race, race.watch
        self.shared, entries = ~np.any(owned, axis=0), abs(program.A)
        self.futures: list[Future] = []
        for own in owned:
            columns = own | self.shared
            self.futures.append(
                Future(
                    program,
                    columns,
                    entries @ ~columns == 0,
                    self.shared,
                    not self.futures,
                )
            )
        of_plants = entries.T @ (entries @ plants > 0) > 0
        self.whole = program.integer[self.shared]
        self.weight = np.select(
            [self.whole, of_plants[self.shared]], [OF_A_COUNT, OF_A_PLANT], OF_A_LOAD
        )
        self.bound, self.ended, self.steps = -math.inf, False, self._steps()

    def search(self, enough: Callable[[], bool]) -> None:
        while not (self.ended or enough() or self.watch.over()):
            self.ended = not next(self.steps, False)

    def _steps(self) -> Iterator[bool]:
        """Yields often, so that the search can be paused. It ends when the least bound can rise no further."""
        lower, upper = self.program.lower[self.shared], self.program.upper[self.shared]
        ranges, halved, completed = (
            [Range(-math.inf, lower, upper, [Optimum()] * len(self.futures))],
            0,
            0,
        )
        while True:
            part = heapq.heappop(ranges)
            self.bound = min(part.bound, self.watch.cost)
            self.watch.prove(self.bound)
            yield True
            stale = [
                k
                for k, future in enumerate(self.futures)
                if not future.fits(part.optima[k], part)
            ]
            if stale:
                if part.optima[stale[0]].solved and part.optima[stale[0]].x is None:
                    return  # it has nothing under the best cost here, so there is nothing to cut between
                yield from self._solve_again(stale[0], part)
                heapq.heappush(ranges, part)
                continue
            self._offer([optimum.x for optimum in part.optima if optimum.x is not None])
            if halved >= completed**2 / 2:  # ever more seldom
                yield from self._complete(completed % len(self.futures), part)
                completed += 1
            if not (halves := self._halves(part)):
                return
            halved += 1
            for half in halves:
                heapq.heappush(ranges, half)

    def _solve_again(self, k: int, part: Range) -> Iterator[bool]:
        others = sum(
            optimum.bound for number, optimum in enumerate(part.optima) if number != k
        )
        found = yield from self._solved(
            self.futures[k], part.lower, part.upper, self.watch.cost - others
        )
        part.optima[k] = found._replace(bound=max(found.bound, part.optima[k].bound))
        part.bound = (
            math.inf
            if found.bound == math.inf
            else max(part.bound, others + found.bound)
        )

    def _solved(
        self, future: Future, lower: Array, upper: Array, cutoff: float
    ) -> Generator[bool, None, Optimum]:
        tree = Tree(future.within(lower, upper), self._gap(), self.watch.seed, cutoff)
        if future.latest:
            tree.learn_from(future.latest)
        future.latest = tree
        self.race.count(NODES * work_of_a_solve(tree.program))
        while not tree.ended:
            self.race.search(tree, nodes=tree.nodes + NODES)
            yield True
        if (
            x := tree.best
        ) is not None:  # within the solver's tolerance, it may lie outside
            x[future.shared] = np.clip(x[future.shared], lower, upper)
        return Optimum(tree.bound, x, solved=True)

    def _gap(self) -> float:
        """For one future's solve. A closer one would be wasted while the whole gap is wide."""
        return max(self.watch.gap / 2, min(self.race.gap() / 10, WIDEST_GAP))

    def _starts(self, part: Range) -> Array:
        """Each future's shared decisions, in a row."""
        pairs = zip(self.futures, part.optima, strict=True)
        starts = np.array(
            [
                optimum.x[future.shared]
                for future, optimum in pairs
                if optimum.x is not None
            ]
        )
        return np.where(self.whole, np.round(starts), starts)

    def _complete(self, leader: int, part: Range) -> Iterator[bool]:
        """Look for a plan in which every future starts as this one would like to."""
        start, plans = self._starts(part)[leader], []
        for k, future in enumerate(self.futures):
            optimum = (
                part.optima[k]
                if k == leader
                else (yield from self._solved(future, start, start, math.inf))
            )
            if optimum.x is None:
                return
            plans.append(optimum.x)
        self._offer(plans)

    def _offer(self, plans: list[Array]) -> None:
        """Offer the best tied plan that has the whole numbers of these, if there is one."""
        program, x = self.program, np.zeros(len(self.program.cost))
        for future, plan in zip(self.futures, plans, strict=True):
            x[future.columns] = plan
        if (
            tied := highs.solve_linear(
                program.fixing(program.integer, x), self.watch.left()
            )
        ) is not None:
            self.watch.offer(tied, program.objective(tied))
        self.race.count(work_of_a_solve(program))

    def _halves(self, part: Range) -> list[Range]:
        """Cut between the futures, where they disagree most. If they agree, there is no cut."""
        starts = self._starts(part)
        spread = np.ptp(starts, axis=0)
        if spread[k := np.argmax(spread * (spread > AGREED) * self.weight)] <= AGREED:
            return []
        cut = starts[:, k].min() + spread[k] / 2
        below, above = part.upper.copy(), part.lower.copy()
        below[k], above[k] = (
            (math.floor(cut), math.floor(cut) + 1) if self.whole[k] else (cut, cut)
        )
        return [
            Range(part.bound, *ends, list(part.optima))
            for ends in ((part.lower, below), (above, part.upper))
        ]
