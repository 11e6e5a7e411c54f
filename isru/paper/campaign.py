"""The case study of Section 3, built by editing the shipped ``cislunar`` scenario."""

from functools import cache
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, ValidationError

from isru.errors import InputError
from isru.examples import example
from isru.paper.readings import switches
from isru.scenario import Scenario, load
from isru.scenario.curves import piecewise
from isru.scenario.fields import Amount, Entry, LossRate, Positive, number
from isru.scenario.messages import reworded
from isru.scenario.schema import DAYS_PER_YEAR, Slopes

WINDOW_DAYS = DAYS_PER_YEAR / 2
LEGS_HOME = ("moon_eml1", "geo_eml1", "eml1_leo")
Data = dict[str, Any]


class Arguments(Entry):
    """Checked like a scenario, so text such as papermill's ``"false"`` or ``"1e-1"`` means what it says."""

    architecture: Literal["concentrated", "distributed", "none"]
    setup: bool
    years: Annotated[int, Field(gt=0, le=200), BeforeValidator(number)]
    productivity: Positive
    volume_discount: Amount
    cost_discount: LossRate
    mass_interval_kg: Positive
    leo_eml1_delta_v_km_s: Positive
    propellant_tank_ratio: Positive


def case(
    architecture: str,
    setup: bool = False,
    *,
    years: int = 3,
    productivity: float = 1.0,
    volume_discount: float = 0.1,
    cost_discount: float = 0.1,
    mass_interval_kg: float = 3000.0,
    leo_eml1_delta_v_km_s: float = 3.77,
    propellant_tank_ratio: float = 1.478,
    reading: str = "reference",
) -> Scenario:
    """Return the paper's cislunar campaign (Tables 3-4, Eqs. 38-40).

    Parameters
    ----------
    architecture : str
        ``concentrated``, ``distributed``, or ``none`` for no ISRU at all. A distributed campaign
        may build at EML1, but need not.
    setup : bool
        Whether the first year has no demands.
    years : int
        The length of the campaign, with any setup phase.
    productivity : float
        Multiplies every plant's throughput.
    volume_discount, cost_discount : float
        The shares by which throughput per kg rises, and cost per kg falls, at each mass interval.
    mass_interval_kg : float
        The length of that interval.
    leo_eml1_delta_v_km_s : float
        The delta-v between LEO and EML1. It holds both ways, unless the way back is aerobraked.
    propellant_tank_ratio : float
        The kg of propellant that a kg of tank holds.
    reading : str
        The assumptions that fill in the inputs we lack: ``reference``, or ``calibrated``, which was
        picked for its fit to the costs of Table 5. Join :data:`SWITCHES` to either with ``+``, as in
        ``calibrated+must_distribute``.

    Returns
    -------
    Scenario

    Raises
    ------
    InputError
        If an argument is not valid.
    """
    given = {
        "architecture": architecture.lower()
        if isinstance(architecture, str)
        else architecture,
        "setup": setup,
        "years": years,
        "productivity": productivity,
        "volume_discount": volume_discount,
        "cost_discount": cost_discount,
        "mass_interval_kg": mass_interval_kg,
        "leo_eml1_delta_v_km_s": leo_eml1_delta_v_km_s,
        "propellant_tank_ratio": propellant_tank_ratio,
    }
    try:
        arguments = Arguments.model_validate(given)
    except ValidationError as failure:
        raise InputError(
            *(f"{path[0]}: {cause}" for path, cause in reworded(failure))
        ) from None
    on, data = switches(reading), _base().to_dict()
    kind = "no" if arguments.architecture == "none" else arguments.architecture
    data["name"] = (
        f"Cislunar campaign, {kind} ISRU, {'with' if arguments.setup else 'no'} setup phase"
    )
    data["commodities"]["propellant_tank"]["capacity_kg_per_kg"] = (
        arguments.propellant_tank_ratio
    )
    _set_network(data, arguments, on)
    _set_timing(data, arguments, on)
    _set_order_of_legs(data, on)
    _set_plants(data, arguments, on)
    _set_sites(data, arguments.architecture, on)
    return load(data)


@cache
def _base() -> Scenario:
    return example("cislunar")


