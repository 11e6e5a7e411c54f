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

LINEAR_ROWS = (Equality, Inequality, NonNeg, NonPos, Zero)
PLAIN_ATTRIBUTES = {"nonneg", "nonpos", "pos", "neg", "integer", "boolean", "bounds"}
HOW_TO_MEND = "write a product, abs, min or max with a variable and rows of your own"


def register(framework: Framework) -> None:
    """Mark a model's variables, since in another model a row on them binds nothing."""
    for variable in variables(framework.constraints):
        variable.of_a_model = True


def variables(rows: Iterable[cp.Constraint]) -> set[cp.Variable]:
    return {variable for row in rows for variable in row.variables()}


def added(framework: Framework, constraints: Any) -> list[cp.Constraint]:
    """The rows that are not the framework's own."""
    if not isinstance(constraints, Iterable):
        raise InputError("constraints: must be a list; add to it with += [row]")
    own = {id(row) for row in framework.constraints}
    if not own <= {id(row) for row in constraints}:
        raise InputError(
            "constraints: some of the model's own rows are gone; add yours with +="
        )
    rows = [
        # Python decides a row without variables, such as sum([]) <= 4, by itself.
        cp.Constant(float(row)) >= 1 if isinstance(row, bool | np.bool_) else row
        for row in constraints
        if id(row) not in own
    ]
    ours = variables(framework.constraints)
    problems = [
        f"added rule {number}: {fault}"
        for number, row in enumerate(rows, start=1)
        for fault in _row_faults(row, ours)
    ]
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return rows


def objective(framework: Framework, expression: Any) -> cp.Expression:
    """The expression, if it can be minimised."""
    if isinstance(expression, Real) and not isinstance(expression, bool):
        expression = cp.Constant(float(expression))
    if not isinstance(expression, cp.Expression) or expression.size != 1:
        raise InputError(
            "minimise: must be one cvxpy expression, such as model.drawn(item); "
            f"got {_described(expression)}"
        )
    if faults := list(_faults(expression, variables(framework.constraints))):
        raise InputError(*(f"minimise: {fault}" for fault in dict.fromkeys(faults)))
    return expression


def _described(thing: Any) -> str:
    shape = getattr(thing, "shape", ())
    return f"{shape} values" if shape else type(thing).__name__


def _row_faults(row: Any, ours: set[cp.Variable]) -> Iterator[str]:
    if not isinstance(row, cp.Constraint):
        yield f"must be a cvxpy constraint with <=, >= or ==; got {_described(row)}"
    elif not isinstance(row, LINEAR_ROWS):
        yield f"is not linear: it is of the kind {type(row).__name__}"
    else:
        for side in row.args:
            yield from _faults(side, ours)


def _faults(expression: cp.Expression, ours: set[cp.Variable]) -> Iterator[str]:
    if not expression.is_affine() or expression.is_complex():
        yield f"is not linear; {HOW_TO_MEND}"
    for variable in expression.variables():
        if hasattr(variable, "of_a_model") and variable not in ours:
            yield "uses a quantity of another Model"
        for name, setting in variable.attributes.items():
            if name not in PLAIN_ATTRIBUTES and setting not in (None, False):
                yield f"has a {name} variable; use real, integer or boolean ones"
    for constant in (*expression.constants(), *expression.parameters()):
        value = constant.value
        if value is None:
            yield f"has a parameter, {constant.name()}, with no value"
        elif np.isnan(value.data if sparse.issparse(value) else value).any():
            yield "has a number that is NaN"
