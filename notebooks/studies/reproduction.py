"""Which runs make up each study of the reproduction."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import isru
from isru.paper import PUBLISHED, RANGES, case
from studies.readings import BASELINES, STEPS, joined, searched, subsets
from studies.runs import Run, stored

SWEPT = ("years", "productivity", "volume_discount", "cost_discount", "mass_interval_kg")  # Figs. 9-13
SWEEP_SECONDS = 90.0


def _four_cases(
    reading: str, labels: dict[str, Any], settings: dict[str, Any] | None = None, **arguments: Any
) -> Iterator[Run]:
    for architecture, setup in PUBLISHED:
        named = {"reading": reading, **labels, "architecture": architecture, "setup": setup}
        yield Run(named, case(architecture, setup, reading=reading, **arguments), settings or {})


def baselines(readings: Iterable[str] = BASELINES) -> Iterator[Run]:
    """The four cases of Table 5, under each of these readings."""
    for reading in readings:
        yield from _four_cases(reading, {})


def table5() -> Iterator[Run]:
    return baselines()


def sensitivities() -> Iterator[Run]:
    for reading, parameter in product(BASELINES, SWEPT):
        for value in RANGES[parameter]:
            labels = {"parameter": parameter, "value": value}
            yield from _four_cases(reading, labels, {"time_limit": SWEEP_SECONDS}, **{parameter: value})


def must_distribute() -> Iterator[Run]:
    """The sweep of productivity, when the distributed campaign has to build at EML1 and so can lose."""
    for reading, value in product(BASELINES, RANGES["productivity"]):
        for run in _four_cases(f"{reading}+must_distribute", {"value": value}, productivity=value):
            yield Run(run.labels | {"reading": reading}, run.scenario)


def waterfall() -> Iterator[Run]:
    """Every combination of the switches between the two baselines, so that they can be taken in any order."""
    return baselines(joined(on) for on in subsets(*STEPS))


def pinned() -> Iterator[Run]:
    for run in baselines():
        _, published_kg = PUBLISHED[run.labels["architecture"], run.labels["setup"]]
        yield Run(run.labels, run.scenario, {"plant_kg": published_kg})


def plant_mass() -> Iterator[Run]:
    optima = stored("table5").set_index(["reading", "architecture", "setup"])["total_cost_usd"]
    for run, extreme in product(baselines(), ("least", "most")):
        optimum = optima[run.labels["reading"], run.labels["architecture"], run.labels["setup"]]
        settings = {"extreme": extreme, "budget_usd": round(1.005 * float(optimum), -3), "gap": 0.002}
        yield Run(run.labels | {"extreme": extreme}, run.scenario, settings)


def delta_v() -> Iterator[Run]:
    for reading, value in product(BASELINES, RANGES["leo_eml1_delta_v_km_s"]):
        yield from _four_cases(reading, {"value": value}, leo_eml1_delta_v_km_s=value)


def reach_km_s(capacity_kg: float) -> float:
    """The delta-v that the paper's spacecraft, with this capacity, can give to one year's payload."""
    scenario = case("none")
    craft = scenario.to_dict()["vehicles"]["spacecraft"]
    arrives_kg = craft["dry_mass_kg"] + scenario.supplies["payload"].amount
    return craft["isp_s"] * scenario.g0_m_s2 / 1000 * math.log(1 + capacity_kg / arrives_kg)


def cliff() -> Iterator[Run]:
    """Is the step where one spacecraft can just take a year's payload? Move that point, then forbid that flight."""
    for reading in BASELINES:
        for capacity, side in product((60_000, 65_000, 70_000), (-1, 1)):
            value = round(reach_km_s(capacity) + 0.005 * side, 4)
            labels = {"test": "below" if side < 0 else "above", "asked_kg": capacity, "value": value}
            changes = {"vehicles.spacecraft.propellant_capacity_kg": capacity}
            for run in _four_cases(reading, labels, leo_eml1_delta_v_km_s=value):
                yield Run(run.labels, isru.change(run.scenario, changes))
        value = round(reach_km_s(65_000) - 0.005, 4)
        labels = {"test": "forbidden", "asked_kg": 65_000, "value": value}
        yield from _four_cases(reading, labels, {"payload_per_spacecraft_kg": 39_900}, leo_eml1_delta_v_km_s=value)


def tank_ratio() -> Iterator[Run]:
    for reading, value in product(BASELINES, RANGES["propellant_tank_ratio"]):
        yield from _four_cases(reading, {"value": value}, propellant_tank_ratio=value)


def water_tank() -> Iterator[Run]:
    """Does the saving need water to be easier to hold than propellant? Give its tank the same mass and price."""
    for run in baselines():
        if run.labels["setup"]:
            ratio = run.scenario.commodities["propellant_tank"].capacity_kg_per_kg
            changes = {
                "commodities.water_tank.capacity_kg_per_kg": ratio,
                "supplies.water_tank.price_usd": run.scenario.supplies["propellant_tank"].price_usd,
            }
            yield Run(run.labels, isru.change(run.scenario, changes))


def output_in_tanks() -> Iterator[Run]:
    """Does the saving need the plants to hold their own output until the next window?"""
    for reading, architecture in product(BASELINES, ("concentrated", "distributed")):
        labels = {"reading": reading, "architecture": architecture, "setup": True}
        yield Run(labels, case(architecture, setup=True, reading=f"{reading}+output_in_tanks"))


def readings() -> Iterator[Run]:
    for reading, stage in searched().items():
        runs = list(_four_cases(reading, {"stage": stage}, {"time_limit": 180 if reading == "open_order" else 60}))
        concentrated = {run.labels["setup"]: run for run in runs if run.labels["architecture"] == "concentrated"}
        for run in runs:
            may_concentrate = run.labels["architecture"] == "distributed" and "must_distribute" not in reading
            yield replace(run, narrower=(concentrated[run.labels["setup"]],)) if may_concentrate else run


def calibrated_switches() -> Iterator[Run]:
    """Each of these switches ends the reference saving with a setup phase. Does it end the calibrated one?"""
    switches = ("low_geo_delta_v", "payload_ahead", "free_storage")
    return (run for run in baselines(f"calibrated+{switch}" for switch in switches) if run.labels["setup"])


IN_ORDER = (
    *(table5, sensitivities, must_distribute, water_tank, output_in_tanks, tank_ratio),
    *(waterfall, delta_v, cliff, pinned, plant_mass, readings, calibrated_switches),
)
