"""A plan and a bound from each future alone, for when there are too many to join."""

import math
from collections.abc import Mapping

import numpy as np

from isru.hedging.audit import nonanticipativity_faults
from isru.hedging.two_stage import TwoStageProgram, in_turn, solve_alone, titled
from isru.plan import Plan
from isru.scenario.money import on_offer_usd
from isru.solver.optimiser import Optimiser


def plans_from_few_futures(
    program: TwoStageProgram,
    optimiser: Optimiser,
    count: int,
    so_far: Mapping[str, Plan],
) -> dict[str, Plan]:
    """Hedge a few futures, and solve every future's second stage after that start.

    It takes a sample of ``count`` futures. A sample misses extremes, so it adds the
    future whose plan ``so_far`` costs most, and any that the first stage leaves with no
    plan. Returns no plans if it fails or time is up.
    """
    chances = program.futures.probabilities
    few = _systematic_sample(chances, count)
    if so_far:
        costliest = max(so_far, key=lambda name: so_far[name].total_cost_usd or 0.0)
        few = list(dict.fromkeys([*few, costliest]))
    while True:
        briefly = titled(optimiser, "a few futures").with_share_of_time(0.25)
        solution = briefly.solve(program.restricted_to(few).extensive_form())
        if not solution.result.found:
            return {}
        first_stage = program.first_stage_of(few, solution)
        plans = {}
        for name, turn in zip(
            chances, in_turn(optimiser, len(chances), 5), strict=True
        ):
            plans[name] = solve_alone(program, turn, name, first_stage).result
            if not plans[name].found:
                break
        if plans[name].found:
            faults = nonanticipativity_faults(plans, program.futures.known_on_day)
            return {} if faults else plans
        if name in few or plans[name].status != "infeasible":
            return {}
        few.append(name)


def _systematic_sample(chances: Mapping[str, float], count: int) -> list[str]:
    """Return the futures at evenly spaced points of the cumulative probability.

    Of many that are listed in order, a sample of one is then the median.
    """
    names = sorted(chances, key=lambda name: -chances[name])
    cumulative = np.cumsum([chances[name] for name in names])
    points = (np.arange(count) + 0.5) / count * cumulative[-1]
    return [names[k] for k in np.unique(np.searchsorted(cumulative, points))]


def wait_and_see_bound(program: TwoStageProgram, optimiser: Optimiser) -> float:
    """Return the expected bound of the futures if each were foreseen.

    No hedge can cost less than that. A future that runs out of time gives the bound
    that it has reached, and at the least that of earning all its sales at no cost.
    """
    chances = program.futures.probabilities
    terms = []
    for name, turn in zip(chances, in_turn(optimiser, len(chances), 2), strict=True):
        reached = solve_alone(program, turn, name, None, break_ties=False).bound
        least = -on_offer_usd(program.futures.scenarios[name])
        terms.append(chances[name] * max(reached, least))
    return math.fsum(terms)
