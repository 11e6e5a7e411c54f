"""The result of a hedge: a plan for each future, and the value of hedging."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from isru.errors import NoPlanError
from isru.hedging import text
from isru.hedging.audit import FIRST_STAGE_VERSION, hedge_faults
from isru.hedging.futures import Futures
from isru.plan import Plan, Result, Shortfall, Status
from isru.plan.cash_flow import developed_types
from isru.plan.decisions import decided_before
from isru.plan.result import relative_gap
from isru.plan.text import format_usd
from isru.scenario import Scenario, money
from isru.scenario.calendar import Calendar

CostAndBound = tuple[float | None, float | None]


@dataclass(frozen=True)
class Outcome:
    """How the solve of one future ended."""

    status: Status
    total_cost_usd: float | None = None
    lower_bound_usd: float | None = None

    @classmethod
    def of(cls, plan: Plan) -> "Outcome":
        return cls(plan.status, plan.total_cost_usd, plan.lower_bound_usd)


@dataclass(frozen=True)
class Value:
    """A difference of expected costs and the range that the gaps allow, or why not."""

    usd: float | None = None
    least_usd: float | None = None
    most_usd: float | None = None
    why_not: str | None = None


@dataclass(frozen=True, repr=False)
class Hedge(Result):
    """What :func:`isru.hedge` found.

    Attributes
    ----------
    scenario : Scenario
        The campaign, before any future changes it.
    status, total_cost_usd, lower_bound_usd
        These mean what they do for a :class:`Plan`, but are of the expected cost.
    plans : dict
        Each future's :class:`Plan`, by name, or nothing if there is no plan. A future's
        plan has no bound of its own.
    shortfalls : dict
        The shortfalls of each future that cannot be met, by name.
    causes, warnings, seconds, interrupted, options, versions
        These mean what they do for a :class:`Plan`.
    """

    scenario: Scenario
    futures: Futures
    status: Status
    total_cost_usd: float | None = None
    lower_bound_usd: float | None = None
    plans: dict[str, Plan] = field(default_factory=dict)
    foreseen: dict[str, Outcome] = field(default_factory=dict)  # wait-and-see
    committed: dict[str, Outcome] = field(default_factory=dict)  # the likeliest's start
    seconds: float = 0.0
    interrupted: bool = False
    options: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    shortfalls: dict[str, tuple[Shortfall, ...]] = field(default_factory=dict)
    causes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    first_stage_version: int = FIRST_STAGE_VERSION  # lower if an older isru saved it

    @property
    def known_on_day(self) -> float:
        """The day from which the plans may differ."""
        return self.futures.known_on_day

    @property
    def probabilities(self) -> dict[str, float]:
        """Each future's probability, by name."""
        return dict(self.futures.probabilities)

    @property
    def likeliest(self) -> str:
        """The most probable future, or the first of several."""
        chances = self.futures.probabilities
        return max(chances, key=lambda name: chances[name])

    def expected(self, amounts: Mapping[str, float | None]) -> float | None:
        """Return the mean of an amount over the futures, or None if one lacks it."""
        mean = 0.0
        for name, probability in self.futures.probabilities.items():
            amount = amounts.get(name)
            if amount is None:
                return None
            mean += probability * amount
        return mean

    def expected_cost(self, each: Mapping[str, Plan | Outcome]) -> float | None:
        return self.expected({name: one.total_cost_usd for name, one in each.items()})

    @property
    def gap(self) -> float | None:
        """The largest share of the expected cost that a better hedge could save."""
        scenarios = self.futures.scenarios
        on_offer = {name: money.on_offer_usd(each) for name, each in scenarios.items()}
        cost, bound = self._cost_and_bound
        return relative_gap(cost, bound, self.status, self.expected(on_offer) or 0.0)

    @property
    def commitments(self) -> pd.DataFrame:
        """The first-stage decisions, which you commit to before ``known_on_day``.

        A row has the ``day``, the ``action``, the ``name`` of the type, site, supply,
        arc or demand, the ``item``, and the ``amount`` in the item's unit. The action
        is ``develop``, ``design``, ``build``, ``buy``, ``launch``, ``fly`` or ``sell``.
        The amount of a design is its capacity, and the amount of a plant is its mass.
        """
        if not self.found:
            raise NoPlanError(f"there is nothing to commit to without a plan.\n{self}")
        plan = self.plans[self.likeliest]
        priced = self.futures.types_to_develop()
        developed = [
            (0.0, "develop", hardware.name, hardware.name, 1.0)
            for hardware in developed_types(plan.scenario, plan.tables)
            if hardware in priced
        ]
        designs = {}
        for each in self.plans.values():  # a design shows only where it is drawn
            for row in each.vehicles.query("designed and drawn > 0").itertuples():
                designs[row.item] = (0.0, "design", row.item, row.item, row.capacity_kg)

        decided = decided_before(plan, self.known_on_day, Calendar(plan.scenario))
        rows = [
            (decision.day, decision.action, decision.name, decision.item, amount)
            for decision, amount in sorted(decided, key=lambda pair: pair[0].day)
        ]
        keys = ["day", "action", "name", "item"]
        rows = [*developed, *designs.values(), *rows]
        table = pd.DataFrame(rows, columns=[*keys, "amount"])
        table = table.astype({"day": float, "amount": float})
        table = table.query("amount != 0 or action == 'build'")
        return table.groupby(keys, sort=False, as_index=False).sum()  # over stacks

    @property
    def plant_mass_kg(self) -> dict[str, float]:
        """The mass built at each site whose day is before ``known_on_day``."""
        if not self.found:
            return {}
        plan = self.plans[self.likeliest]
        calendar = Calendar(plan.scenario)
        return {
            name: kg
            for name, kg in plan.plant_mass_kg.items()
            if calendar(plan.scenario.sites[name].day) < calendar(self.known_on_day)
        }

    @property
    def value_of_hedging(self) -> Value | None:
        """What the hedge saves over starting on the plan for the likeliest future.

        This is the value of the stochastic solution (VSS), but against the likeliest
        future and not the mean one. It is None without ``values=True``.
        """
        if not self.committed:
            return None
        failing = [
            f"'{name}'"
            for name, outcome in self.committed.items()
            if outcome.status == "infeasible"
        ]
        if failing:
            start = f"the start of the plan for '{self.likeliest}'"
            names = text.short_list(failing, ", ")
            return Value(why_not=f"after {start}, no plan meets the demands of {names}")
        return _difference(self._mean(self.committed), self._cost_and_bound)

    @property
    def value_of_knowing(self) -> Value | None:
        """What knowing the future from the start would save over the hedge.

        This is the expected value of perfect information (EVPI), which is the expected
        cost less the wait-and-see cost. It is None without ``values=True``.
        """
        if not self.foreseen:
            return None
        return _difference(self._cost_and_bound, self._mean(self.foreseen))

    @property
    def _cost_and_bound(self) -> CostAndBound:
        return self.total_cost_usd, self.lower_bound_usd

    def _mean(self, outcomes: dict[str, Outcome]) -> CostAndBound:
        bounds = {name: outcome.lower_bound_usd for name, outcome in outcomes.items()}
        return self.expected_cost(outcomes), self.expected(bounds)

    def summary(self) -> dict[str, Any]:
        """Return the hedge's main figures as plain data.

        Returns
        -------
        dict
            What ``isru hedge --json`` prints.
        """
        has_sales = any(map(money.has_sales, self.futures.scenarios.values()))
        summary = self._money_summary(self.gap, has_sales)
        summary["plant_mass_kg"] = self.plant_mass_kg

        each = [plan.summary() for plan in self.plans.values()]
        for key in ("vehicle_designs", "tank_designs"):
            # A future that draws none of a type gives it the size 0: take the largest.
            sizes = [pair for one in each for pair in one[key].items()]
            summary[key] = dict(sorted(sizes, key=lambda pair: max(pair[1].values())))

        summary["known_on_day"] = self.known_on_day
        summary["futures"] = {name: self._future(name) for name in self.probabilities}
        if self.value_of_hedging:
            summary["value_of_hedging"] = asdict(self.value_of_hedging)
        if self.value_of_knowing:
            summary["value_of_knowing"] = asdict(self.value_of_knowing)
        shortfalls = [
            {"future": name, **asdict(shortfall)}
            for name, of_future in self.shortfalls.items()
            for shortfall in of_future
        ]
        return summary | self._run_summary(shortfalls)

    def _future(self, name: str) -> dict[str, Any]:
        """Return one future's part of the summary."""
        plan = self.plans.get(name)
        future: dict[str, Any] = {
            "probability": self.futures.probabilities[name],
            "total_cost_usd": plan.total_cost_usd if plan else None,
            "plant_mass_kg": plan.plant_mass_kg if plan else {},
        }
        if self.foreseen:
            future["foreseen"] = asdict(self.foreseen[name])
        if self.committed:
            future["committed"] = asdict(self.committed[name])
        return future

    def _weighted_plans(self) -> list[tuple[float, Plan]]:
        chances = self.futures.probabilities
        return [(chances[name], plan) for name, plan in self.plans.items()]

    def _faults(self) -> list[str]:
        """Audit the hedge, for ``isru.audit.faults``."""
        return hedge_faults(self)

    def __repr__(self) -> str:
        cost = "no cost"
        if self.found:
            cost = f"{format_usd(self, self.total_cost_usd)} expected"
        return f"<Hedge: {self.status}, {cost}>"

    def __str__(self) -> str:
        return "\n".join(text.hedge_lines(self))


def _difference(first: CostAndBound, second: CostAndBound) -> Value:
    """Return ``first - second``, and the range that their bounds allow.

    The true difference cannot be negative, so each result is clipped at 0.
    """
    first_cost, first_bound = first
    second_cost, second_bound = second
    if first_cost is None or second_cost is None:
        why_not = "the search was stopped before it had a plan for every future"
        return Value(why_not=why_not)

    def minus(one: float | None, other: float | None) -> float | None:
        return None if one is None or other is None else max(one - other, 0.0)

    return Value(
        usd=minus(first_cost, second_cost),
        least_usd=minus(first_bound, second_cost),
        most_usd=minus(first_cost, second_bound),
    )
