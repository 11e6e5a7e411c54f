"""A plan and a bound from each future alone, for when there are too many to join."""

import math

from isru.hedging.audit import nonanticipativity_faults
from isru.hedging.two_stage import TwoStageProgram, solve_alone, titled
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
        if not briefly.optimise(program.restricted_to(few).extensive_form()).found:
            return {}
        first_stage = program.first_stage_of(few)
        plans = {}
        for done, name in enumerate(chances):
            in_turn = optimiser.with_share_of_time(min(5 / (len(chances) - done), 1))
            plans[name] = solve_alone(program, in_turn, name, first_stage)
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
    for done, (name, chance) in enumerate(chances.items()):
        in_turn = optimiser.with_share_of_time(min(2 / (len(chances) - done), 1))
        bound = solve_alone(program, in_turn, name, None).lower_bound_usd
        if bound is None:
            return None
        terms.append(chance * bound)
    return math.fsum(terms)
