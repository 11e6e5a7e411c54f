"""Beyond the paper: what hardware costs to develop, and to run."""

import cvxpy as cp
import numpy as np

from isru.model.flows import Flows
from isru.model.scale import Structure
from isru.scenario import Scenario
from isru.scenario.money import discount, operating_bills


def operating_cost(scenario: Scenario, plants: dict[str, Structure]) -> cp.Expression:
    """Return the sum of each plant's yearly cost times its discounted years of use."""
    total = cp.Constant(0.0)
    for name, plant in plants.items():
        if plant.yearly_cost is not None:
            days, years = operating_bills(scenario, scenario.sites[name])
            total += float(discount(scenario, days) @ years) * plant.yearly_cost
    return total


class Development:
    """A binary for each type with a development cost: 1 if any is built or drawn."""

    def __init__(self, flows: Flows, plants: dict[str, Structure]) -> None:
        scenario = flows.scenario
        self.cost: cp.Expression = cp.Constant(0.0)
        self.constraints: list[cp.Constraint] = []
        for name, kind in scenario.plants.items():
            made = [
                plants[place].made
                for place, site in scenario.sites.items()
                if site.plant == name and site.existing_kg is None
            ]
            if kind.development_usd and made:
                self._charge(kind.development_usd, cp.hstack(made), np.ones(len(made)))
        for name, vehicle in scenario.vehicles.items():
            column = flows.columns.index[name]
            draws = np.flatnonzero(flows.drawn.upper[:, column])
            if vehicle.development_usd and len(draws):
                drawn = flows.drawn.at(draws, column)
                most = flows.drawn.upper[draws, column]
                self._charge(vehicle.development_usd, drawn, most)

    def _charge(self, price: float, numbers: cp.Expression, most: np.ndarray) -> None:
        """Charge the price once if any of ``numbers`` is above 0, with a big-M."""
        developed = cp.Variable(name="developed", boolean=True)
        self.constraints += [numbers <= most * developed, developed <= cp.sum(numbers)]
        self.cost += price * developed
