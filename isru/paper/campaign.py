"""The case study of Section 3, built by editing the shipped ``cislunar`` scenario."""

import warnings
from functools import cache
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationError

from isru.errors import InputError, InputWarning
from isru.examples import example
from isru.paper.readings import switches
from isru.scenario import Scenario, load, units
from isru.scenario.curves import piecewise
from isru.scenario.fields import AboveZero, BelowOne, Entry, In, NotNegative
from isru.scenario.messages import findings_from
from isru.scenario.schema import DAYS_PER_YEAR, Slopes

WINDOW_DAYS = DAYS_PER_YEAR / 2
LEGS_HOME = ("moon_eml1", "geo_eml1", "eml1_leo")
Data = dict[str, Any]
# The values over which each input is swept by default. They are our own choice, since
# we have not seen the paper's figures.
RANGES: dict[str, tuple[float, ...]] = {
    "years": (2, 3, 4, 5),  # Fig. 9
    "productivity": (0.5, 0.75, 1.0, 1.25, 1.5, 2.0),  # Fig. 10
    "volume_discount": (0.0, 0.05, 0.1, 0.15, 0.2),  # Fig. 11
    "cost_discount": (0.0, 0.05, 0.1, 0.15, 0.2),  # Fig. 12
    "mass_interval_kg": (1500, 2250, 3000, 4500, 6000),  # Fig. 13
    "leo_eml1_delta_v_km_s": (3.4, 3.5, 3.6, 3.62, 3.64, 3.7, 3.77, 3.9),
    "propellant_tank_ratio": (1.0, 1.478, 2.5, 5.0, 10.8, 40.0),
}


