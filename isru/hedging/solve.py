"""``isru.hedge``: from a scenario and its futures to an audited hedge."""

import math
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any

from pydantic import TypeAdapter, ValidationError

from isru.api import DIAGNOSIS, has_feature, tuned_search
from isru.errors import AuditError, InputError, OutOfTime, SolverError
from isru.hedging.audit import nonanticipativity_faults
from isru.hedging.futures import Futures, load_futures
from isru.hedging.many_futures import plans_from_few_futures, wait_and_see_bound
from isru.hedging.nonanticipativity import FirstStage
from isru.hedging.result import Hedge, Outcome
from isru.hedging.two_stage import TwoStageProgram, in_turn, solve_alone, titled
from isru.milp.state import cutoff
from isru.plan import Plan
from isru.scenario import Scenario
from isru.scenario.files import require_scenario
from isru.scenario.money import on_offer_usd
from isru.solver.optimiser import Optimiser, or_with_warning, start_optimiser
from isru.solver.options import Options
from isru.solver.problem import Solution

# Of the time, for the hedge itself if its values are wanted too.
HEDGE_SHARE = 2 / 3
# Of the hedge's time, for all the futures together. The rest is for each by itself.
EXTENSIVE_FORM_SHARE = 0.95
# From this many futures on, the extensive form is either easy for HiGHS alone or seldom
# gives a good plan in time. So it gets a small share, unless that is too short for an
# easy one, which takes a few times as long to solve as to build.
MANY_FUTURES, SHARE_IF_MANY, TIMES_BUILDING = 20, 0.25, 6
FAILURES = (SolverError, AuditError, MemoryError)
NOT_BUILT = (
    "a plan may still exist: the search was stopped while the model was being built, "
    "so allow more time, or try fewer futures"
)


def hedge(
    scenario: Scenario,
    futures: Any,
    *,
    values: bool = False,
    gap: float = 1e-4,
    time_limit: float | None = None,
    threads: int = 1,
    solver: str = "HIGHS",
    formulation: str = "tuned",
    seed: int = 0,
    progress: bool | None = None,
) -> Hedge:
    """Find a plan for each future, such that all agree until the future is known.

    This solves a two-stage stochastic program for the least expected cost. The first
    stage is all that is decided before ``known_on_day``.

    Parameters
    ----------
    scenario : Scenario
        The campaign that each future changes. It cannot be a :class:`Model`.
    futures : path or mapping
        A futures file, or a mapping with the same keys.
    values : bool
        Whether also to find :attr:`Hedge.value_of_hedging` and
        :attr:`Hedge.value_of_knowing`. A third of the time limit is kept for them.
    gap : float
        Stop once the expected cost is proved to be within this share of the optimum.
    time_limit : float, optional
        The seconds that the whole call may take. By default there is no limit.
    threads : int
        The number of cores that the search may use.
    solver : str
        The mixed-integer solver, as in :func:`solve`.
    formulation : str
        ``tuned`` adds our speed-ups, and ``plain`` leaves them out.
    seed : int
        The random seed of HiGHS or Gurobi.
    progress : bool, optional
        Whether to show a progress line, as in :func:`solve`.

    Returns
    -------
    Hedge
        The result. If it has no plan, it names the futures to blame.

    Raises
    ------
    InputError
        If an argument or the futures file is not valid.
    SolverError
        If the solver fails, or no search gives an answer that can be trusted.
    AuditError
        If the plans of every search fail their audit.
    MemoryError
        If memory runs out before any plan is found.

    Examples
    --------
    >>> import isru
    >>> more = {"demands.water.amount": 3000}
    >>> futures = {
    ...     "format": 1,
    ...     "known_on_day": 100,
    ...     "futures": {
    ...         "as planned": {"probability": 0.6},
    ...         "more water": {"probability": 0.4, "set": more},
    ...     },
    ... }
    >>> hedged = isru.hedge(isru.example("well"), futures)
    >>> round(hedged.plant_mass_kg["well"]), round(hedged.total_cost_usd)
    (300, 9000)
    """
    options = Options(gap, time_limit, threads, solver, formulation, seed)
    _check_types(scenario, futures)
    values = _as_bool(values)
    with start_optimiser(options, progress, tuned_search()) as optimiser:
        if not isinstance(futures, Futures):
            futures = load_futures(futures, scenario)
        try:
            program = TwoStageProgram.build(scenario, futures, optimiser.deadline)
        except OutOfTime:
            result = Hedge(scenario, futures, "no_plan", warnings=(NOT_BUILT,))
        else:
            result = _solve_program(program, optimiser, values)

    # The bound, the gap and the warnings belong to the hedge, and not to its plans.
    plans = {
        name: Plan(
            plan.scenario,
            result.status,
            plan.total_cost_usd,
            tables=plan.tables,
            options={"future": name},
        )
        for name, plan in result.plans.items()
    }
    interrupted = optimiser.deadline.interrupt.requested
    return optimiser.stamp(replace(result, plans=plans, interrupted=interrupted))


