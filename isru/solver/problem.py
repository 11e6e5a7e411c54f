"""What one search is asked, and what it answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import cvxpy as cp

from isru.milp.program import Program, compile_program
from isru.milp.scaling import scaled
from isru.model.framework import Framework
from isru.plan import Objective, Plan, Status
from isru.scenario import Scenario
from isru.scenario.money import on_offer_usd
from isru.scenario.sizes import typical_mass_kg


@dataclass(frozen=True)
class Task:
    """Minimise over one framework, or over one for each future, with some more rows."""

    probabilities: dict[Framework, float]
    rows: Sequence[cp.Constraint] = ()
    objective: cp.Expression | None = None  # in place of the cost
    has_rules: bool = False  # whether a row may ask for a plant that is of no use
    joint_faults: Callable[[list[Plan]], list[str]] = field(
        default=lambda plans: []
    )  # beyond each plan's audit

    @property
    def frameworks(self) -> list[Framework]:
        return list(self.probabilities)

    @property
    def on_offer_usd(self) -> float:
        return sum(
            p * on_offer_usd(framework.flows.scenario)
            for framework, p in self.probabilities.items()
        )

    def compiled(self, more_rows: Sequence[cp.Constraint] = ()) -> Program:
        cost = cp.sum(
            [p * framework.cost_usd for framework, p in self.probabilities.items()]
        )
        own_rows = [
            row for framework in self.frameworks for row in framework.constraints
        ]
        program = compile_program(
            cost if self.objective is None else self.objective,
            [*own_rows, *self.rows, *more_rows],
        )
        return scaled(
            program,
            min(
                typical_mass_kg(framework.flows.scenario)
                for framework in self.frameworks
            ),
        )


@dataclass(frozen=True)
class Answer:
    """An audited plan for each framework, or none. The status and the bound are of them all together."""

    status: Status
    interrupted: bool = False
    plans: Sequence[Plan] = ()
    lower_bound_usd: float | None = None
    objective: Objective | None = None
    notes: tuple[str, ...] = ()

    def only_plan(self, scenario: Scenario) -> Plan:
        """The answer to a task of one framework."""
        plan = (
            self.plans[0]
            if self.plans
            else Plan(scenario, self.status, interrupted=self.interrupted)
        )
        warnings = (*self.notes, *plan.warnings)
        return replace(
            plan,
            lower_bound_usd=self.lower_bound_usd,
            objective=self.objective,
            warnings=warnings,
        )