class Arguments(Entry):
    """The arguments of ``case``, checked and converted like a scenario's values.

    papermill may pass them as text, such as ``"false"`` or ``"10%"``.
    """

    architecture: Literal["concentrated", "distributed", "none"]
    setup: bool
    years: Annotated[int, Field(gt=0, le=200), In(units.YEARS)]
    productivity: Annotated[AboveZero, In(units.SHARE)]
    volume_discount: Annotated[NotNegative, In(units.SHARE)]
    cost_discount: Annotated[BelowOne, In(units.SHARE)]
    mass_interval_kg: Annotated[AboveZero, In(units.KG)]
    leo_eml1_delta_v_km_s: Annotated[AboveZero, In(units.KM_S)]
    propellant_tank_ratio: Annotated[AboveZero, In(units.KG_PER_KG)]

    @classmethod
    def unit_of(cls, name: str) -> units.Unit:
        """Return the unit of a numeric argument."""
        marks = cls.model_fields[name].metadata
        return next(mark.unit for mark in marks if isinstance(mark, In))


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
        ``concentrated``, ``distributed``, or ``none`` for no ISRU at all. A distributed
        campaign may build at EML1, but need not.
    setup : bool, default False
        Whether the first year is a setup phase, with no demands.
    years : int, default 3
        The length of the campaign, including any setup phase.
    productivity : float, default 1.0
        The factor by which every plant's throughput is multiplied.
    volume_discount : float, default 0.1
        The share by which throughput per kg of plant rises at each mass interval.
    cost_discount : float, default 0.1
        The share by which cost per kg of plant falls at each mass interval.
    mass_interval_kg : float, default 3000.0
        The length of that interval.
    leo_eml1_delta_v_km_s : float, default 3.77
        The delta-v between LEO and EML1. It holds both ways, unless the reading has
        the switch ``aerobraking``.
    propellant_tank_ratio : float, default 1.478
        The kg of propellant that a kg of tank holds.
    reading : str, default "reference"
        The assumptions that fill in the inputs we lack: ``reference``, or
        ``calibrated``, which was picked for its fit to the costs of Table 5. Join
        :data:`SWITCHES` to either with ``+``, as in ``calibrated+must_distribute``.

    Returns
    -------
    Scenario
        The campaign, ready for :func:`isru.solve`.

    Raises
    ------
    InputError
        If an argument is not valid, or two arguments conflict.

    Examples
    --------
    >>> import isru
    >>> isru.paper.case("distributed", setup=True).name
    'Cislunar campaign, distributed ISRU, with setup phase'
    """
    if isinstance(architecture, str):
        architecture = architecture.lower()
    given = {
        "architecture": architecture,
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
        problems = [f"{path[0]}: {cause}" for path, cause in findings_from(failure)]
        raise InputError(*problems) from None
    if arguments.productivity >= 20 and "%" not in str(productivity):
        advice = units.as_percentage(arguments.productivity)
        cause = f"looks like a percentage; {advice}"
        warnings.warn(f"productivity: {cause}", InputWarning, stacklevel=2)
    on = switches(reading)

    data = _shipped_scenario().to_dict()
    kind = "no" if arguments.architecture == "none" else arguments.architecture
    phase = "with setup phase" if arguments.setup else "no setup phase"
    data["name"] = f"Cislunar campaign, {kind} ISRU, {phase}"
    tank = data["commodities"]["propellant_tank"]
    tank["capacity_kg_per_kg"] = arguments.propellant_tank_ratio
    _set_network(data, arguments, on)
    _set_timing(data, arguments, on)
    _set_order_of_legs(data, on)
    _set_plants(data, arguments, on)
    _set_sites(data, arguments.architecture, on)
    return load(data)


@cache
def _shipped_scenario() -> Scenario:
    return example("cislunar")


def _set_network(data: Data, arguments: Arguments, on: frozenset[str]) -> None:
    """Set the arcs and the rules for storage. ``on`` holds the switches that are on."""
    arcs = data["arcs"]
    delta_v = arguments.leo_eml1_delta_v_km_s
    if "low_eml1_delta_v" in on:
        if delta_v != arcs["leo_eml1"]["delta_v_km_s"]:
            raise InputError(
                "leo_eml1_delta_v_km_s: the switch low_eml1_delta_v sets it too; "
                "give one of them"
            )
        delta_v = 3.60
    for name in ("leo_eml1", "eml1_leo"):
        arcs[name]["delta_v_km_s"] = delta_v
    if "low_geo_delta_v" in on:
        arcs["leo_geo"]["delta_v_km_s"] = 3.90
    if "aerobraking" in on:
        arcs["eml1_leo"]["delta_v_km_s"] = 0.77
    if "direct_moon_arc" in on:
        arcs["leo_moon"] = {
            "from": "LEO",
            "to": "Moon",
            "delta_v_km_s": 5.93,
            "flight_days": 2,  # so that it lands with the flights through EML1
            "departs": dict(arcs["leo_geo"]["departs"]),
        }
    if "launcher_holds_propellant" in on:
        arcs["launch"]["contained"] = False
    for node in ("LEO", "GEO", "EML1", "Moon"):
        if "free_storage" in on:
            data["nodes"][node]["storage"] = "free"
        if "free_short_waits" in on:
            data["nodes"][node]["free_up_to_days"] = 7
    if "output_in_tanks" in on:
        for node in ("EML1", "Moon"):
            data["nodes"][node]["plants_hold_output"] = False


def _set_timing(data: Data, arguments: Arguments, on: frozenset[str]) -> None:
    """Set the horizon, and the days of the demands and of the payload's supply."""
    years = arguments.years
    if arguments.setup and "setup_adds_year" in on:
        years += 1
    if arguments.setup and years < 2:
        raise InputError(
            "years: a campaign with a setup phase needs at least 2, "
            "since the first has no demands"
        )

    # The days from the start of a year to the launch window that serves its demands.
    if "demands_first_window" in on:
        into_year = 0.0
    elif "demands_later" in on:
        into_year = 2 * WINDOW_DAYS
    else:
        into_year = WINDOW_DAYS
    setup_days = DAYS_PER_YEAR if arguments.setup else 0.0
    first_launch = setup_days + into_year

    data["horizon_days"] = (years - 1) * DAYS_PER_YEAR + into_year + 3
    for demand in data["demands"].values():
        days_after_launch = 2 if demand["node"] == "EML1" else 3
        demand["days"]["first"] = first_launch + days_after_launch
    payload = data["supplies"]["payload"]
    payload["days"]["first"] = first_launch
    if "payload_ahead" in on:
        payload["days"] = {"first": 0, "every": WINDOW_DAYS}
        payload["amount"] = None


