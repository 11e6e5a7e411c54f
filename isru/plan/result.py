"""The result of a solve: its status, its cost and its tables."""

from dataclasses import asdict, astuple, dataclass, field, fields
from typing import Any, Literal

import pandas as pd

from isru.errors import NoPlanError
from isru.plan import cash_flow as cash
from isru.scenario import Scenario, money

Status = Literal["optimal", "time_limit", "infeasible", "no_plan"]
# Amounts are in the item's own unit: kg, or a count.
TABLES: dict[str, dict[str, type]] = {
    "flights": {
        "flight": int, "arc": str, "origin": str, "destination": str, "depart_day": float, "arrive_day": float,
        "vehicles": int, "mass_kg": float, "burn_kg": float,
    },
    "loads": {"flight": int, "item": str, "departs": float, "arrives": float},
    "stocks": {"node": str, "from_day": float, "to_day": float, "item": str, "start": float, "end": float},
    "production": {"site": str, "node": str, "from_day": float, "to_day": float, "output_kg": float},
    "purchases": {"supply": str, "item": str, "node": str, "day": float, "amount": float},
    "plants": {
        "site": str, "plant": str, "node": str, "day": float, "existing": bool, "built": bool,
        "mass_kg": float, "throughput_kg_per_year": float,
    },
    "vehicles": {"item": str, "designed": bool, "drawn": int, "capacity_kg": float, "dry_mass_kg": float},
    "costs": {"category": str, "name": str, "cost_usd": float},
    "riders": {"flight": int, "item": str},
    "launchers": {"arc": str, "depart_day": float, "launchers": int},
    "sales": {"demand": str, "item": str, "node": str, "day": float, "amount": float},
}  # fmt: skip
OPTIONAL_TABLES = ("riders", "launchers", "sales")  # saved only if they have rows


def table(name: str, rows: Any) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(TABLES[name])).astype(TABLES[name])


@dataclass(frozen=True)
class Shortfall:
    """Something needed that cannot be there, in the item's unit."""

    item: str
    node: str
    day: float
    amount: float


