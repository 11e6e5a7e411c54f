"""Beyond the paper: what hardware costs to develop, and to run."""

from collections.abc import Collection

import cvxpy as cp
import numpy as np

from isru.model.flows import Flows
from isru.model.scale import Structure
from isru.scenario import Scenario
from isru.scenario.money import (
    HardwareType,
    development_prices,
    discount,
    operating_bills,
)

NO_LIMIT = 1e9  # vehicles in one draw; a supply may lack an amount only for `also`


def operating_cost(scenario: Scenario, plants: dict[str, Structure]) -> cp.Expression:
    """Return the sum of each plant's yearly cost times its discounted years of use."""
    total = cp.Constant(0.0)
    for name, plant in plants.items():
        if plant.yearly_cost is not None:
            days, years = operating_bills(scenario, scenario.sites[name])
            total += float(discount(scenario, days) @ years) * plant.yearly_cost
    return total


class Development:
    """A binary for each type with a development cost: 1 if any is built or drawn.

    Each of ``also`` gets a binary even if it costs nothing here, as a hedge needs when
    another future pays for it.
    """

    def __init__(
        self, flows: Flows, plants: dict[str, Structure], also: Collection[HardwareType]
    ) -> None:
        self.cost: cp.Expression = cp.Constant(0.0)
        self.constraints: list[cp.Constraint] = []
        self.developed: dict[HardwareType, cp.Variable] = {}
        self.number_used: dict[HardwareType, cp.Expression] = {}
        for hardware, price in development_prices(flows.scenario).items():
            if price or hardware in also:
                numbers, most = _uses(flows, plants, hardware)
                developed = cp.Variable(name="developed", boolean=True)
                self.constraints.append(numbers <= most * developed)
                self.cost += price * developed
                self.developed[hardware] = developed
                self.number_used[hardware] = cp.sum(numbers)

    def only_if_used(self) -> list[cp.Constraint]:
        """Return constraints that forbid developing a type and then not using it.

        A plan that follows another, or that is one future of a hedge, may have to do
        just that, and so goes without them.
        """
        return [self.developed[each] <= used for each, used in self.number_used.items()]


def _uses(
    flows: Flows, plants: dict[str, Structure], hardware: HardwareType
) -> tuple[cp.Expression, np.ndarray]:
    """Return the number built at each site or taken in each draw, and their caps."""
    if hardware.kind == "plant":
        made = [
            plants[name].made
            for name, site in flows.scenario.sites.items()
            if site.plant == hardware.name and site.existing_kg is None
        ]
        if made:
            return cp.hstack(made), np.ones(len(made))
    else:
        column = flows.columns.index[hardware.name]
        draws = np.flatnonzero(flows.drawn.upper[:, column])
        if len(draws):
            most = flows.drawn.upper[draws, column]
            return flows.drawn.at(draws, column), np.nan_to_num(most, posinf=NO_LIMIT)
    return cp.Constant(np.zeros(1)), np.ones(1)
