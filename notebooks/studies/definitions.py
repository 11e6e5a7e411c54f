"""Which runs make up each study beyond the paper, and the list of all studies."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from scipy.stats import qmc

import isru
from isru.paper import case
from studies import reproduction
from studies.readings import BASELINES
from studies.runs import SITES, Run

ARCHITECTURES = ("concentrated", "distributed")
# name: (least, greatest); each is drawn evenly on a log scale
UNCERTAIN = {
    "launch_usd_per_kg": (1500, 10_000),
    "plant_cost": (0.5, 4.0),
    "productivity": (0.5, 2.0),
    "upkeep": (0.025, 0.1),
    "hydrogen_boil_off": (0.0005, 0.002),
}
OXYGEN_BOIL_OFF = 0.00016
DRAWS = 64
MONTE_CARLO_GAP = 0.002
# name: its probability, which we assume, and the day on which it is known whether it comes true
RISKS = {"half productivity": (0.3, 4), "lunar electrolysers fail": (0.2, 365), "EML1 plant fails": (0.2, 365)}
SWEPT_PRICES = (0, 25, 50, *range(100, 1000, 100), 1000, 1250, 1500, 2000, 3000, 4000, 5000, 7500, 10_000, 20_000)
LAUNCH_PRICES = (100, 1000, 5000, 10_000)
PRODUCTIVITIES = (0.1, 0.25, 0.5, 1.0, 1.5, 2.0)
CAPACITIES_KG = (45_000, 55_000, *range(65_000, 100_001, 2500))
DISCOUNT_RATES = (0.0, 0.05, 0.1, 0.15)
# The mine of Kornuta et al. costs $129M a year to run. It weighs 30 t, and costs $3,000M to make.
RUNNING_SHARE, RUNNING_USD_PER_KG = 129 / 3000, 129e6 / 30_000
# name: how the operating cost is carried over from that mine, and the plants' life in years
OWNERSHIP = {"free": (None, None), "by price": ("price", None), "by mass": ("mass", None), "short life": ("mass", 2)}


def _failures(scenario: isru.Scenario) -> Iterator[tuple[str, float, dict[str, Any]]]:
    yield "none", 3.0, {}
    for window in np.arange(6) * 182.5:
        if window:
            yield "launch window", window, {"lost": {"arc": "launch", "to_day": window}}
        if (day := window + 3) < scenario.horizon_days:  # just after the window's flights
            yield "lunar electrolyser", day, {site: {"site": site} for site in ("moon_dwe", "initial_dwe")}
            yield "70% productivity", day, {site: {"site": site, "level": 0.7} for site in scenario.sites}
            if "eml1_dwe" in scenario.sites:
                yield "EML1 plant", day, {"down": {"site": "eml1_dwe", "to_day": day + 182.5}}


def stress() -> Iterator[Run]:
    for reading, architecture in product(BASELINES, ARCHITECTURES):
        scenario = case(architecture, setup=True, reading=reading)
        for failure, day, outages in _failures(scenario):
            dated = {name: outage | {"from_day": float(day)} for name, outage in outages.items()}
            labels = {"reading": reading, "architecture": architecture, "failure": failure, "day": day}
            yield Run(labels, scenario, {"day": float(day), "outages": dated})


def futures(risk: str, architecture: str, reading: str) -> dict[str, Any]:
    """The data of a futures file: either all goes as the paper has it, or this risk comes true."""
    probability, day = RISKS[risk]
    if risk == "half productivity":
        poor = case(architecture, setup=True, productivity=0.5, reading=reading).to_dict()["plants"]
        changes = {f"plants.{name}": plant for name, plant in poor.items()}
    else:
        sites = ["eml1_dwe"] if risk == "EML1 plant fails" else ["moon_dwe", "initial_dwe"]
        changes = {f"outages.{site}": {"site": site, "from_day": day} for site in sites}
    listed = {"good": {"probability": 1 - probability}, "bad": {"probability": probability, "set": changes}}
    return {"format": 1, "known_on_day": day, "futures": listed}


def hedging() -> Iterator[Run]:
    for risk, reading, architecture in product(RISKS, BASELINES, ARCHITECTURES):
        if (risk, architecture) != ("EML1 plant fails", "concentrated"):  # it has none
            labels = {"reading": reading, "risk": risk, "architecture": architecture}
            settings = {"futures": futures(risk, architecture, reading), "time_limit": 180}
            yield Run(labels, case(architecture, setup=True, reading=reading), settings)


def launch_price() -> Iterator[Run]:
    for reading, price, architecture in product(BASELINES, SWEPT_PRICES, ("none", *ARCHITECTURES)):
        scenario = case(architecture, setup=True, reading=reading)
        labels = {"reading": reading, "launch_usd_per_kg": price, "architecture": architecture}
        yield Run(labels, isru.change(scenario, {"arcs.launch.cost_usd_per_kg": price}))


def break_even() -> Iterator[Run]:
    """The launch price from which each architecture beats the simpler one, within a step of ``launch_price``."""
    for architecture, against, between in (
        ("concentrated", "none", [0, 25]),
        ("distributed", "concentrated", [500, 600]),
    ):
        scenario, other = (case(name, setup=True, reading="calibrated") for name in (architecture, against))
        settings = {"key": "arcs.launch.cost_usd_per_kg", "between": between, "against": other.to_dict()}
        yield Run({"reading": "calibrated", "architecture": architecture}, scenario, settings)


def _worlds() -> list[dict[str, float]]:
    low, high = np.log(list(UNCERTAIN.values())).T
    points = np.exp(qmc.scale(qmc.Sobol(len(UNCERTAIN), seed=2021).random(DRAWS), low, high))
    return [{name: float(f"{value:.4g}") for name, value in zip(UNCERTAIN, point, strict=True)} for point in points]


def monte_carlo() -> Iterator[Run]:
    for reading, (draw, world), architecture in product(BASELINES, enumerate(_worlds()), ARCHITECTURES):
        scenario = case(architecture, setup=True, productivity=world["productivity"], reading=reading)
        changes = {
            "arcs.launch.cost_usd_per_kg": world["launch_usd_per_kg"],
            "commodities.hydrogen.boil_off_per_day": world["hydrogen_boil_off"],
            "commodities.oxygen.boil_off_per_day": OXYGEN_BOIL_OFF,
        }
        for name, plant in scenario.to_dict()["plants"].items():
            changes[f"plants.{name}.cost_usd.slope"] = plant["cost_usd"]["slope"] * world["plant_cost"]
            changes[f"plants.{name}.upkeep_kg_per_kg_year.spares"] = world["upkeep"]
        labels = {"reading": reading, "draw": draw, **world, "architecture": architecture}
        yield Run(labels, isru.change(scenario, changes), {"gap": MONTE_CARLO_GAP})


def decision_map() -> Iterator[Run]:
    for reading, price, productivity in product(BASELINES, LAUNCH_PRICES, PRODUCTIVITIES):
        for architecture in ("none", *ARCHITECTURES):
            scenario = case(architecture, setup=True, productivity=productivity, reading=reading)
            labels = {"reading": reading, "launch_usd_per_kg": price, "productivity": productivity}
            priced = isru.change(scenario, {"arcs.launch.cost_usd_per_kg": price})
            yield Run(labels | {"architecture": architecture}, priced)


def map_causes() -> Iterator[Run]:
    """Two corners of the decision map, each with its likely cause taken away."""
    for reading, architecture in product(BASELINES, ("none", "distributed")):
        labels = {"reading": reading, "architecture": architecture}
        cheap = {"arcs.launch.cost_usd_per_kg": 100, "supplies.spacecraft.price_usd": 3e6}
        yield Run(labels | {"test": "cheap spacecraft"}, isru.change(case(architecture, True, reading=reading), cheap))
        poor = case(architecture, True, productivity=0.1, reading=reading)
        bare = {f"sites.{name}": None for name, site in poor.sites.items() if site.existing_kg}
        yield Run(labels | {"test": "no initial plant"}, isru.change(poor, bare))


def long_run() -> Iterator[Run]:
    """Longer campaigns. The ten-year campaign of each architecture also gets a second date for building."""
    for reading, years in product(BASELINES, (2, 3, 5, 10, 30)):
        settings = {} if years < 5 else {"time_limit": {5: 120, 10: 120, 30: 90}[years]}
        runs: dict[tuple[str, str], Run] = {}
        for architecture, variant in product(("none", *ARCHITECTURES), ("base", "second date")):
            scenario = case(architecture, True, years=years, reading=reading)
            if variant == "second date":
                if years != 10 or architecture == "none":
                    continue
                scenario = _may_build_again(scenario, after_years=1)
            labels = {"reading": reading, "years": years, "architecture": architecture, "variant": variant}
            contained = dict.fromkeys([("concentrated", variant), (architecture, "base")])
            narrower = tuple(runs[key] for key in contained if key in runs)
            runs[architecture, variant] = Run(labels, scenario, settings, narrower)
        yield from runs.values()


def _may_build_again(scenario: isru.Scenario, after_years: int) -> isru.Scenario:
    sites = {name: site for name, site in scenario.to_dict().get("sites", {}).items() if name in SITES}
    later = {f"sites.{name}_2": site | {"day": site["day"] + after_years * 365} for name, site in sites.items()}
    return isru.change(scenario, later)


def _owned(scenario: isru.Scenario, rate: float, running_by: str | None, life_years: float | None) -> isru.Scenario:
    changes: dict[str, Any] = {"discount_rate_per_year": rate}
    for name, plant in scenario.to_dict().get("plants", {}).items():
        curves = {
            "price": plant["cost_usd"] | {"slope": round(RUNNING_SHARE * plant["cost_usd"]["slope"], 6)},
            "mass": [[0, 0], [plant["max_mass_kg"], RUNNING_USD_PER_KG * plant["max_mass_kg"]]],
        }
        changes[f"plants.{name}.operating_usd_per_year"] = running_by and curves[running_by]
        changes[f"plants.{name}.life_days"] = life_years and 365 * life_years
    return isru.change(scenario, changes)


def discounting() -> Iterator[Run]:
    for reading, rate, (name, terms) in product(BASELINES, DISCOUNT_RATES, OWNERSHIP.items()):
        for architecture in ("none", *ARCHITECTURES):
            labels = {"reading": reading, "rate": rate, "ownership": name, "architecture": architecture}
            yield Run(labels, _owned(case(architecture, setup=True, reading=reading), rate, *terms))


def no_free_plant() -> Iterator[Run]:
    """Is it the free initial plant that keeps ISRU ahead? Take it away, on the hardest terms."""
    for run in discounting():
        if (run.labels["rate"], run.labels["ownership"]) == (DISCOUNT_RATES[-1], "short life"):
            bare = {f"sites.{name}": None for name, site in run.scenario.sites.items() if site.existing_kg}
            yield Run(run.labels, isru.change(run.scenario, bare))


def replacement() -> Iterator[Run]:
    """Ten years, with plants that last five and may then be built again."""
    for reading, rate in product(BASELINES, (0.0, 0.15)):
        runs: dict[str, Run] = {}
        for architecture in ("none", *ARCHITECTURES):
            scenario = _owned(case(architecture, setup=True, years=10, reading=reading), rate, "mass", life_years=5)
            labels = {"reading": reading, "rate": rate, "architecture": architecture}
            narrower = (runs["concentrated"],) if architecture == "distributed" else ()
            runs[architecture] = Run(labels, _may_build_again(scenario, after_years=5), {"time_limit": 45}, narrower)
        yield from runs.values()


def spacecraft_design() -> dict[str, Any]:
    """Our curves through the paper's vehicle: 6,000 kg dry for 65,000 kg of propellant, at $150M."""
    capacities = (0, 30_000, 65_000, 100_000)
    masses = [round(1500 + 4500 * (capacity / 65_000) ** 0.8) for capacity in capacities]
    costs = [[mass, round(150e6 * (mass / 6000) ** 0.6, -4)] for mass in (0, *masses)]
    return {"dry_mass_kg": [list(point) for point in zip(capacities, masses, strict=True)], "cost_usd": costs}


