"""From a scenario or a model to an audited plan."""

import math
import platform
import time
from dataclasses import asdict, replace
from functools import cache, partial
from importlib.metadata import version

import cvxpy as cp

from isru.diagnosis import reachability as diagnosis
from isru.diagnosis import remedies as mends
from isru.diagnosis import shortfall
from isru.errors import InputError, Unbounded
from isru.milp.state import Console, Watch
from isru.model import rules
from isru.model.framework import Framework
from isru.model.interface import Model
from isru.plan import Plan
from isru.scenario import Scenario, money
from isru.solver import fixed_decisions as commitments
from isru.solver.optimiser import optimise
from isru.solver.options import Options
from isru.solver.problem import Task

DIAGNOSIS_SECONDS = 60.0
MEND_SECONDS = 15.0  # of those, for trying changes that may give a plan
MOST_RULES_TRIED = 30  # in the search for those that leave no plan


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
    until_day: float | None = None,
    progress: bool | None = None,
    minimise: cp.Expression | None = None,
) -> Plan:
    """Find the cheapest plan for a scenario or a :class:`Model`, and audit it. If there is none, the result says why.

    The search stops when the cost is proved to be within ``gap`` of the optimum, after
    ``time_limit`` seconds in all, or at Ctrl-C. ``formulation="plain"`` hands the paper's own form
    to the solver. With ``follow`` and ``until_day``, that plan's decisions before the day are held
    fixed. ``progress`` forces the progress line on or off. With ``minimise``, an expression of the
    model takes the place of the cost, and the gap is of that expression.
    """
    started = time.monotonic()
    options = Options(gap, time_limit, threads, solver, formulation, seed)
    if not isinstance(scenario, Scenario | Model):
        kind = type(scenario).__name__
        raise InputError(
            f"solve needs a Scenario or a Model, not {kind}; read a file with isru.load"
        )
    if minimise is not None and not isinstance(scenario, Model):
        raise InputError(
            "minimise: needs the Model that the expression is of; pass that in place of the scenario"
        )
    if (follow is None) != (until_day is None):
        raise InputError("follow and until_day go together")

    job = Job(
        options, started + (options.time_limit or math.inf), follow, until_day or 0.0
    )
    with job.console.running(progress):
        model = scenario if isinstance(scenario, Model) else Model(scenario)
        plan = job.best_plan(model, model.cost_usd if minimise is None else minimise)
    record = asdict(options)
    if follow:
        record |= {
            "follow": follow.scenario.fingerprint(),
            "until_day": float(job.until_day),
        }
    return replace(
        plan,
        seconds=time.monotonic() - started,
        options=record,
        versions=dict(versions()),
    )