def _set_order_of_legs(data: Data, on: frozenset[str]) -> None:
    """Set the days within each launch window on which the arcs are open."""
    arcs = data["arcs"]
    horizon = data["horizon_days"]
    for name in LEGS_HOME:
        usual = arcs[name]["departs"]["first"]
        early = usual - 2
        if "return_first" in on:
            arcs[name]["departs"]["first"] = early + WINDOW_DAYS
            if not _in_every_window([early], horizon):
                del arcs[name]
        if "either_order" in on:
            arcs[name]["departs"] = _in_every_window([early, usual], horizon)
    if "open_order" in on:
        for name in arcs.keys() - {"launch"}:
            arcs[name]["departs"] = _in_every_window([-1, 0, 1, 2], horizon)


def _in_every_window(offsets: list[float], horizon: float) -> list[float]:
    """Return the days at these offsets from the start of each launch window.

    An offset may be negative. Only days after day 0 and within the horizon are kept.
    """
    days = []
    for start in np.arange(0, horizon, WINDOW_DAYS):
        days += [float(start + offset) for offset in offsets]
    return [day for day in days if 0 < day <= horizon]


def _set_plants(data: Data, arguments: Arguments, on: frozenset[str]) -> None:
    """Set each plant's curves of throughput and cost (Eqs. 38-40)."""
    for plant in data["plants"].values():
        throughput = plant["throughput_kg_per_year"]
        throughput["slope"] *= arguments.productivity
        throughput["change"] = arguments.volume_discount
        throughput["every_kg"] = arguments.mass_interval_kg
        cost = plant["cost_usd"]
        cost["change"] = -arguments.cost_discount
        cost["every_kg"] = arguments.mass_interval_kg
        if "no_fixed_cost" in on:
            curve = piecewise(Slopes(**cost), plant["max_mass_kg"])
            fixed_cost = curve.y[0]
            points = np.column_stack([curve.x, curve.y - fixed_cost])
            plant["cost_usd"] = points.round(2).tolist()


def _set_sites(data: Data, architecture: str, on: frozenset[str]) -> None:
    """Set where and when plants may be built, and which exist from the start."""
    sites = data["sites"]
    if architecture == "none":
        data["sites"] = {}
        data["plants"] = {}
        return
    if architecture == "concentrated":
        del sites["eml1_dwe"]
    if "deploy_any_window" in on:
        # The last window is left out, since it is too late to make anything.
        windows = int(data["horizon_days"] // WINDOW_DAYS)
        to_build = [name for name, site in sites.items() if "existing_kg" not in site]
        for name in to_build:
            for window in range(1, windows):
                day = sites[name]["day"] + window * WINDOW_DAYS
                sites[f"{name}_{window + 1}"] = sites[name] | {"day": day}
    if "must_distribute" in on and "eml1_dwe" in sites:
        sites["eml1_dwe"]["min_mass_kg"] = 1000
    for plant in ("swe", "dwe"):
        initial = sites[f"initial_{plant}"]
        if "initial_each" in on:
            initial["existing_kg"] = 1000
        if "initial_paid" in on:
            sites[f"moon_{plant}"]["min_mass_kg"] = initial["existing_kg"]
        if "initial_paid" in on or "initial_none" in on:
            del sites[f"initial_{plant}"]
