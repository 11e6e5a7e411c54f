"""The checks that need the model, which ``isru.audit`` never sees.

The audit shows that a plan is feasible and what it costs. A bound is of the model, so
it holds for plans only if the model prices them alike.
"""

from collections.abc import Collection, Sequence
from typing import Any

import cvxpy as cp
import numpy as np

from isru.model.expressions import evaluate
from isru.model.framework import Framework
from isru.model.rules import LINEAR_CONSTRAINTS, name_of, variables
from isru.solver.read_plan import read_rows

TOLERANCE = 1e-7  # of the sizes of the terms of a cost or a constraint, added up
MOST_SAMPLED = 500  # entries of one variable, in the sample of options


def cost_faults(framework: Framework, costs: Collection[float], what: str) -> list[str]:
    """Compare a plan's costs with the model's, at the values that it was read from."""
    minimised = float(np.sum(framework.cost_usd.value))
    audited = sum(costs)
    tolerance = TOLERANCE * sum(map(abs, costs)) + 1e-6
    if abs(minimised - audited) <= tolerance:
        return []
    return [
        f"the model's cost of {what} is {minimised:,.2f}, "
        f"but it works out at {audited:,.2f}"
    ]


def option_cost_faults(framework: Framework) -> list[str]:
    """Compare the two costs of taking one unit of every load, purchase and sale.

    An option that the model overprices is left out of the plan, so the plan's own cost
    cannot show that fault. This overwrites the values of the model's variables.
    """
    flows = framework.flows
    for variable in variables(framework.constraints):
        variable.save_value(np.zeros(variable.shape))
    for variable in framework.development.developed.values():
        variable.save_value(np.ones(()))

    # The mass and the price of a designed type depend on other variables.
    fixed_items = flows.columns.index.keys() - framework.designs.keys()
    one_each = flows.columns.vector(dict.fromkeys(fixed_items, 1.0))
    sample = framework.launchers.bought.by_variable(1.0)
    for amounts in (flows.load, flows.drawn, framework.sales.sold):
        sample |= amounts.by_variable(one_each)
    for variable, ones in sample.items():
        chosen = np.linspace(0, len(ones) - 1, min(len(ones), MOST_SAMPLED)).astype(int)
        variable.save_value(ones * np.isin(np.arange(len(ones)), chosen))
    costs = [usd for *_, usd in read_rows(framework, has_rules=False)["costs"]]
    return cost_faults(framework, costs, "one unit of each option")


def broken_rules(rules: Sequence[cp.Constraint]) -> list[str]:
    """Return a line for each of a user's constraints that the values violate.

    The solver saw them only as scaled matrices, in which a coefficient can be lost.
    """
    faults = []
    for number, rule in enumerate(rules, start=1):
        violation = np.asarray(rule.residual)
        if not violation.any():
            continue
        side = rule.expr if isinstance(rule, LINEAR_CONSTRAINTS) else rule.args[0]
        size = evaluate(side, _size_of, after_each=abs)
        if not np.all(violation <= TOLERANCE * size):  # negated, so NaN is a fault
            faults.append(
                f"{name_of(number, rule)}: is violated by {violation.max():.6g}; "
                "are some of its numbers tiny or huge beside the others?"
            )
    return faults


def _size_of(variable: cp.Variable) -> Any:
    """Return the size that a variable's rounding error is a share of.

    An integer has no such error, so a big-M whose binary is 0 excuses nothing.
    """
    size = np.abs(variable.value)
    if variable.attributes["integer"] or variable.attributes["boolean"]:
        return size
    return size.max(initial=1.0)