def _check_types(scenario: object, futures: object) -> None:
    require_scenario("hedge", scenario)
    if not isinstance(futures, Futures | Mapping | str | PathLike):
        raise InputError(
            "futures: must be a file, or a mapping with its keys; "
            f"got {type(futures).__name__}"
        )


def _as_bool(values: object) -> bool:
    try:
        return TypeAdapter(bool).validate_python(values)  # papermill passes text
    except ValidationError:
        raise InputError(f"values: must be true or false; got {values!r}") from None


def _solve_program(
    program: TwoStageProgram, optimiser: Optimiser, values: bool
) -> Hedge:
    """Return the best hedge with any values, or else why there is none."""
    share = HEDGE_SHARE if values else 1.0
    result = _best_hedge(program, optimiser.with_share_of_time(share))
    if result.found and values:
        add = partial(_add_values, result, program, optimiser)
        what = "the search for the VSS and the EVPI"
        # A failed audit there puts the hedge in doubt too, so it stays an error.
        return or_with_warning(result, add, what, (SolverError, MemoryError))
    if not result.found and has_feature("diagnosis"):
        from isru.hedging.explain import explain_hedge

        why = partial(explain_hedge, result, program, optimiser)
        return or_with_warning(result, why, DIAGNOSIS)
    return result


def _best_hedge(program: TwoStageProgram, optimiser: Optimiser) -> Hedge:
    """Solve the extensive form, and then improve each future's second stage."""
    together = titled(optimiser, "expected cost")
    has_many = len(program.frameworks) >= MANY_FUTURES
    share = EXTENSIVE_FORM_SHARE
    if has_many:
        together = together.without_speed_ups()
        if_easy = TIMES_BUILDING * (time.monotonic() - optimiser.started)
        seconds_left = max(optimiser.deadline.seconds_left(), 1e-9)
        share = min(max(if_easy / seconds_left, SHARE_IF_MANY), share)
    solution = together.with_share_of_time(share).solve(program.extensive_form())
    result = solution.result
    if has_many and result.status in ("time_limit", "no_plan"):
        return _hedge_few_at_a_time(solution, program, optimiser)
    if not result.found:
        return result
    first_stage = program.first_stage_of(list(result.plans), solution)
    plans = _reoptimise_second_stage(result, first_stage, program, optimiser)
    without_plans = replace(result, total_cost_usd=None, lower_bound_usd=None)
    return _improve(without_plans, plans, result.lower_bound_usd, optimiser.gap)


def _hedge_few_at_a_time(
    solution: Solution[Hedge], program: TwoStageProgram, optimiser: Optimiser
) -> Hedge:
    """Improve an unproved result with the first stages of ever more of the futures."""
    result, count, has_bound = solution.result, 1, False
    while count < 4 * len(program.frameworks):
        if result.status == "optimal" or optimiser.deadline.has_passed():
            break
        plans = {}
        with suppress(*FAILURES):  # the result in hand will do
            plans = plans_from_few_futures(program, optimiser, count, result.plans)
        if plans:
            unproved = replace(result, status="time_limit")
            result = _improve(unproved, plans, None, optimiser.gap)
        if plans and not has_bound:
            has_bound, bound = True, solution.bound
            with suppress(*FAILURES):
                bound = max(bound, wait_and_see_bound(program, optimiser))
            if bound > -math.inf:
                result = _improve(result, plans, bound, optimiser.gap)
        count *= 4
    return result


