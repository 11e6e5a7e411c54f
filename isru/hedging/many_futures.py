"""A plan and a bound from each future alone, for when there are too many to join."""

import math

from isru.hedging.audit import nonanticipativity_faults
from isru.hedging.two_stage import TwoStageProgram, in_turn, solve_alone, titled
from isru.plan import Plan
from isru.solver.optimiser import Optimiser


def plans_from_few_futures(
    program: TwoStageProgram, optimiser: Optimiser, count: int
) -> dict[str, Plan]:
    """Hedge a few futures, and solve every future's second stage after that start.

    It takes ``count`` futures, evenly spread from the likeliest down, and adds any that
    their first stage leaves with no plan. Returns no plans if it fails or time is up.
    """
    chances = program.futures.probabilities
    by_chance = sorted(chances, key=lambda name: -chances[name])
    few = by_chance[:: math.ceil(len(by_chance) / count)]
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


def wait_and_see_bound(program: TwoStageProgram, optimiser: Optimiser) -> float | None:
    """Return the expected bound of the futures if each were foreseen, if each has one.

    No hedge can cost less than that.
    """
    chances = program.futures.probabilities
    terms = []
    for name, turn in zip(chances, in_turn(optimiser, len(chances), 2), strict=True):
        bound = solve_alone(program, turn, name, None).result.lower_bound_usd
        if bound is None:
            return None
        terms.append(chances[name] * bound)
    return math.fsum(terms)