@dataclass(frozen=True)
class Objective:
    """What was minimised in place of the cost: its value in the plan, and the least that it could be."""

    value: float
    lower_bound: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """What :func:`isru.solve` found. With no plan the cost is None and every table raises NoPlanError."""

    scenario: Scenario
    status: Status
    total_cost_usd: float | None = None
    lower_bound_usd: float | None = None
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    seconds: float = 0.0
    interrupted: bool = False
    options: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    shortfalls: tuple[Shortfall, ...] = ()
    causes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    added_rules: int = 0
    objective: Objective | None = None

    @property
    def found(self) -> bool:
        """Whether there is a plan."""
        return self.total_cost_usd is not None

    @property
    def gap(self) -> float | None:
        """The largest share of the cost, or of ``objective`` if there is one, that a better plan could still save.

        With sales, it is a share of the cost plus the discounted value of all the sales on offer.
        """
        if self.objective:
            return cost_gap(
                self.objective.value, self.objective.lower_bound, self.status, 0.0
            )
        return cost_gap(
            self.total_cost_usd,
            self.lower_bound_usd,
            self.status,
            money.on_offer_usd(self.scenario),
        )

    def _table(self, name: str) -> pd.DataFrame:
        if not self.found:
            raise NoPlanError(f"there are no {name} without a plan.\n{self}")
        return self.tables[name]

    @property
    def flights(self) -> pd.DataFrame:
        """One row for each stack that flies, with its arc, its days, its departure mass and its burn."""
        return self._table("flights")

    @property
    def loads(self) -> pd.DataFrame:
        """What departs and arrives on each flight, by item."""
        return self._table("loads")

    @property
    def stocks(self) -> pd.DataFrame:
        """What starts and ends each wait, by item."""
        return self._table("stocks")

    @property
    def production(self) -> pd.DataFrame:
        """Each site's total output in each wait, or in each part of one that outages divide."""
        return self._table("production")

    @property
    def purchases(self) -> pd.DataFrame:
        """What is drawn from each supply, by day."""
        return self._table("purchases")

    @property
    def plants(self) -> pd.DataFrame:
        """Whether each site is built, and its mass and its throughput."""
        return self._table("plants")

    @property
    def vehicles(self) -> pd.DataFrame:
        """How many of each vehicle type and designed tank are drawn, and the size of one."""
        return self._table("vehicles")

    @property
    def costs(self) -> pd.DataFrame:
        """Discounted cost by category and name. It sums to the total.

        The categories are supplies, freight, flights, plants, vehicles, launchers, operating,
        development and sales, which is negative.
        """
        return self._table("costs")

    @property
    def riders(self) -> pd.DataFrame:
        """The vehicles in ``loads`` that ride as cargo and do not fly."""
        return self._table("riders")

    @property
    def launchers(self) -> pd.DataFrame:
        """How many launchers are bought for each departure."""
        return self._table("launchers")

    @property
    def sales(self) -> pd.DataFrame:
        """What is sold to each demand that has a price, by day."""
        return self._table("sales")

    @property
    def cash_flow(self) -> pd.DataFrame:
        """What is spent and earned in each year, the net, its worth on day 0, and the running sum of that.

        Year 0 is day 0 alone, and year 1 ends with day 365. Each payment is discounted from its own day.
        """
        self._table("costs")  # raises if there is no plan
        return cash.by_year(self.scenario, self.tables)

    @property
    def revenue_usd(self) -> float | None:
        """What the sales earn, discounted."""
        return (
            0.0 - float(self.costs.query("category == 'sales'")["cost_usd"].sum())
            if self.found
            else None
        )

    @property
    def net_present_value_usd(self) -> float | None:
        """Discounted earnings less discounted spending, which is the total cost with its sign turned."""
        return None if self.total_cost_usd is None else 0.0 - self.total_cost_usd

    @property
    def payback_year(self) -> int | None:
        """The year from whose end the discounted earnings always cover the discounted spending, if there is one."""
        return (
            cash.payback_year(self.cash_flow, revenue)
            if (revenue := self.revenue_usd)
            else None
        )

    @property
    def plant_mass_kg(self) -> dict[str, float]:
        """The mass built at each site. Existing plants are left out."""
        new = self.plants[~self.plants["existing"]]
        return dict(zip(new["site"], new["mass_kg"], strict=True))

    @property
    def _sells(self) -> bool:
        return money.has_sales(self.scenario)

    def _shown(self, cost: float) -> str:
        return money.format_cost(cost, self.scenario.cost_unit)

    def _designs(
        self, section: dict[str, Any], capacity_key: str
    ) -> dict[str, dict[str, float]]:
        return {
            row["item"]: {
                capacity_key: row["capacity_kg"],
                "dry_mass_kg": row["dry_mass_kg"],
            }
            for row in (self.vehicles.to_dict("records") if self.found else ())
            if row["designed"] and row["item"] in section
        }

    def summary(self) -> dict[str, Any]:
        """What ``isru solve --json`` prints."""
        return {
            "status": self.status,
            "total_cost_usd": self.total_cost_usd,
            "lower_bound_usd": self.lower_bound_usd,
            "gap": self.gap,
            "revenue_usd": self.revenue_usd,
            **(
                {
                    key: getattr(self, key)
                    for key in ("net_present_value_usd", "payback_year")
                }
                if self._sells
                else {}
            ),
            **({"objective": asdict(self.objective)} if self.objective else {}),
            **({"added_rules": self.added_rules} if self.added_rules else {}),
            "plant_mass_kg": self.plant_mass_kg if self.found else {},
            "vehicle_designs": self._designs(
                self.scenario.vehicles, "propellant_capacity_kg"
            ),
            "tank_designs": self._designs(self.scenario.commodities, "capacity_kg"),
            "seconds": self.seconds,
            "interrupted": self.interrupted,
            "shortfalls": [asdict(shortfall) for shortfall in self.shortfalls],
            "causes": list(self.causes),
            "warnings": list(self.warnings),
            "options": self.options,
            "versions": self.versions,
        }

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Plan)
            and all(
                getattr(self, f.name) == getattr(other, f.name)
                for f in fields(self)
                if f.name != "tables"
            )
            and self.tables.keys() == other.tables.keys()
            and all(
                frame.equals(other.tables[name]) for name, frame in self.tables.items()
            )
        )

    def __repr__(self) -> str:
        return f"<Plan: {self.status}" + (
            f", {self._shown(self.total_cost_usd or 0)}>"
            if self.found
            else ", no cost>"
        )

    def __str__(self) -> str:
        lines = [
            self.scenario.name or "Scenario",
            f"status   {self.status}: {self._verdict()}",
        ]
        if self.added_rules:
            lines.append(f"rules    {self.added_rules} added to the model")
        if self.objective:
            value, bound = astuple(self.objective)
            least = "no bound" if bound is None else f"bound {bound:,.6g}"
            lines.append(
                f"minimise {value:,.6g}, {least}: the status and gap are of this objective, not of the cost"
            )
        if self.total_cost_usd is not None:
            by_category = self.costs.groupby("category", sort=False)["cost_usd"].sum()
            rate = self.scenario.discount_rate_per_year
            discounted = f", discounted at {100 * rate:g}% a year" * bool(rate)
            lines.append(f"cost     {self._shown(self.total_cost_usd)}{discounted}")
            width = max([8, *map(len, by_category.index)])
            lines += [
                f"  {category:<{width}} {self._shown(cost):>11}"
                for category, cost in by_category.items()
            ]
            if self._sells:
                lines.append(
                    f"value    net present value {self._shown(-self.total_cost_usd)}; {payback(self)}"
                )
            if (
                self._sells and self.lower_bound_usd is not None
            ):  # a large market makes any gap look small
                lines.append(
                    f"bound    no plan is worth more than {self._shown(-self.lower_bound_usd)}"
                )
            for arc, number in (
                self.launchers.groupby("arc", sort=False)["launchers"].sum().items()
            ):
                lines.append(f"launch   {number} x {arc}")
            for row in self.vehicles[self.vehicles["drawn"] > 0].to_dict("records"):
                size = f", each {row['dry_mass_kg']:,.0f} kg dry and holding {row['capacity_kg']:,.0f} kg"
                lines.append(
                    f"fleet    {row['drawn']} x {row['item']}{size * row['designed']}"
                )
            for row in self.plants[~self.plants["existing"]].to_dict("records"):
                lines.append(
                    f"plant    {row['site']}: "
                    + (f"{row['mass_kg']:,.0f} kg" if row["built"] else "not built")
                )
        lines += shortfall_lines(self.scenario, self.shortfalls)
        lines += [f"cause    {cause}" for cause in self.causes]
        return "\n".join(lines + [f"warning  {warning}" for warning in self.warnings])

    def _verdict(self) -> str:
        if "future" in self.options:
            return f"audited, as the plan for '{self.options['future']}' in a hedge; the status is the hedge's"
        unmet_rule = self.status == "infeasible" and bool(self.added_rules)
        return (
            verdict(self.status, self.gap, self.interrupted, self.options)
            + " and rule" * unmet_rule
        )