def _reoptimise_second_stage(
    result: Hedge,
    first_stage: FirstStage,
    program: TwoStageProgram,
    optimiser: Optimiser,
) -> dict[str, Plan]:
    """Fix the first stage, and solve each future's second stage again.

    The gap is on the expected cost, so it can hide a poor plan for an unlikely future.
    """
    unproved_usd = math.inf
    if result.lower_bound_usd is not None:
        unproved_usd = (result.total_cost_usd or 0.0) - result.lower_bound_usd

    plans = dict(result.plans)
    for name, turn in zip(plans, in_turn(optimiser, len(plans), 1), strict=True):
        cost = plans[name].total_cost_usd or 0.0
        size_usd = abs(cost + on_offer_usd(plans[name].scenario))  # as in Plan.gap
        own_gap_usd = max(optimiser.gap, 1e-9) * size_usd
        if unproved_usd <= result.probabilities[name] * own_gap_usd:
            continue  # this plan is already within the gap
        with suppress(*FAILURES):  # the plan in hand will do
            again = solve_alone(program, turn, name, first_stage).result
            if again.total_cost_usd is not None and again.total_cost_usd < cost:
                plans[name] = again
    faults = nonanticipativity_faults(plans, result.known_on_day)
    return result.plans if faults else plans


def _add_values(result: Hedge, program: TwoStageProgram, optimiser: Optimiser) -> Hedge:
    """Add each future's wait-and-see cost, and its cost after the likeliest's start."""
    likeliest = result.likeliest
    names = list(program.frameworks)
    turns = in_turn(optimiser, 2 * len(names), 2)

    solution = solve_alone(program, next(turns), likeliest, None)
    foreseen = {likeliest: solution.result}
    committed = dict(foreseen)
    start = None
    if solution.result.found:
        start = program.first_stage_of([likeliest], solution)
    for name in names:
        if name != likeliest:
            foreseen[name] = solve_alone(program, next(turns), name, None).result
            committed[name] = Plan(result.scenario, "no_plan")
            if start:
                committed[name] = solve_alone(program, next(turns), name, start).result
    if start:
        found = {name: plan for name, plan in committed.items() if plan.found}
        faults = "\n".join(nonanticipativity_faults(found, result.known_on_day))
        if faults:
            raise AuditError(f"the committed plans failed their audit:\n{faults}")

    if result.status != "optimal" or result.gap:
        # The committed plans are one way to hedge, and no hedge beats wait-and-see.
        bounds = {name: plan.lower_bound_usd for name, plan in foreseen.items()}
        in_order = {name: committed[name] for name in names}
        result = _improve(result, in_order, result.expected(bounds), optimiser.gap)
    if foreseen[likeliest].status == "time_limit":
        doubt = (
            f"the plan for '{likeliest}' was not proved best, "
            "and the value of hedging is against that plan"
        )
        result = replace(result, warnings=(*result.warnings, doubt))
    return replace(
        result,
        foreseen={name: Outcome.of(foreseen[name]) for name in names},
        committed={name: Outcome.of(committed[name]) for name in names},
    )


def _improve(
    result: Hedge, plans: dict[str, Plan], bound: float | None, gap: float
) -> Hedge:
    """Take plans with one first stage if they are cheaper, and a bound if higher."""
    cost = result.expected_cost(plans)
    old_cost = math.inf if result.total_cost_usd is None else result.total_cost_usd
    if cost is not None and cost < old_cost:
        warnings = list(result.warnings)
        for plan in plans.values():
            warnings += plan.warnings
        distinct = tuple(dict.fromkeys(warnings))
        result = replace(result, total_cost_usd=cost, plans=plans, warnings=distinct)

    bounds = [usd for usd in (result.lower_bound_usd, bound) if usd is not None]
    if bounds:
        cost = result.total_cost_usd or 0.0
        costs = [plan.costs["cost_usd"] for plan in result.plans.values()]
        gross = max(float(each.abs().sum()) for each in costs)
        if max(bounds) > cost + 1e-5 * gross + 1e-6:  # more than rounding
            fault = "the lower bound is above the expected cost"
            raise AuditError(f"the hedge failed its audit:\n{fault}")
        if max(bounds) >= cutoff(cost, gap):
            result = replace(result, status="optimal")
        result = replace(result, lower_bound_usd=min(max(bounds), cost))
    return result
