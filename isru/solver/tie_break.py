"""Breaks ties between plans that are equally good. Each step falls back on the plan that it was given."""

import math
from collections.abc import Sequence

import cvxpy as cp
import numpy as np

from isru.milp import highs
from isru.milp.integrality import HUGE, settled
from isru.milp.objective_scaling import Prices
from isru.milp.program import Array, Program, compile_program
from isru.milp.state import Watch
from isru.model.framework import Framework

NODES = 200


def cheapen(
    framework: Framework, program: Program, x: Array, watch: Watch
) -> tuple[Program, Array]:
    """After a search for another objective: a cheaper plan that does as well, and the program that prices it."""
    cost = compile_program(framework.cost_usd, [])
    by_variable = {
        v: cost.cost[columns]
        for v, columns in cost.columns.items()
        if v in program.columns
    }
    as_good = _as_good_as(x, program, program.vector(by_variable, 0.0) * program.unit)
    priced = Prices.suiting(
        as_good, as_good.objective(x), as_good.cost[x > 0].max(initial=0)
    ).applied(as_good)
    return priced, _improved(priced, x, watch, gap=max(watch.gap, 1e-6))


def tidy(
    frameworks: Sequence[Framework], program: Program, x: Array, watch: Watch
) -> Array:
    """Among plans of the same cost, prefer one that draws late, moves little and builds nothing idle.

    Ties are common: with no discounting, a spacecraft costs the same whether it is launched
    when needed or parked in orbit for a year.
    """
    program.store(x)
    effort = {
        v: weights
        for framework in frameworks
        for v, weights in _effort(framework).items()
    }
    staying = {
        v: marks for framework in frameworks for v, marks in _staying(framework).items()
    }
    as_good = _as_good_as(x, program, program.vector(effort, 0.0))
    return _improved(
        as_good.fixing(program.vector(staying, 0.0) > 0, x), x, watch, gap=1e-6
    )


def _effort(framework: Framework) -> dict[cp.Variable, Array]:
    flows = framework.flows
    earliness = 100 * (1.1 - flows.draw_days / (flows.scenario.horizon_days + 1))
    intervals = [
        plant.intervals
        for plant in framework.plants.values()
        if plant.intervals is not None
    ]
    weights = flows.load.by_variable(1.0) | flows.drawn.by_variable(earliness[:, None])
    weights |= framework.production.output.by_variable(1.0) | {
        g: np.ones(g.size) for g in intervals
    }
    return weights | framework.launchers.bought.by_variable(1.0)


def _staying(framework: Framework) -> dict[cp.Variable, Array]:
    """To keep tidying quick, flights with a burn stay as they are, and so does each plant that has a mass."""
    flows, arcs = framework.flows, framework.flows.scenario.arcs
    burns = np.array(
        [bool(leg.arc and arcs[leg.arc].delta_v_km_s) for leg in flows.network.legs]
    )
    staying = flows.load.by_variable(burns[:, None])
    for structure in (*framework.plants.values(), *framework.designs.values()):
        if structure.intervals is not None and structure.size.value > 0:
            staying |= dict.fromkeys(structure.size.variables(), np.ones(1))
    return staying


def _as_good_as(x: Array, program: Program, new_cost: Array) -> Program:
    """Columns that could hide a change within a solver's tolerance, by a huge entry or price, are held."""
    touchy = (program.leverage() > HUGE) | (
        np.abs(program.cost) > 100 * max(abs(program.objective(x)), 1e3)
    )
    return program.then_minimising(new_cost, at_most=program.objective(x)).fixing(
        touchy, x
    )


def _improved(program: Program, x: Array, watch: Watch, gap: float) -> Array:
    smaller, kept, rest = program.reduced()
    if not watch.stopped():
        start = x[kept]
        short = watch.part(
            gap=gap,
            best=start,
            cost=smaller.objective(start),
            bound=-math.inf,
            unit=None,
        )
        if smaller.integer.any():  # if not, ``rest`` already has the best whole numbers
            highs.search(
                smaller, short, mip_max_nodes=NODES, mip_feasibility_tolerance=1e-8
            )
        rest[kept] = short.best
        if (better := settled(program, rest)) is not None:
            return better
    better = settled(program, x) if watch.left() > 0 else None
    return x if better is None else better