def cost_gap(
    value: float | None, bound: float | None, status: Status, on_offer_usd: float
) -> float | None:
    if value is None or bound is None:
        return None
    if on_offer_usd:
        # Where everything is sold and nothing is spent, both sides of the share are rounding.
        room = value - bound
        return (
            0.0
            if room <= 1e-12 * on_offer_usd
            else room / max(value + on_offer_usd, room)
        )
    if not value:
        return 0.0 if status == "optimal" or not bound else None
    return abs(1 - bound / value)


def verdict(
    status: Status, gap: float | None, interrupted: bool, options: dict[str, Any]
) -> str:
    stopped = "interrupted" if interrupted else "stopped"
    reached = "unknown" if gap is None else f"{gap:.2%}"
    asked = options.get("gap") if gap is not None else None
    return {
        "optimal": f"audited, gap within {100 * asked:g}%"
        if asked
        else f"audited, gap {reached}",
        "time_limit": f"{stopped} with an audited plan that is not proved best, gap {reached}",
        "infeasible": "no plan meets every demand",
        "no_plan": f"{stopped} before a plan was found",
    }[status]


def shortfall_lines(scenario: Scenario, shortfalls: tuple[Shortfall, ...]) -> list[str]:
    lines = []
    for short in shortfalls[:12]:
        unit = "x" if scenario.is_counted(short.item) else "kg of"
        amount = (
            f"{short.amount:,.0f}" if short.amount >= 100 else f"{short.amount:.3g}"
        )
        lines.append(
            f"short    {amount} {unit} {short.item} at {short.node} on day {short.day:g}"
        )
    return lines + [f"short    and {len(shortfalls) - 12} more"] * (
        len(shortfalls) > 12
    )


def payback(plan: Plan) -> str:
    if not plan.revenue_usd:
        return "nothing is earned"
    return (
        "it does not pay back"
        if (year := plan.payback_year) is None
        else f"it pays back in year {year}"
    )
