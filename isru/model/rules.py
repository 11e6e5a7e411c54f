"""Checks on what a user adds to a model: it must be linear, and of that model."""

from collections.abc import Iterable, Iterator
from numbers import Real
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.constraints import Equality, Inequality, NonNeg, NonPos, Zero
from scipy import sparse

from isru.errors import InputError
from isru.model.framework import Framework

LINEAR_CONSTRAINTS = (Equality, Inequality, NonNeg, NonPos, Zero)
ALLOWED_ATTRIBUTES = {"nonneg", "nonpos", "pos", "neg", "integer", "boolean", "bounds"}
HOW_TO_LINEARISE = (
    "write a product, abs, min or max with a variable and rows of your own"
)


def register(framework: Framework) -> None:
    """Mark a model's variables, so that their use in another model can be refused.

    A constraint on them would have no effect there.
    """
    for variable in variables(framework.constraints):
        variable.of_a_model = True


def variables(constraints: Iterable[cp.Constraint]) -> set[cp.Variable]:
    """Return the variables that appear in these constraints."""
    return {variable for each in constraints for variable in each.variables()}


def added_constraints(framework: Framework, constraints: Any) -> list[cp.Constraint]:
    """Check and return the constraints that are not the framework's own."""
    if not isinstance(constraints, Iterable):
        raise InputError("constraints: must be a list; add to it with += [row]")
    own = {id(constraint) for constraint in framework.constraints}
    given = {id(constraint) for constraint in constraints}
    if not own <= given:
        raise InputError(
            "constraints: some of the model's own rows are gone; add yours with +="
        )
    rules = [_as_constraint(rule) for rule in constraints if id(rule) not in own]
    ours = variables(framework.constraints)
    problems = []
    for number, rule in enumerate(rules, start=1):
        for fault in _constraint_faults(rule, ours):
            problems.append(f"added rule {number}: {fault}")
    if problems:
        raise InputError(*dict.fromkeys(problems))  # without repeats
    return rules


def checked_objective(framework: Framework, expression: Any) -> cp.Expression:
    """Check that an expression can be minimised, and return it as a cvxpy one."""
    if isinstance(expression, Real) and not isinstance(expression, bool):
        expression = cp.Constant(float(expression))
    if not isinstance(expression, cp.Expression) or expression.size != 1:
        raise InputError(
            "minimise: must be one cvxpy expression, such as model.drawn(item); "
            f"got {_describe(expression)}"
        )
    faults = _expression_faults(expression, variables(framework.constraints))
    problems = [f"minimise: {fault}" for fault in faults]
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return expression


def _as_constraint(rule: Any) -> Any:
    """Turn True or False into a constraint that always or never holds.

    Python itself evaluates a comparison without variables, such as ``sum([]) <= 4``.
    """
    if isinstance(rule, bool | np.bool_):
        return cp.Constant(float(rule)) >= 1
    return rule


def _describe(thing: Any) -> str:
    """Return the shape of an array, or the name of any other type, for a message."""
    shape = getattr(thing, "shape", ())
    return f"{shape} values" if shape else type(thing).__name__


def _constraint_faults(rule: Any, ours: set[cp.Variable]) -> Iterator[str]:
    """Yield each reason why a rule is not a linear constraint of this model."""
    if not isinstance(rule, cp.Constraint):
        yield f"must be a cvxpy constraint with <=, >= or ==; got {_describe(rule)}"
    elif not isinstance(rule, LINEAR_CONSTRAINTS):
        yield f"is not linear: it is of the kind {type(rule).__name__}"
    else:
        for side in rule.args:
            yield from _expression_faults(side, ours)


def _expression_faults(
    expression: cp.Expression, ours: set[cp.Variable]
) -> Iterator[str]:
    """Yield each reason why an expression is not a linear one of this model."""
    if not expression.is_affine() or expression.is_complex():
        yield f"is not linear; {HOW_TO_LINEARISE}"
    for variable in expression.variables():
        if hasattr(variable, "of_a_model") and variable not in ours:
            yield "uses a quantity of another Model"
        for name, setting in variable.attributes.items():
            if name not in ALLOWED_ATTRIBUTES and setting not in (None, False):
                yield f"has a {name} variable; use real, integer or boolean ones"
    for constant in (*expression.constants(), *expression.parameters()):
        value = constant.value
        if value is None:
            yield f"has a parameter, {constant.name()}, with no value"
        elif np.isnan(value.data if sparse.issparse(value) else value).any():
            yield "has a number that is NaN"
