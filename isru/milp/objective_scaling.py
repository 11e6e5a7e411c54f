"""A unit for the objective, taken from what a plan costs and not from the price list.

A price that dwarfs the plan's cost is lowered to a cap. That can only lower the optimum, so bounds
stay valid; and if the plan found pays no capped price, the cap has made no difference.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from isru.milp import big_m as generous
from isru.milp import highs
from isru.milp.integrality import Method, loosened
from isru.milp.program import Array, Program
from isru.milp.scaling import power_of_two
from isru.milp.state import Watch

AIM = 1e3  # the size of a scaled objective
DEAR = 1e3  # one unit of a column may cost this many times the objective


@dataclass(frozen=True)
class Prices:
    unit: float
    cap: float

    @classmethod
    def suiting(cls, program: Program, objective: float, paid: float = 0.0) -> "Prices":
        """For an objective of about this size, with no cap below the price ``paid``."""
        uncapped = np.abs(program.cost[(program.cost < 0) | (program.lower < 0)])
        size = max(abs(objective), _listed(program)[0], 1e-6 * uncapped.max(initial=0))
        return cls(float(power_of_two(size / AIM)), max(DEAR * size, paid))

    def applied(self, program: Program) -> Program:
        cost = np.where(
            program.lower < 0, program.cost, np.minimum(program.cost, self.cap)
        )
        return replace(
            program, cost=cost / self.unit, offset=program.offset / self.unit
        )

    def too_coarse_for(self, program: Program, x: Array) -> bool:
        """Whether the solver's tolerance may have hidden a cheaper plan than x."""
        return self.unit > 100 * Prices.suiting(program, program.objective(x)).unit


def _listed(program: Program) -> Array:
    """The distinct prices, in order."""
    prices = np.unique(
        np.abs(program.cost[(program.cost != 0) & (program.upper > program.lower)])
    )
    return prices if len(prices) else np.ones(1)


def _dearest_paid(program: Program, x: Array) -> float:
    return float(program.cost[(x > 0) & (program.lower >= 0)].max(initial=0))


def _from_relaxation(program: Program, watch: Watch) -> Prices:
    """A first guess. The linear relaxation also gives the first bound."""
    listed, relaxed = _listed(program), loosened(program)
    prices = guess = Prices.suiting(program, 100 * listed[(len(listed) - 1) // 2])
    for _ in range(4):
        priced = prices.applied(relaxed)
        if (x := highs.solve_linear(priced, watch.left() / 4)) is None:
            return prices
        if not program.objective(x):
            return guess
        capped, coarse = (
            _dearest_paid(program, x) > prices.cap,
            prices.too_coarse_for(program, x),
        )
        if not coarse:
            watch.prove(priced.objective(x) * prices.unit)
        prices = Prices.suiting(
            program, program.objective(x), _dearest_paid(program, x)
        )
        if not capped and not coarse:
            break
    return prices


def minimise(program: Program, method: Method, watch: Watch) -> Program:
    """Search until the watch is content. Returns the program at the prices last used."""
    if (program.lower > program.upper).any() or (program.row_upper == -np.inf).any():
        watch.prove(math.inf)
        return program
    prices = _from_relaxation(program, watch)
    while True:
        priced = prices.applied(program)
        scaled = watch.in_units_of(prices.unit, priced)
        try:
            generous.search(priced, method, scaled)
        finally:
            if (x := scaled.best) is not None:
                watch.offer(x, program.objective(x))
        coarse = x is not None and prices.too_coarse_for(program, x)
        if not coarse:
            watch.prove(scaled.bound * prices.unit)
            watch.noise = scaled.noise * prices.unit
        if x is None or watch.proved() or watch.stopped():
            return priced
        if not coarse and _dearest_paid(program, x) <= prices.cap:
            return priced
        # Once a price has been paid it stays uncapped, or the search could go round in circles.
        paid = (
            _dearest_paid(program, x)
            if coarse
            else max(_dearest_paid(program, x), prices.cap)
        )
        prices = Prices.suiting(program, watch.cost, paid)