def with_designed_spacecraft(scenario: isru.Scenario, capacity_kg: float | None = None) -> isru.Scenario:
    """The same case with a spacecraft from our curves: of this capacity, or of any."""
    changes = {
        "vehicles.spacecraft.dry_mass_kg": None,
        "vehicles.spacecraft.propellant_capacity_kg": None,
        "vehicles.spacecraft.design": spacecraft_design() | {"capacity_kg": capacity_kg},
        "supplies.spacecraft.price_usd": 0,
    }
    return isru.change(scenario, changes)


def _designed(run: Run, capacity_kg: float | None) -> Run:
    labels = run.labels | {"design": "fixed" if capacity_kg else "free", "asked_kg": capacity_kg}
    return Run(labels, with_designed_spacecraft(run.scenario, capacity_kg))


def sized() -> Iterator[Run]:
    for reading, architecture in product(BASELINES, ARCHITECTURES):
        labels = {"reading": reading, "architecture": architecture, "setup": True}
        run = Run(labels, case(architecture, setup=True, reading=reading))
        fixed = tuple(_designed(run, capacity) for capacity in CAPACITIES_KG)
        yield replace(_designed(run, None), settings={"time_limit": 60}, narrower=fixed)
        yield from fixed


IN_ORDER = (
    *reproduction.IN_ORDER,
    *(launch_price, break_even, stress, hedging, decision_map, map_causes, sized, long_run),
    *(discounting, no_free_plant, replacement, monte_carlo),
)
STUDIES: dict[str, Callable[[], Iterator[Run]]] = {study.__name__: study for study in IN_ORDER}
