"""What plants make and use while stock waits. The paper folds this into Q."""

from collections import defaultdict
from collections.abc import Iterator

import cvxpy as cp
import numpy as np
from scipy import sparse

from isru.model.amounts import Amounts, placement
from isru.model.flows import Flows
from isru.model.scale import Structure
from isru.model.transformation import decay_per_day, surviving_share
from isru.network import Moment, Run
from isru.scenario.curves import Array
from isru.scenario.schema import DAYS_PER_YEAR


class Production:
    """The output of each run, which its plant's throughput limits."""

    def __init__(self, flows: Flows, plants: dict[str, Structure]) -> None:
        self.flows = flows
        runs = flows.network.runs
        upper = np.array([np.inf if run.level else 0.0 for run in runs])
        self.output = Amounts("output", upper[:, None], counted=np.array([False]))
        self.constraints: list[cp.Constraint] = []
        self.plant_mass = cp.Constant(np.zeros(0))  # an entry for each run
        if runs:
            sites = list(plants)
            of_run = placement([sites.index(run.site) for run in runs], len(sites)).T
            self.plant_mass = of_run @ cp.hstack([p.size for p in plants.values()])
            throughput = of_run @ cp.hstack([p.rating for p in plants.values()])
            years = np.array([run.years for run in runs])
            self.constraints = [self.output.flat <= cp.multiply(years, throughput)]

    def stock(self, moments: list[Moment]) -> tuple[cp.Expression, list[cp.Constraint]]:
        """Return the stock at each moment, and constraints that it is not negative.

        The constraints make a leg carry what it consumes, from its start.
        """
        if not moments:
            return cp.Constant(np.zeros(0)), []
        Q = self.flows.Q(moments)
        made, upkeep = self._stock_matrices(moments)
        stock = Q @ self.flows.load.flat
        stock += made @ self.output.flat - upkeep @ self.plant_mass

        # Only an entry with a negative coefficient can fall below zero.
        negative = sparse.hstack([Q, made, -upkeep]) < 0
        consumed = np.unique(negative.nonzero()[0])
        if len(consumed) == 0:
            return stock, []
        return stock, [stock[consumed] >= 0]

    def _stock_matrices(
        self, moments: list[Moment]
    ) -> tuple[sparse.sparray, sparse.sparray]:
        """Return what each run adds per kg of output, and uses per kg of plant.

        Each matrix has a row for each moment and item, and a column for each run.
        """
        width = self.flows.columns.size
        runs = self.flows.network.runs
        made = sparse.lil_array((len(moments) * width, len(runs)))
        upkeep = sparse.lil_array(made.shape)
        for row, number in self._finished_runs(moments):
            day = moments[row].day
            per_output, per_mass = self._recipe_and_upkeep(runs[number], day)
            for table, effect in ((made, per_output), (upkeep, per_mass)):
                for column in np.flatnonzero(effect):
                    table[row * width + column, number] = effect[column]
        return made.tocsr(), upkeep.tocsr()

    def _finished_runs(self, moments: list[Moment]) -> Iterator[tuple[int, int]]:
        """Yield (moment, run) numbers for the runs of a moment's leg that are over."""
        runs_of = defaultdict(list)
        for number, run in enumerate(self.flows.network.runs):
            runs_of[run.leg].append((number, run))
        for row, moment in enumerate(moments):
            for number, run in runs_of[moment.leg]:
                if run.to_day <= moment.day:
                    yield row, number

    def _recipe_and_upkeep(self, run: Run, day: float) -> tuple[Array, Array]:
        """Return a run's recipe and upkeep, reduced by the boil-off up to ``day``."""
        scenario = self.flows.scenario
        columns = self.flows.columns
        plant = scenario.plants[scenario.sites[run.site].plant]
        days = run.to_day - run.from_day
        parts = columns.vector(plant.makes) - columns.vector(plant.takes)
        recipe = parts / sum(plant.makes.values())
        upkeep = columns.vector(plant.upkeep_kg_per_kg_year) * days / DAYS_PER_YEAR

        rate = decay_per_day(scenario, columns, self.flows.network.legs[run.leg])
        kept = surviving_share(rate * days) * np.exp(-rate * (day - run.to_day))
        return kept * recipe, kept * upkeep
