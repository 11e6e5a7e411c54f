"""A two-stage stochastic program: one model for each future, together or alone."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from isru.hedging.futures import Futures
from isru.hedging.nonanticipativity import FirstStage, NonAnticipativity
from isru.hedging.result import Hedge
from isru.milp.deadline import Deadline
from isru.model.framework import Framework
from isru.plan import Plan, Status
from isru.scenario import Scenario
from isru.solver.optimiser import Optimiser
from isru.solver.problem import Problem, Solution, expected_cost, single_plan
from isru.solver.read_plan import read_plan


class TwoStageProgram:
    """The frameworks of some futures, and the constraints that join them."""

    def __init__(
        self,
        scenario: Scenario,
        futures: Futures,
        frameworks: dict[str, Framework],
        deadline: Deadline,
    ) -> None:
        self.scenario = scenario
        self.futures = futures
        self.frameworks = frameworks
        self.nonanticipativity = NonAnticipativity(
            list(frameworks.values()), futures.known_on_day, deadline
        )

    @classmethod
    def build(
        cls, scenario: Scenario, futures: Futures, deadline: Deadline | None = None
    ) -> "TwoStageProgram":
        """Build each future's model. Raises OutOfTime if the deadline comes first."""
        deadline = deadline or Deadline()
        priced = futures.types_to_develop()
        frameworks = {}
        for name, each in futures.scenarios.items():
            deadline.raise_if_passed()
            frameworks[name] = Framework(each, priced)
        return cls(scenario, futures, frameworks, deadline)

    def restricted_to(self, names: list[str]) -> "TwoStageProgram":
        """Return the program of these futures alone."""
        futures = replace(
            self.futures,
            probabilities={name: self.futures.probabilities[name] for name in names},
            scenarios={name: self.futures.scenarios[name] for name in names},
        )
        frameworks = {name: self.frameworks[name] for name in names}
        return TwoStageProgram(self.scenario, futures, frameworks, Deadline())

    def extensive_form(self) -> Problem[Hedge]:
        """Return the problem of all the futures at once, at the least expected cost."""
        chances = self.futures.probabilities
        weighted = [(chances[name], each) for name, each in self.frameworks.items()]
        return Problem(
            frameworks=list(self.frameworks.values()),
            constraints=self.nonanticipativity.constraints(),
            objective=expected_cost(weighted),
            read_result=self._read_hedge,
        )

    def _read_hedge(self, status: Status) -> Hedge:
        hedge = Hedge(self.scenario, self.futures, status)
        if status in ("infeasible", "no_plan"):
            return hedge
        plans = {
            name: read_plan(framework, status, has_rules=True)
            for name, framework in self.frameworks.items()
        }
        return replace(hedge, plans=plans, total_cost_usd=hedge.expected_cost(plans))

    def one_future(self, name: str, first_stage: FirstStage | None) -> Problem[Plan]:
        """Return one future's second-stage problem, or its wait-and-see problem."""
        framework = self.frameworks[name]
        # A future may have to build a plant that is of use only to the others.
        read = partial(read_plan, framework, has_rules=True)
        problem = replace(single_plan(framework), read_result=read)
        if first_stage is None:
            return problem
        fixed = self.nonanticipativity.fix(framework, first_stage)
        return replace(problem, constraints=fixed)

    def first_stage_of(self, names: list[str], solution: Solution[Any]) -> FirstStage:
        """Return the first stage in a solution of these futures."""
        solved = [self.frameworks[name] for name in names]
        return self.nonanticipativity.read_first_stage(solved, solution.values)


def in_turn(optimiser: Optimiser, count: int, factor: float) -> Iterator[Optimiser]:
    """Yield an optimiser for each of some solves, as its turn comes.

    Each may take ``factor`` times its even share of the time left, as most end early.
    """
    for left in range(count, 0, -1):
        yield optimiser.with_share_of_time(min(factor / left, 1))


def titled(optimiser: Optimiser, title: str) -> Optimiser:
    """Return the optimiser with a title for the progress line."""
    return replace(optimiser, progress=replace(optimiser.progress, title=f"{title}: "))


def solve_alone(
    program: TwoStageProgram,
    optimiser: Optimiser,
    name: str,
    first_stage: FirstStage | None,
    break_ties: bool = True,
) -> Solution[Plan]:
    """Solve one future from a fixed first stage, or else as if it were foreseen."""
    when = "from a fixed start" if first_stage else "if foreseen"
    problem = program.one_future(name, first_stage)
    return titled(optimiser, f"'{name}', {when}").solve(problem, break_ties)
