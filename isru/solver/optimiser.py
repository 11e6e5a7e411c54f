"""Routes to an audited plan, fastest first. Where one fails the next takes over, and the plan says so."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from isru import audit
from isru.errors import AuditError, Inconclusive, SolverError
from isru.milp import highs, other_solvers
from isru.milp.integrality import Method, loosened
from isru.milp.objective_scaling import Prices, minimise
from isru.milp.program import Program
from isru.milp.state import Watch
from isru.model.framework import Framework
from isru.plan import Objective, Plan, Status
from isru.solver.options import Options
from isru.solver.problem import Answer, Task
from isru.solver.tables import read_tables
from isru.solver.tie_break import cheapen, tidy


class Route(NamedTuple):
    name: str
    rows: list[cp.Constraint]
    method: Method
    gives_bound: bool = True


def routes(task: Task, options: Options) -> Iterator[Route]:
    tuned = None
    if options.formulation == "tuned" and find_spec("isru.search"):
        from isru.search.strategy import Tuned

        tuned = Tuned(task.frameworks, options.threads)
    rows = tuned.rows if tuned else []
    if options.solver != "HIGHS":
        method = partial(
            other_solvers.search, name=options.solver, threads=options.threads
        )
        yield Route(
            options.solver, rows, method, options.solver in other_solvers.WITH_LIMITS
        )
    elif tuned:
        yield Route("the tuned search", rows, tuned.search)
    plain = partial(highs.search, threads=options.threads)
    yield Route("HiGHS alone", [], plain)
    yield Route("HiGHS with tight tolerances", [], partial(plain, **highs.CAREFUL))


def optimise(task: Task, options: Options, watch: Watch, tidied: bool = True) -> Answer:
    failures: list[tuple[str, Exception]] = []
    for route in routes(task, options):
        try:
            answer = _take(route, task, watch.part(), tidied)
        except (Inconclusive, AuditError) as failure:
            failures.append((route.name, failure))
            continue
        notes = [
            f"{name} failed, so {route.name} took over: {_one_line(error)}"
            for name, error in failures
        ]
        return replace(answer, notes=(*notes, *answer.notes))
    tried = "".join(f"\n{name}: {_one_line(error)}" for name, error in failures)
    if all(isinstance(error, AuditError) for _, error in failures):
        raise failures[-1][1]
    raise SolverError(
        f"no search gave a plan that can be trusted; are some numbers tiny beside the others?{tried}"
    )


def _one_line(error: Exception) -> str:
    return " ".join(str(error).splitlines()[:2])


def _take(route: Route, task: Task, watch: Watch, tidied: bool) -> Answer:
    of_cost, compiling = task.objective is None, time.monotonic()
    program = task.compiled(route.rows)
    reserve = min(
        8 * (time.monotonic() - compiling), watch.left() / 2
    )  # for tidying and the audit
    watch.deadline -= reserve
    if of_cost:
        on_offer = task.on_offer_usd
        watch.shift = (
            min(on_offer, _ample_revenue(task, program, watch)) if on_offer else 0.0
        )
        program = replace(program, offset=program.offset + watch.shift)
        watch.prove(watch.shift - on_offer)  # no price is negative
    priced = minimise(program, route.method, watch)
    if not (watch.proved() or watch.stopped()):
        raise Inconclusive("it could not close the gap")
    interrupted = watch.console.interrupted and not watch.proved()
    if (x := watch.best) is None:
        return Answer(
            "infeasible" if watch.bound == math.inf else "no_plan", interrupted
        )
    if watch.bound > watch.cost + 1e-5 * abs(watch.cost) + 100 * watch.noise:
        raise Inconclusive("its bound is above a plan that it found")
    status: Status = "optimal" if watch.proved() else "time_limit"

    watch.deadline += reserve / 2
    if not of_cost:
        priced, x = cheapen(task.frameworks[0], priced, x, watch)
    for values in (
        (tidy(task.frameworks, priced, x, watch), x) if tidied else (x,)
    ):  # untidied is the way back
        program.store(values)
        plans = [
            _read(framework, task.has_rules or not of_cost, status, interrupted)
            for framework in task.frameworks
        ]
        if not (
            faults := [fault for plan in plans for fault in audit.faults(plan)]
            or task.joint_faults(plans)
        ):
            break
    else:
        raise AuditError("the plan failed its audit:\n" + "\n".join(faults))

    cost = sum(
        p * (plan.total_cost_usd or 0.0)
        for p, plan in zip(task.probabilities.values(), plans, strict=True)
    )
    value = cost if of_cost else program.objective(values)
    bound = (
        min(watch.bound - watch.shift, value)
        if route.gives_bound and watch.bound > -math.inf
        else None
    )
    notes = (
        ()
        if route.gives_bound
        else (f"{route.name} used its own gap and gave no bound",)
    )
    answer = Answer(status, interrupted, plans, notes=notes)
    return (
        replace(answer, lower_bound_usd=bound)
        if of_cost
        else replace(answer, objective=Objective(value, bound))
    )


def _read(
    framework: Framework, has_rules: bool, status: Status, interrupted: bool
) -> Plan:
    tables = read_tables(framework, has_rules)
    cost = float(tables["costs"]["cost_usd"].sum())
    plan = Plan(
        framework.flows.scenario, status, cost, None, tables, interrupted=interrupted
    )
    return replace(plan, warnings=tuple(_at_caps(plan)))


def _ample_revenue(task: Task, program: Program, watch: Watch) -> float:
    """Twice what the relaxation earns, which is more than any plan can gain.

    The search adds the sales on offer to the cost, so that its gap is a share of something positive. Against a
    market of 1e9 kg, written for "no limit", any plan would be within that gap. So it adds no more than this.
    """
    relaxed = Prices.suiting(program, program.cost.min()).applied(loosened(program))
    if (x := highs.solve_linear(relaxed, watch.left() / 4)) is None:
        return math.inf
    program.store(x)
    return 2 * sum(
        p * float(np.sum(framework.sales.revenue.value))
        for framework, p in task.probabilities.items()
    )


def _at_caps(plan: Plan) -> list[str]:
    sites, plants = plan.scenario.sites, plan.scenario.plants
    return [
        f"{name} sits at its max_mass_kg of {mass:,.0f}, so that cap may be deciding the answer"
        for name, mass in plan.plant_mass_kg.items()
        if sites[name].mass_kg is None
        and mass >= plants[sites[name].plant].max_mass_kg * (1 - 1e-6)
    ]
