"""What plants make and use while stock waits. The paper folds this into Q."""

from collections import defaultdict
from collections.abc import Iterator

import cvxpy as cp
import numpy as np
from scipy import sparse

from isru.model.amounts import Amounts, placement
from isru.model.flows import Flows
from isru.model.scale import Structure
from isru.model.transformation import decay_per_day, kept_of_added
from isru.network import Moment, Run
from isru.scenario.curves import Array
from isru.scenario.schema import DAYS_PER_YEAR


class Production:
    """The output of each run: no more than its plant's throughput over that time."""

    def __init__(self, flows: Flows, plants: dict[str, Structure]) -> None:
        self.flows, runs = flows, flows.network.runs
        working = np.array([np.inf if run.level else 0.0 for run in runs])
        self.output = Amounts("output", working[:, None], np.array([False]))
        self.constraints: list[cp.Constraint] = []
        self.plant_mass = cp.Constant(np.zeros(0))
        if runs:
            sites = list(plants)
            of_run = placement([sites.index(run.site) for run in runs], len(sites)).T
            self.plant_mass = of_run @ cp.hstack([p.size for p in plants.values()])
            throughput = of_run @ cp.hstack([p.rating for p in plants.values()])
            years = np.array([run.years for run in runs])
            self.constraints = [self.output.flat <= cp.multiply(years, throughput)]

    def stock(self, moments: list[Moment]) -> tuple[cp.Expression, list[cp.Constraint]]:
        """What a leg holds at each moment, and rows that keep it from being negative.

        Those rows make a leg carry what it consumes, from its start.
        """
        if not moments:
            return cp.Constant(np.zeros(0)), []
        Q = self.flows.Q(moments)
        made, upkeep = self._changes(moments)
        stock = Q @ self.flows.load.flat
        stock += made @ self.output.flat - upkeep @ self.plant_mass
        consumed = np.unique((sparse.hstack([Q, made, -upkeep]) < 0).nonzero()[0])
        return stock, [stock[consumed] >= 0] if len(consumed) else []

    def _changes(self, moments: list[Moment]) -> tuple[sparse.sparray, sparse.sparray]:
        """What each run has added per kg of output, and used per kg of plant."""
        width, runs = self.flows.columns.size, self.flows.network.runs
        made = sparse.lil_array((len(moments) * width, len(runs)))
        upkeep = sparse.lil_array(made.shape)
        for row, number in self._finished(moments):
            per_output, per_mass = self._effect(runs[number], moments[row].day)
            for table, effect in ((made, per_output), (upkeep, per_mass)):
                for column in np.flatnonzero(effect):
                    table[row * width + column, number] = effect[column]
        return made.tocsr(), upkeep.tocsr()

    def _finished(self, moments: list[Moment]) -> Iterator[tuple[int, int]]:
        """Each moment, with each run of its leg that is over by then."""
        runs_of = defaultdict(list)
        for number, run in enumerate(self.flows.network.runs):
            runs_of[run.leg].append((number, run))
        for row, moment in enumerate(moments):
            for number, run in runs_of[moment.leg]:
                if run.to_day <= moment.day:
                    yield row, number

    def _effect(self, run: Run, day: float) -> tuple[Array, Array]:
        """A run's recipe and upkeep, as far as they outlast boil-off until the day."""
        scenario, columns = self.flows.scenario, self.flows.columns
        plant = scenario.plants[scenario.sites[run.site].plant]
        days = run.to_day - run.from_day
        parts = columns.vector(plant.makes) - columns.vector(plant.takes)
        recipe = parts / sum(plant.makes.values())
        upkeep = columns.vector(plant.upkeep_kg_per_kg_year) * days / DAYS_PER_YEAR

        rate = decay_per_day(scenario, columns, self.flows.network.legs[run.leg])
        kept = kept_of_added(rate * days) * np.exp(-rate * (day - run.to_day))
        return kept * recipe, kept * upkeep
