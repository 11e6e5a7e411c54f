"""Why a hedge has no plan."""

from dataclasses import replace

from isru.diagnosis.explain import explain, what_to_try, with_time_to_diagnose
from isru.diagnosis.minimal_subset import minimal_subset
from isru.hedging.result import Hedge
from isru.hedging.two_stage import TwoStageProgram, titled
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
    warnings = list(hedge.warnings)
    shortfalls = {}
    for name in unmet[:MOST_EXPLAINED]:
        plan = explain(alone[name], optimiser, program.frameworks[name])
        causes += [f"in '{name}', {cause}" for cause in plan.causes]
        warnings += [f"in '{name}', {warning}" for warning in plan.warnings]
        if plan.shortfalls:
            shortfalls[name] = plan.shortfalls

    if any(plan.status == "no_plan" for plan in alone.values()):
        warnings.append(
            "the search was stopped before each future had been tried alone"
        )
    elif not unmet:
        names = ", ".join(f"'{name}'" for name in _in_conflict(program, optimiser))
        early = f"no decisions before day {hedge.known_on_day:g}"
        causes.append(f"each future has a plan, but {early} suit all of {names}")
    return replace(
        hedge, shortfalls=shortfalls, causes=tuple(causes), warnings=tuple(warnings)
    )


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
