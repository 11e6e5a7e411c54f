"""Spacecraft and tanks that the model sizes (Eqs. 28 and 33-37)."""

from dataclasses import dataclass, field

import cvxpy as cp
import numpy as np

from isru.model.amounts import Amounts, placement
from isru.model.flows import Flows
from isru.model.scale import Structure
from isru.scenario.curves import design_curves
from isru.scenario.money import discount


def product(
    bit: cp.Expression, factor: cp.Expression, M: float, name: str = "P"
) -> tuple[cp.Variable, list[cp.Constraint]]:
    """Return P, and the constraints of Eqs. (34)-(37) that make it factor * bit.

    They are exact if the factor is between 0 and M.
    """
    P = cp.Variable(bit.shape, name=name, nonneg=True)  # Eq. (37)
    return P, [
        P <= M * bit,  # Eq. (34)
        P <= factor,  # Eq. (35)
        P >= factor - M * (1 - bit),  # Eq. (36)
    ]


class BinaryExpansion:
    """A column of integers written in binary digits, so that ``product`` applies."""

    def __init__(self, amounts: Amounts, column: int) -> None:
        self.rows = np.flatnonzero(amounts.upper[:, column])
        self.number = amounts.at(self.rows, column)
        digits = [int(most).bit_length() for most in amounts.upper[self.rows, column]]
        row_of_bit = np.repeat(np.arange(len(digits)), digits)
        powers = np.concatenate([2.0 ** np.arange(length) for length in digits])
        self.bits = cp.Variable(len(powers), boolean=True)
        self.weights = placement(row_of_bit, len(digits)).multiply(powers).tocsr()
        self.constraints = [self.number == self.weights @ self.bits]

    def times(self, factor: cp.Expression, M: float, name: str) -> cp.Expression:
        """Return number * factor, and add the constraints of that product."""
        P, constraints = product(self.bits, factor, M, name)
        self.constraints += constraints
        return self.weights @ P


@dataclass
class Fleet:
    """All the units of one designed type."""

    cost: cp.Expression
    constraints: list[cp.Constraint] = field(default_factory=list)
    prices: cp.Expression | None = None  # of the units in each draw, if it is sized


def fleet(flows: Flows, name: str, design: Structure) -> Fleet:
    """Return the cost of a type's units, and constraints that give them one design.

    The units are a supply, as in Eq. (28), and each has the capacity of Eq. (33).
    """
    column = flows.columns.index[name]
    one_unit = flows.columns.vector({name: 1})
    discounts = discount(flows.scenario, flows.draw_days)
    if name not in flows.columns.sized:
        discounted_units = flows.drawn.total(np.outer(discounts, one_unit))
        return Fleet(design.cost * discounted_units)

    drawn = flows.drawn.total(one_unit)
    offered = flows.drawn.upper[:, column]
    most = offered.sum()
    constraints = [
        *design.constraints,
        design.made <= drawn,  # the design is made if and only if a unit is drawn
        drawn <= most * design.made,
    ]
    if not most:
        return Fleet(cp.Constant(0.0), constraints)

    sized = flows.columns.sized[name]
    dry_mass, cost = design_curves(flows.columns.designs[name])
    for amounts in (flows.load, flows.drawn):
        if not amounts.upper[:, column].any():
            continue
        count = BinaryExpansion(amounts, column)
        capacity = count.times(design.size, dry_mass.x[-1], "capacity_kg")
        mass = count.times(design.rating, dry_mass.y.max(), "dry_mass_kg")
        if amounts is flows.drawn:
            prices = cp.Variable(len(count.rows), name="prices_usd", nonneg=True)
            paid = count.times(design.cost, cost.y.max(), "price_usd")
            constraints.append(prices == paid)
        constraints += [
            *count.constraints,
            amounts.at(count.rows, sized.capacity) == capacity,
            amounts.at(count.rows, sized.dry_mass) == mass,
        ]
    return Fleet(discounts[offered > 0] @ prices, constraints, prices)
