"""The whole framework (Eqs. 29-37), put together from its groups of equations."""

from collections.abc import Collection

import cvxpy as cp

from isru.model.beyond.launchers import Launchers
from isru.model.beyond.ownership import Development, operating_cost
from isru.model.beyond.sales import Sales
from isru.model.beyond.venting import Venting
from isru.model.deployment import deployment_demand
from isru.model.flows import Flows, capacity, flow_cost, surplus
from isru.model.manufacturing import manufacturing_cost, plant, unit_design
from isru.model.production import Production
from isru.model.vehicles import fleet
from isru.scenario import Scenario
from isru.scenario.money import HardwareType


class Framework:
    """A scenario as a mixed-integer linear program.

    The program minimises ``cost_usd``, which is Eq. (29), subject to ``constraints``.
    """

    def __init__(
        self, scenario: Scenario, to_develop: Collection[HardwareType] = ()
    ) -> None:
        flows = Flows(scenario)  # Eq. (32): only open windows get an x
        self.flows = flows
        self.plants = {
            name: plant(site, scenario.plants[site.plant])
            for name, site in scenario.sites.items()
        }
        self.designs = {
            name: unit_design(design) for name, design in flows.columns.designs.items()
        }
        self.fleets = {
            name: fleet(flows, name, design) for name, design in self.designs.items()
        }
        self.production = Production(flows, self.plants)
        self.sales = Sales(flows)
        self.venting = Venting(flows, self.production)

        self.cost_usd = flow_cost(flows)  # Eq. (29)
        self.cost_usd += manufacturing_cost(scenario, self.plants)
        for units in self.fleets.values():
            self.cost_usd += units.cost

        stock, enough_to_arrive = self.production.stock(flows.network.arrivals)
        self.arriving = stock - self.venting.lost
        _, enough_on_the_way = self.production.stock(flows.network.level_changes)
        deployed = deployment_demand(flows, self.plants)
        self.surplus = surplus(flows, self.arriving, deployed + self.sales.delivered)
        constraints: list[cp.Constraint] = [
            self.surplus >= 0,  # Eq. (30)
            *enough_to_arrive,
            *enough_on_the_way,
            *capacity(flows),  # Eq. (31)
            *self.production.constraints,
        ]
        for structure in self.plants.values():
            constraints += structure.constraints  # Eqs. (6)-(14)
        for units in self.fleets.values():
            constraints += units.constraints  # Eqs. (33)-(37)

        # Beyond the paper. These add nothing unless the scenario uses them.
        self.launchers = Launchers(flows)
        self.development = Development(flows, self.plants, also=to_develop)
        constraints += self.launchers.constraints + self.development.constraints
        constraints += self.venting.constraints
        self.constraints = constraints + self.development.only_if_used()
        self.allowing_unused_development = constraints  # for following and hedging
        self.cost_usd += self.launchers.cost + self.development.cost
        self.cost_usd += operating_cost(scenario, self.plants) - self.sales.revenue
