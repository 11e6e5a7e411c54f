"""The paper's Table 5, and our results beside it.

It is for comparison only: nothing that builds or solves a scenario reads it.
"""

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
    """Return the name of a case in tables and figures.

    Parameters
    ----------
    architecture : str
        The architecture, as given to :func:`case`.
    setup : bool
        Whether the campaign has a setup phase.

    Returns
    -------
    str
        A name such as ``"distributed"`` or ``"distributed, setup"``.
    """
    return f"{architecture}, setup" if setup else architecture


def reported(plan: Plan, reading: str = "reference") -> tuple[float, float]:
    """Return a plan's cost and ISRU mass, counted for comparison with Table 5.

    Parameters
    ----------
    plan : Plan
        A plan for the paper's case.
    reading : str, default "reference"
        A reading, as in :func:`case`. Only two switches matter here:
        ``payload_launch_free`` and ``initial_counted``.

    Returns
    -------
    cost_usd : float
        The total cost. With ``payload_launch_free``, it leaves out the launch of the
        payload itself.
    mass_kg : float
        The mass of the plants built. With ``initial_counted``, it includes the free
        initial plant.

    Raises
    ------
    InputError
        If the reading is not valid.
    NoPlanError
        If the solve found no plan.
    """
    on = switches(reading)
    costs = plan.costs
    plants = plan.plants
    if "payload_launch_free" in on:
        payload_launch = (costs["category"] == "freight") & (costs["name"] == "payload")
        costs = costs[~payload_launch]
    if "initial_counted" not in on:
        plants = plants[~plants["existing"]]
    return float(costs["cost_usd"].sum()), float(plants["mass_kg"].sum())


def compare(plans: Mapping[tuple[str, bool], Plan]) -> pd.DataFrame:
    """Return Table 5, with the published and the reproduced results side by side.

    Parameters
    ----------
    plans : mapping
        A :class:`~isru.Plan` for each case to show, under its key in :data:`PUBLISHED`,
        which is ``(architecture, setup)``.

    Returns
    -------
    pandas.DataFrame
        A table of text, with a column for each case. Its rows give the costs, the
        plant masses, and the status and gap of the solve.

    Raises
    ------
    KeyError
        If a key is not a case of Table 5.
    NoPlanError
        If a solve found no plan.
    """
    columns = {}
    for (architecture, setup), plan in plans.items():
        if (architecture, setup) not in PUBLISHED:
            raise KeyError(
                f"Table 5 has no case {(architecture, setup)}; "
                f"choose from {', '.join(map(str, PUBLISHED))}"
            )
        paper_cost, paper_mass = PUBLISHED[architecture, setup]
        cost, mass = reported(plan)
        net_cost, _ = reported(plan, "payload_launch_free")
        gap_asked = plan.options["gap"]
        gap = f"≤ {gap_asked:.2%}" if plan.status == "optimal" else f"{plan.gap:.2%}"
        columns[label(architecture, setup)] = {
            "Published cost, $M": f"{paper_cost / 1e6:,.0f}",
            "Our cost, $M": _cost_with_difference(cost, paper_cost),
            "Without payload launch, $M": _cost_with_difference(net_cost, paper_cost),
            "Published plant, kg": f"{paper_mass:,.0f}",
            "Our plant, kg": f"{mass:,.0f} ({mass / paper_mass - 1:+.0%})",
            "Status": plan.status,
            "Gap": gap,
        }
    return pd.DataFrame(columns)


def _cost_with_difference(cost: float, paper_cost: float) -> str:
    """Format a cost in millions, with its relative difference from the paper's."""
    return f"{cost / 1e6:,.0f} ({cost / paper_cost - 1:+.1%})"
