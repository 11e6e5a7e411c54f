"""The result of a solve: its status, its cost and its tables."""

from dataclasses import asdict, astuple, dataclass, field, fields
from typing import Any, Literal

import pandas as pd

from isru.errors import NoPlanError
from isru.scenario import Scenario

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
}  # fmt: skip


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
        """The largest share of the cost, or of ``objective`` if there is one, that a better plan could still save."""
        value, bound = astuple(self.objective) if self.objective else (self.total_cost_usd, self.lower_bound_usd)
        if value is None or bound is None:
            return None
        if not value:
            return 0.0 if self.status == "optimal" or not bound else None
        return abs(1 - bound / value)

    def _table(self, name: str) -> pd.DataFrame:
        if not self.found:
            raise NoPlanError(f"there are no {name} without a plan.\n{self}")
        return self.tables[name]

    @property
    def flights(self) -> pd.DataFrame:
        """One row for each stack that flies: where, when, its departure mass and its burn."""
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
        """Each site: whether it is built, its mass and its throughput."""
        return self._table("plants")

    @property
    def vehicles(self) -> pd.DataFrame:
        """Each vehicle type and designed tank: how many are drawn, and the size of one."""
        return self._table("vehicles")

    @property
    def costs(self) -> pd.DataFrame:
        """Cost by category (supplies, freight, flights, plants, vehicles) and name. It sums to the total."""
        return self._table("costs")

    @property
    def plant_mass_kg(self) -> dict[str, float]:
        """The mass built at each site. Existing plants are left out."""
        new = self.plants[~self.plants["existing"]]
        return dict(zip(new["site"], new["mass_kg"], strict=True))

    def _designs(self, section: dict[str, Any], capacity_key: str) -> dict[str, dict[str, float]]:
        return {
            row["item"]: {capacity_key: row["capacity_kg"], "dry_mass_kg": row["dry_mass_kg"]}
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
            **({"objective": asdict(self.objective)} if self.objective else {}),
            **({"added_rules": self.added_rules} if self.added_rules else {}),
            "plant_mass_kg": self.plant_mass_kg if self.found else {},
            "vehicle_designs": self._designs(self.scenario.vehicles, "propellant_capacity_kg"),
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
            and all(getattr(self, f.name) == getattr(other, f.name) for f in fields(self) if f.name != "tables")
            and self.tables.keys() == other.tables.keys()
            and all(frame.equals(other.tables[name]) for name, frame in self.tables.items())
        )

    def __repr__(self) -> str:
        return f"<Plan: {self.status}" + (f", {dollars(self.total_cost_usd or 0)}>" if self.found else ", no cost>")

    def __str__(self) -> str:
        lines = [self.scenario.name or "Scenario", f"status   {self.status}: {self._verdict()}"]
        if self.added_rules:
            lines.append(f"rules    {self.added_rules} added to the model")
        if self.objective:
            value, bound = astuple(self.objective)
            least = "no bound" if bound is None else f"bound {bound:,.6g}"
            lines.append(f"minimise {value:,.6g}, {least}: the status and gap are of this objective, not of the cost")
        if self.total_cost_usd is not None:
            by_category = self.costs.groupby("category", sort=False)["cost_usd"].sum()
            lines.append(f"cost     {dollars(self.total_cost_usd)}")
            lines += [f"  {category:<9}{dollars(cost):>11}" for category, cost in by_category.items()]
            for row in self.vehicles[self.vehicles["drawn"] > 0].to_dict("records"):
                size = f", each {row['dry_mass_kg']:,.0f} kg dry and holding {row['capacity_kg']:,.0f} kg"
                lines.append(f"fleet    {row['drawn']} x {row['item']}{size * row['designed']}")
            for row in self.plants[~self.plants["existing"]].to_dict("records"):
                lines.append(
                    f"plant    {row['site']}: " + (f"{row['mass_kg']:,.0f} kg" if row["built"] else "not built")
                )
        for short in self.shortfalls[:12]:
            unit = "x" if self.scenario.is_counted(short.item) else "kg of"
            amount = f"{short.amount:,.0f}" if short.amount >= 100 else f"{short.amount:.3g}"
            lines.append(f"short    {amount} {unit} {short.item} at {short.node} on day {short.day:g}")
        if len(self.shortfalls) > 12:
            lines.append(f"short    and {len(self.shortfalls) - 12} more")
        lines += [f"cause    {cause}" for cause in self.causes]
        return "\n".join(lines + [f"warning  {warning}" for warning in self.warnings])

    def _verdict(self) -> str:
        stopped = "interrupted" if self.interrupted else "stopped"
        gap = "unknown" if self.gap is None else f"{self.gap:.2%}"
        asked = self.options.get("gap") if self.gap is not None else None
        return {
            "optimal": f"audited, gap within {100 * asked:g}%" if asked else f"audited, gap {gap}",
            "time_limit": f"{stopped} with an audited plan that is not proved best, gap {gap}",
            "infeasible": "no plan meets every demand" + " and rule" * bool(self.added_rules),
            "no_plan": f"{stopped} before a plan was found",
        }[self.status]


def dollars(amount: float) -> str:
    return f"${amount / 1e6:,.1f}M" if amount >= 1e6 else f"${amount:,.0f}"
