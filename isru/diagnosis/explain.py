"""Adds shortfalls, causes and advice to a result that has no plan."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import cvxpy as cp

from isru.diagnosis import reachability, shortfall
from isru.diagnosis.minimal_subset import minimal_subset
from isru.diagnosis.remedies import Remedy, describe_remedies, find_remedies
from isru.model.columns import Columns
from isru.model.framework import Framework
from isru.plan import Plan
from isru.scenario import Scenario
from isru.scenario.dates import describe_day
from isru.solver.optimiser import Optimiser
from isru.solver.options import Options
from isru.solver.problem import Followed, single_plan

DIAGNOSIS_SECONDS = 60.0  # if the solve has no time limit
REMEDY_SECONDS = 15.0  # of those, for trying changes that may give a plan
MOST_RULES_TRIED = 30  # with more added constraints than this, all of them are blamed
MOST_SHORTFALLS_TRACED = 200

LAST_GUESS = (
    "perhaps too little can be carried or made in time: "
    "check fleet size, capacities, delta-v, departure days and amounts"
)
UNEXPLAINED = f"no single limit was found to be the cause; {LAST_GUESS}"
NO_REMEDY_TRIED = "no remedy was tried, because follow= fixes a part of the plan"
# By the status of the search for the least shortfall.
SHORTFALL_WARNINGS = {
    "time_limit": (
        "the search for the least shortfall was cut short, so a smaller one may exist"
    ),
    "no_plan": "the search for the least shortfall was cut short before it found one",
    "infeasible": "even with every demand dropped there is no plan",
}

Describe = Callable[[list[Remedy]], list[str]]


def explain(
    plan: Plan,
    optimiser: Optimiser,
    framework: Framework,
    added: Sequence[cp.Constraint] = (),
    followed: Followed | None = None,
    describe: Describe = describe_remedies,
) -> Plan:
    """Return the result with the reasons why it has no plan.

    ``describe`` puts the remedies in words.
    """
    if plan.status == "no_plan":
        advice = what_to_try(plan.scenario, plan.interrupted)
        return replace(plan, warnings=(*plan.warnings, advice))
    optimiser = with_time_to_diagnose(optimiser)
    if not added:
        return _explain_scenario(plan, optimiser, followed, describe)

    def solve_with(numbers: list[int]) -> Plan:
        chosen = [added[number - 1] for number in sorted(numbers)]
        return optimiser.find_feasible(single_plan(framework, chosen, followed))

    without_rules = solve_with([])
    if without_rules.status == "infeasible":
        opening = "Without the added constraints, there is a plan"
        describe = partial(describe_remedies, opening=opening)
        plan = _explain_scenario(plan, optimiser, followed, describe)
        cause = "there is no plan even if the added constraints are left out"
        return replace(plan, causes=(*plan.causes, cause))
    if not without_rules.found:
        warning = "time ran out before it was known if added constraints are the cause"
        return replace(plan, warnings=(*plan.warnings, warning))

    # An irreducible infeasible subset of the added constraints, preferring the latest.
    numbers = list(range(len(added), 0, -1))
    if len(numbers) <= MOST_RULES_TRIED:
        numbers = minimal_subset(
            numbers, lambda n: solve_with(n).status == "infeasible"
        )
    return replace(plan, causes=(_blame_rules(sorted(numbers)),))


def with_time_to_diagnose(optimiser: Optimiser) -> Optimiser:
    """Give the diagnosis a time limit, if the user gave none."""
    if optimiser.options.time_limit is not None:
        return optimiser
    return replace(optimiser, deadline=optimiser.deadline.within(DIAGNOSIS_SECONDS))


def what_to_try(scenario: Scenario, interrupted: bool) -> str:
    """Return advice for a search that stopped with neither a plan nor a proof."""
    steps = ["let it run longer" if interrupted else "allow a longer time limit"]
    steps.append("try a shorter horizon or fewer departures")
    for name in Columns(scenario).sized:
        steps.append(f"fix the size of {name} with its design's capacity_kg")
    return f"a plan may still exist: {', or '.join(steps)}"


def _explain_scenario(
    plan: Plan, optimiser: Optimiser, followed: Followed | None, describe: Describe
) -> Plan:
    """Add the least shortfalls, then the causes that are proved, and then guesses."""
    scenario = plan.scenario
    elastic = Framework(shortfall.elastic_relaxation(scenario))
    least = optimiser.optimise(single_plan(elastic, (), followed), break_ties=False)
    shortfalls = shortfall.read_shortfalls(scenario, least) if least.found else ()
    warnings = list(plan.warnings)
    if least.status in SHORTFALL_WARNINGS:
        warnings.append(SHORTFALL_WARNINGS[least.status])

    reach = reachability.Reachability(scenario)
    traced = [reach.why_short(each) for each in shortfalls[:MOST_SHORTFALLS_TRACED]]
    remedies: list[Remedy] = []
    unfinished = None  # why a remedy may exist although none was found
    if not followed:  # new hardware would come too late for the decisions that are held
        only_routes_lack = bool(traced) and None not in traced
        remedies, unfinished = _remedies(scenario, optimiser, only_routes_lack)
    elif None in traced:
        unfinished = NO_REMEDY_TRIED
    if unfinished:
        warnings.append(unfinished)
    guesses = [f"this may be why: {suspect}" for suspect in reach.suspects()]

    causes = [*filter(None, traced), *describe(remedies), *guesses]
    if None in traced and not remedies and not guesses:
        causes.append(LAST_GUESS if unfinished else UNEXPLAINED)
    if followed and least.status == "infeasible":
        until = describe_day(followed[1], plan.scenario.start_date)
        what = f"what the followed plan did before {until}"
        causes.append(f"this scenario does not allow {what}")
    distinct = tuple(dict.fromkeys(causes))
    return replace(
        plan, shortfalls=shortfalls, causes=distinct, warnings=tuple(warnings)
    )


def for_trials(optimiser: Optimiser) -> Optimiser:
    """Return an optimiser for many small solves, with the time that remedies get."""
    deadline = optimiser.deadline.within(REMEDY_SECONDS)
    return replace(optimiser, options=Options(formulation="plain"), deadline=deadline)


def _remedies(
    scenario: Scenario, optimiser: Optimiser, routes_first: bool
) -> tuple[list[Remedy], str | None]:
    quick = for_trials(optimiser)

    def find_feasible(relaxed: Scenario) -> Plan:
        return quick.find_feasible(single_plan(Framework(relaxed)))

    return find_remedies(scenario, find_feasible, routes_first)


def _blame_rules(numbers: list[int]) -> str:
    if len(numbers) == 1:
        which = f"added constraint {numbers[0]} makes"
    elif len(numbers) <= 12:
        which = f"added constraints {', '.join(map(str, numbers))} together make"
    else:
        which = f"added constraints ({len(numbers)} of them) together make"
    return f"{which} it infeasible; without added constraints there is a plan"
