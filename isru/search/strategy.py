"""The tuned search, as the solver sees it. Its steps are in ``steps.py``."""

from collections.abc import Sequence

import cvxpy as cp

from isru.milp.program import Program
from isru.milp.state import HeuristicState, SearchState
from isru.model.framework import Framework
from isru.search.annotations import Annotations, ByVariable
from isru.search.restriction import Restrictions
from isru.search.settings import SearchSettings
from isru.search.steps import Search
from isru.search.valid_inequalities import ValidInequalities

SETTINGS = SearchSettings()


class TunedSearch:
    """Valid inequalities for some frameworks, and a search that branches on them."""

    def __init__(self, frameworks: Sequence[Framework], threads: int) -> None:
        self.frameworks = frameworks
        self.threads = threads
        self.settings = SETTINGS
        self.constraints: list[cp.Constraint] = []
        self.days: ByVariable = {}
        for framework in frameworks:
            added = ValidInequalities(framework)
            self.constraints += added.constraints
            self.days |= added.days

    def first_plan(self, program: Program, state: HeuristicState) -> None:
        """Look for a plan on few flights, if even the relaxation may take long."""
        settings = self.settings
        flights = [leg for leg in self.frameworks[0].flows.network.legs if leg.arc]
        is_large = program.A.shape[0] > settings.large_rows
        is_dense = is_large and len(flights) > settings.many_flights
        if is_dense and "restriction" not in settings.left_out:
            annotations = Annotations(self.frameworks, program, self.days)
            Restrictions(program, annotations, state, settings).search()

    def search(self, program: Program, state: SearchState) -> None:
        """Take the steps that suit the program."""
        annotations = Annotations(self.frameworks, program, self.days)
        Search(program, annotations, state, self.settings, self.threads).run()
