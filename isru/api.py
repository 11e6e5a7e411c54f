"""``isru.solve``: the core, joined to the optional speed-ups and diagnosis."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from importlib.util import find_spec

import cvxpy as cp

from isru.errors import InputError, Unbounded
from isru.model import rules
from isru.model.interface import Model
from isru.plan import Plan
from isru.scenario import Scenario
from isru.scenario.fields import day_argument
from isru.solver.fixed_decisions import keep_plan
from isru.solver.optimiser import MakeSpeedUp, or_with_warning, start_optimiser
from isru.solver.options import Options
from isru.solver.problem import Problem, single_plan

UNBOUNDED = "minimise: the expression has no least value; add a constraint to bound it"
DIAGNOSIS = "the search for the reason why there is no plan"


def solve(
    scenario: Scenario | Model,
    *,
    gap: float = 1e-4,
    time_limit: float | None = None,
    threads: int = 1,
    solver: str = "HIGHS",
    formulation: str = "tuned",
    seed: int = 0,
    follow: Plan | None = None,
    until_day: float | date | str | None = None,
    progress: bool | None = None,
    minimise: cp.Expression | None = None,
    start: Plan | None = None,
) -> Plan:
    """Find the cheapest plan for a campaign, and audit it.

    The search stops when the gap is proved, at the time limit, or at Ctrl-C. If there
    is no plan, the result says why.

    Parameters
    ----------
    scenario : Scenario or Model
        The campaign. Pass a :class:`Model` to add constraints of your own.
    gap : float
        Stop once the cost is proved to be within this share of the optimum.
    time_limit : float, optional
        The seconds that the whole call may take. By default there is no limit.
    threads : int
        The number of cores that the search may use.
    solver : str
        Any installed mixed-integer solver that cvxpy has. Only ``HIGHS``, ``SCIP``,
        ``GUROBI`` and ``SCIPY`` take the gap and the time limit, and give a bound.
    formulation : str
        ``tuned`` adds our speed-ups, and ``plain`` hands the paper's own form to the
        solver. Both have the same optimum.
    seed : int
        The random seed of HiGHS or Gurobi.
    follow : Plan, optional
        An earlier plan whose decisions are held fixed before ``until_day``, as when
        you plan again after a failure. Nothing else is bought, flown, sold or built
        before that day. Development is paid on day 0, so the new plan pays for the
        same types as the earlier one, and cannot use another that needs development.
        It may keep a surplus that the earlier plan dropped, and may resize a designed
        type of which none has been bought yet.
    until_day : float or date, optional
        The first day on which the new plan may differ from ``follow``. It may be a date
        if the scenario has a ``start_date``.
    progress : bool, optional
        Whether to show a progress line. By default it shows in a terminal or a live
        notebook.
    minimise : cvxpy.Expression, optional
        An expression of the :class:`Model` that takes the place of the cost. The gap
        is then of that expression, and ties go to the cheaper plan.
    start : Plan, optional
        A plan to start the search from, such as one for a narrower or a neighbouring
        scenario. If its decisions are feasible here, the result is never worse than
        they are. If not, the result has a warning, and the search runs without it.

    Returns
    -------
    Plan
        The result, whose ``status`` says whether it has a plan and whether that plan
        was proved best.

    Raises
    ------
    InputError
        If an argument or an added constraint is not valid, or if ``minimise`` has no
        least value.
    SolverError
        If the solver fails, or no search gives an answer that can be trusted.
    AuditError
        If the plan of every search fails its audit, or violates an added constraint.
    MemoryError
        If memory runs out before any plan is found.

    Examples
    --------
    >>> import isru
    >>> plan = isru.solve(isru.example("starter"))
    >>> plan.status
    'optimal'
    >>> round(plan.total_cost_usd / 1e6)
    380
    """
    options = Options(gap, time_limit, threads, solver, formulation, seed)
    _check_arguments(scenario, minimise, follow, until_day, start)

    with start_optimiser(options, progress, tuned_search()) as optimiser:
        model = scenario if isinstance(scenario, Model) else Model(scenario)
        added, objective = _additions(model, minimise)
        followed = None
        if follow is not None:
            start_date = model.scenario.start_date
            followed = follow, day_argument("until_day", until_day, start_date)
        problem = single_plan(model.framework, added, followed, objective)
        problem, notes = _with_start(problem, start)
        try:
            plan = optimiser.optimise(problem)
        except Unbounded:
            plan = optimiser.find_feasible(
                single_plan(model.framework, added, followed)
            )
            if plan.found:
                raise InputError(UNBOUNDED) from None

        if not plan.found:
            if has_feature("diagnosis"):
                from isru.diagnosis.explain import explain

                why = partial(
                    explain, plan, optimiser, model.framework, added, followed
                )
                plan = or_with_warning(plan, why, DIAGNOSIS)
            _clear_values([*model.framework.constraints, *added])

    plan = replace(optimiser.stamp(plan), added_rules=len(added))
    plan = replace(plan, warnings=(*notes, *plan.warnings))
    if start:
        plan.options["start"] = start.scenario.fingerprint()
    if followed:
        plan.options["follow"] = followed[0].scenario.fingerprint()
        plan.options["until_day"] = followed[1]
    return plan


def has_feature(folder: str) -> bool:
    """Return whether an optional folder of the package is there."""
    found = find_spec(f"isru.{folder}")
    # A deleted folder may leave its __pycache__ behind, which has no origin.
    return found is not None and found.origin is not None


def tuned_search() -> MakeSpeedUp | None:
    """Return the speed-ups of ``search/``, or None if that folder has been deleted."""
    if not has_feature("search"):
        return None
    from isru.search.strategy import TunedSearch

    return TunedSearch


def _check_arguments(
    scenario: object, minimise: object, follow: object, until_day: object, start: object
) -> None:
    if not isinstance(scenario, Scenario | Model):
        raise InputError(
            f"solve needs a Scenario or a Model, not {type(scenario).__name__}; "
            "read a file with isru.load"
        )
    if minimise is not None and not isinstance(scenario, Model):
        raise InputError(
            "minimise: needs the Model that the expression is of; "
            "pass that in place of the scenario"
        )
    if (follow is None) != (until_day is None):
        raise InputError("follow and until_day go together")
    for name, plan in (("follow", follow), ("start", start)):
        if plan is not None and not isinstance(plan, Plan):
            raise InputError(
                f"{name}: must be a Plan, not {type(plan).__name__}; "
                "read a saved one with isru.load_plan"
            )


def _with_start(
    problem: Problem[Plan], start: Plan | None
) -> tuple[Problem[Plan], list[str]]:
    """Return the problem with its start, or as it was with a warning that says why."""
    if start is None:
        return problem, []
    if not start.found:
        return problem, ["start: it holds no plan, so it was not used"]
    try:
        return replace(problem, start=keep_plan(problem.frameworks[0], start)), []
    except KeyError as missing:
        lacks = f"start: the plan uses {missing}, which this scenario lacks"
        return problem, [f"{lacks}, so it was not used"]


def _additions(
    model: Model, minimise: cp.Expression | None
) -> tuple[list[cp.Constraint], cp.Expression | None]:
    """Return the added constraints, and the objective unless it is the usual cost."""
    wanted = model.cost_usd if minimise is None else minimise
    framework = model.framework
    added, objective = rules.checked_additions(framework, model.constraints, wanted)
    return added, None if wanted is framework.cost_usd else objective


def _clear_values(constraints: Sequence[cp.Constraint]) -> None:
    """Clear values left by an earlier solve, which would pass for those of a plan."""
    for variable in rules.variables(constraints):
        variable.value = None