class Job:
    """The searches of one call: for the plan, and then for why there is none."""

    def __init__(
        self, options: Options, deadline: float, follow: Plan | None, until_day: float
    ) -> None:
        self.options, self.deadline, self.follow, self.until_day = (
            options,
            deadline,
            follow,
            until_day,
        )
        self.console = Console()

    def best_plan(self, model: Model, objective: cp.Expression) -> Plan:
        framework = model.framework
        added = rules.added(framework, model.constraints)
        objective = rules.objective(framework, objective)
        try:
            plan = self._search(framework, objective, added, self.options.gap)
        except Unbounded:
            if (plan := self.any_plan(framework, added)).found:
                raise InputError(
                    "minimise: the expression has no least value; add a rule that limits it"
                ) from None
        if plan.status == "infeasible":
            if self.options.time_limit is None:
                self.deadline = time.monotonic() + DIAGNOSIS_SECONDS
            plan = self.explained(plan, framework, added)
        if plan.status == "no_plan":
            plan = replace(
                plan,
                warnings=(
                    *plan.warnings,
                    diagnosis.what_to_try(plan.scenario, plan.interrupted),
                ),
            )
        if not plan.found:  # values from an earlier solve, or from the diagnosis, would pass for a plan's
            for variable in rules.variables([*framework.constraints, *added]):
                variable.value = None
        return replace(plan, added_rules=len(added))

    def _search(
        self,
        framework: Framework,
        objective: cp.Expression,
        added: list[cp.Constraint],
        gap: float,
        tidied: bool = True,
    ) -> Plan:
        held = (
            commitments.follow(framework, self.follow, self.until_day)
            if self.follow
            else []
        )
        in_its_unit = partial(
            money.format_cost, unit=framework.flows.scenario.cost_unit
        )
        of_cost = objective is framework.cost_usd
        self.console.shown = in_its_unit if of_cost else "{:,.0f}".format
        watch = Watch(gap, self.deadline, self.options.seed, self.console)
        task = Task(
            {framework: 1.0},
            [*added, *held],
            None if of_cost else objective,
            has_rules=bool(added),
        )
        return optimise(task, self.options, watch, tidied).only_plan(
            framework.flows.scenario
        )

    def any_plan(self, framework: Framework, added: list[cp.Constraint]) -> Plan:
        return self._search(framework, framework.cost_usd, added, gap=1.0, tidied=False)

    def explained(
        self, plan: Plan, framework: Framework, added: list[cp.Constraint]
    ) -> Plan:
        if added and (without := self.any_plan(framework, [])).status != "infeasible":
            if without.found:
                return replace(
                    plan,
                    causes=(
                        diagnosis.blame_rules(self._rules_to_blame(framework, added)),
                    ),
                )
            return replace(
                plan,
                warnings=(
                    "time ran out before it was known whether the added rules are the cause",
                ),
            )
        elastic = Framework(shortfall.elastic(plan.scenario))
        least = self._search(
            elastic, elastic.cost_usd, [], self.options.gap, tidied=False
        )
        short = shortfall.shortfalls(plan.scenario, least) if least.found else ()
        causes = diagnosis.causes(
            plan.scenario, short, partial(self._mends, plan.scenario)
        )
        unproved = {
            "time_limit": (
                "the search for the least shortfall was cut short, so a smaller one may exist",
            ),
            "no_plan": (
                "the search for the least shortfall was cut short before it found one",
            ),
            "infeasible": ("even with every demand dropped there is no plan",),
        }.get(least.status, ())
        if self.follow and least.status == "infeasible":
            causes += (
                f"this scenario does not allow what the followed plan did before day {self.until_day:g}",
            )
        if added:
            causes += ("there is no plan even if the added rules are left out",)
        return replace(
            plan, shortfalls=short, causes=causes, warnings=plan.warnings + unproved
        )

    def _mends(self, scenario: Scenario, routes_first: bool) -> list[str]:
        if self.follow:  # a change to the hardware would come too late for the decisions that are held
            return []
        deadline, options = (
            min(self.deadline, time.monotonic() + MEND_SECONDS),
            Options(formulation="plain"),
        )

        def any_plan(eased: Scenario) -> Plan:
            if (watch := Watch(1.0, deadline, console=self.console)).stopped():
                return Plan(eased, "no_plan")
            return optimise(
                Task({Framework(eased): 1.0}), options, watch, tidied=False
            ).only_plan(eased)

        return mends.find(scenario, any_plan, routes_first)

    def _rules_to_blame(
        self, framework: Framework, added: list[cp.Constraint]
    ) -> list[int]:
        """Drops each rule in turn, for good if there is still no plan. Returns the numbers of those left."""
        numbers = list(range(1, len(added) + 1))
        for number in numbers.copy() if 1 < len(added) <= MOST_RULES_TRIED else ():
            others = [other for other in numbers if other != number]
            if (
                others
                and self.any_plan(
                    framework, [added[other - 1] for other in others]
                ).status
                == "infeasible"
            ):
                numbers = others
        return numbers


@cache
def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {
        name: version(name) for name in ("isru", "cvxpy", "highspy")
    }
