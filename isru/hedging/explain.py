"""Why a hedge has no plan."""

import warnings
from dataclasses import replace
from functools import partial

from isru.diagnosis.explain import (
    explain,
    for_trials,
    what_to_try,
    with_time_to_diagnose,
)
from isru.diagnosis.minimal_subset import minimal_subset
from isru.diagnosis.remedies import Remedy, as_yaml, describe_remedies
from isru.errors import AuditError, InputError, InputWarning, OutOfTime, SolverError
from isru.hedging.futures import load_futures
from isru.hedging.result import Hedge
from isru.hedging.two_stage import TwoStageProgram, titled
from isru.scenario import change
from isru.scenario.dates import describe_day
from isru.solver.optimiser import Optimiser

MOST_EXPLAINED = 3  # of the futures that cannot be met


def explain_hedge(
    hedge: Hedge, program: TwoStageProgram, optimiser: Optimiser
) -> Hedge:
    """Name the futures that cannot be met alone, or else some that conflict."""
    if hedge.status == "no_plan":
        advice = what_to_try(hedge.scenario, hedge.interrupted)
        return replace(hedge, warnings=(*hedge.warnings, advice))
    optimiser = with_time_to_diagnose(optimiser)
    alone = {}
    for name in program.frameworks:
        problem = program.one_future(name, first_stage=None)
        alone[name] = titled(optimiser, f"'{name}', if foreseen").find_feasible(problem)
    unmet = [name for name, plan in alone.items() if plan.status == "infeasible"]

    causes = [
        f"the future '{name}' cannot be met, even if it is known from the start"
        for name in unmet
    ]
    notes = list(hedge.warnings)
    shortfalls = {}
    for name in unmet[:MOST_EXPLAINED]:
        describe = partial(_describe_remedies, program, optimiser)
        framework = program.frameworks[name]
        plan = explain(alone[name], optimiser, framework, describe=describe)
        causes += [f"in '{name}', {cause}" for cause in plan.causes]
        notes += [f"in '{name}', {warning}" for warning in plan.warnings]
        if plan.shortfalls:
            shortfalls[name] = plan.shortfalls

    if any(plan.status == "no_plan" for plan in alone.values()):
        notes.append("the search was stopped before each future had been tried alone")
    elif not unmet:
        names = ", ".join(f"'{name}'" for name in _in_conflict(program, optimiser))
        known = describe_day(hedge.known_on_day, hedge.scenario.start_date)
        early = f"no decisions before {known}"
        causes.append(f"each future has a plan, but {early} suit all of {names}")
    return replace(
        hedge, shortfalls=shortfalls, causes=tuple(causes), warnings=tuple(notes)
    )


def _describe_remedies(
    program: TwoStageProgram, optimiser: Optimiser, remedies: list[Remedy]
) -> list[str]:
    """Word one future's remedies for --set if they work so, and else for its file."""
    quick = for_trials(optimiser)
    for_all = [each for each in remedies if _mends_the_hedge(each, program, quick)]
    lines = describe_remedies(for_all)
    for remedy in remedies:
        if remedy not in for_all:
            pairs = remedy.changes.items()
            entries = ", ".join(f"{path}: {as_yaml(value)}" for path, value in pairs)
            advice = f"That future alone has a plan if its set ends with {{{entries}}}"
            lines.append(f"{remedy.fault}. {advice}")
    return lines


def _mends_the_hedge(
    remedy: Remedy, program: TwoStageProgram, optimiser: Optimiser
) -> bool:
    """Return whether the hedge has a plan once the scenario has a remedy's changes.

    It may not, since a future's own changes come later, and other futures count too.
    """
    try:
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            scenario = change(program.scenario, remedy.changes)
            futures = load_futures(program.futures.written, scenario)
        mended = TwoStageProgram.build(scenario, futures, optimiser.deadline)
        return optimiser.find_feasible(mended.extensive_form()).found
    except (InputError, SolverError, AuditError, OutOfTime):
        return False


def _in_conflict(program: TwoStageProgram, optimiser: Optimiser) -> list[str]:
    """Return a minimal set of futures that no first stage suits; later ones first."""
    order = list(program.frameworks)
    optimiser = titled(optimiser, "expected cost")

    def conflict(names: list[str]) -> bool:
        if len(names) == 1 or optimiser.deadline.has_passed():
            return False
        problem = program.restricted_to(sorted(names, key=order.index)).extensive_form()
        return optimiser.find_feasible(problem).status == "infeasible"

    return sorted(minimal_subset(order[::-1], conflict), key=order.index)
