"""The paper's Table 5, for comparison only: nothing that builds or solves a scenario reads it."""

from collections.abc import Mapping

import pandas as pd

from isru.paper.readings import switches
from isru.plan import Plan

# (architecture, setup): (total mission cost in dollars, ISRU mass deployed in kg)
PUBLISHED = {
    ("concentrated", False): (2.922e9, 11_028.0),
    ("distributed", False): (2.916e9, 11_601.0),
    ("concentrated", True): (2.147e9, 6_300.0),
    ("distributed", True): (2.083e9, 9_295.0),
}


def label(architecture: str, setup: bool) -> str:
    """A case's name in tables and figures."""
    return f"{architecture}, setup" if setup else architecture


def reported(plan: Plan, reading: str = "reference") -> tuple[float, float]:
    """A plan's cost in dollars and ISRU mass in kg, counted as the reading counts them."""
    on, costs, plants = switches(reading), plan.costs, plan.plants
    if "payload_launch_free" in on:
        costs = costs[(costs["category"] != "freight") | (costs["name"] != "payload")]
    if "initial_counted" not in on:
        plants = plants[~plants["existing"]]
    return float(costs["cost_usd"].sum()), float(plants["mass_kg"].sum())


def compare(plans: Mapping[tuple[str, bool], Plan]) -> pd.DataFrame:
    """Table 5 as text, published beside reproduced. ``plans`` has the keys of :data:`PUBLISHED`."""
    columns = {}
    for (architecture, setup), plan in plans.items():
        paper_cost, paper_mass = PUBLISHED[architecture, setup]
        (cost, mass), (net_cost, _) = (
            reported(plan),
            reported(plan, "payload_launch_free"),
        )
        asked = plan.options["gap"]
        columns[label(architecture, setup)] = {
            "Published cost, $M": f"{paper_cost / 1e6:,.0f}",
            "Our cost, $M": f"{cost / 1e6:,.0f} ({cost / paper_cost - 1:+.1%})",
            "Without payload launch, $M": f"{net_cost / 1e6:,.0f} ({net_cost / paper_cost - 1:+.1%})",
            "Published plant, kg": f"{paper_mass:,.0f}",
            "Our plant, kg": f"{mass:,.0f} ({mass / paper_mass - 1:+.0%})",
            "Status": plan.status,
            "Gap": f"≤ {asked:.2%}" if plan.status == "optimal" else f"{plan.gap:.2%}",
        }
    return pd.DataFrame(columns)