def _set_network(data: Data, arguments: Arguments, on: frozenset[str]) -> None:
    arcs = data["arcs"]
    delta_v = arguments.leo_eml1_delta_v_km_s
    if "low_eml1_delta_v" in on:
        if delta_v != arcs["leo_eml1"]["delta_v_km_s"]:
            raise InputError(
                "leo_eml1_delta_v_km_s: the switch low_eml1_delta_v sets it too; give one of them"
            )
        delta_v = 3.60
    for name in ("leo_eml1", "eml1_leo"):
        arcs[name]["delta_v_km_s"] = delta_v
    if "low_geo_delta_v" in on:
        arcs["leo_geo"]["delta_v_km_s"] = 3.90
    if "aerobraking" in on:
        arcs["eml1_leo"]["delta_v_km_s"] = 0.77
    if (
        "direct_moon_arc" in on
    ):  # two days, so that it lands with the flights through EML1
        departs = dict(arcs["leo_geo"]["departs"])
        arcs["leo_moon"] = {
            "from": "LEO",
            "to": "Moon",
            "delta_v_km_s": 5.93,
            "flight_days": 2,
            "departs": departs,
        }
    if "launcher_holds_propellant" in on:
        arcs["launch"]["contained"] = False
    for node in ("LEO", "GEO", "EML1", "Moon"):
        if "free_storage" in on:
            data["nodes"][node]["storage"] = "free"
        if "free_short_waits" in on:
            data["nodes"][node]["free_up_to_days"] = 7


def _set_timing(data: Data, arguments: Arguments, on: frozenset[str]) -> None:
    years = arguments.years + (arguments.setup and "setup_adds_year" in on)
    if years <= arguments.setup:
        raise InputError(
            "years: a campaign with a setup phase needs at least 2, since the first has no demands"
        )
    into_year = WINDOW_DAYS * (
        1 + ("demands_later" in on) - ("demands_first_window" in on)
    )
    first_due = arguments.setup * DAYS_PER_YEAR + into_year
    data["horizon_days"] = (years - 1) * DAYS_PER_YEAR + into_year + 3
    for demand in data["demands"].values():
        demand["days"]["first"] = first_due + (2 if demand["node"] == "EML1" else 3)
    payload = data["supplies"]["payload"]
    payload["days"]["first"] = first_due
    if "payload_ahead" in on:
        payload |= {"days": {"first": 0, "every": WINDOW_DAYS}, "amount": None}


def _set_order_of_legs(data: Data, on: frozenset[str]) -> None:
    arcs, horizon = data["arcs"], data["horizon_days"]

    def days(*steps: float) -> list[float]:
        """Those days of every window. A negative one is late in the window before."""
        every = (
            float(window + step)
            for window in np.arange(0, horizon, WINDOW_DAYS)
            for step in steps
        )
        return [day for day in every if 0 < day <= horizon]

    for name in LEGS_HOME:
        usual = arcs[name]["departs"]["first"]
        if "return_first" in on:
            arcs[name]["departs"]["first"] = usual - 2 + WINDOW_DAYS
            if not days(usual - 2):
                del arcs[name]
        if "either_order" in on:
            arcs[name]["departs"] = days(usual - 2, usual)
    if "open_order" in on:
        for name in arcs.keys() - {"launch"}:
            arcs[name]["departs"] = days(-1, 0, 1, 2)


def _set_plants(data: Data, arguments: Arguments, on: frozenset[str]) -> None:
    for plant in data["plants"].values():
        plant["throughput_kg_per_year"]["slope"] *= arguments.productivity
        plant["throughput_kg_per_year"] |= {
            "change": arguments.volume_discount,
            "every_kg": arguments.mass_interval_kg,
        }
        plant["cost_usd"] |= {
            "change": -arguments.cost_discount,
            "every_kg": arguments.mass_interval_kg,
        }
        if "no_fixed_cost" in on:
            curve = piecewise(Slopes(**plant["cost_usd"]), plant["max_mass_kg"])
            plant["cost_usd"] = (
                np.column_stack([curve.x, curve.y - curve.y[0]]).round(2).tolist()
            )


def _set_sites(data: Data, architecture: str, on: frozenset[str]) -> None:
    sites = data["sites"]
    if architecture == "none":
        data["sites"] = data["plants"] = {}
        return
    if architecture == "concentrated":
        del sites["eml1_dwe"]
    if "deploy_any_window" in on:
        for name, site in [
            (name, site) for name, site in sites.items() if "existing_kg" not in site
        ]:
            for window in range(
                1, int(data["horizon_days"] // WINDOW_DAYS)
            ):  # the last is too late to make anything
                sites[f"{name}_{window + 1}"] = site | {
                    "day": site["day"] + window * WINDOW_DAYS
                }
    if "must_distribute" in on and "eml1_dwe" in sites:
        sites["eml1_dwe"]["min_mass_kg"] = 1000
    for plant in ("swe", "dwe"):
        if "initial_each" in on:
            sites[f"initial_{plant}"]["existing_kg"] = 1000
        if "initial_paid" in on:
            sites[f"moon_{plant}"]["min_mass_kg"] = sites[f"initial_{plant}"][
                "existing_kg"
            ]
        if on & {"initial_paid", "initial_none"}:
            del sites[f"initial_{plant}"]
