"""Which runs make up each study. A study may read the stored results of one listed before it."""

import math
from collections.abc import Callable, Iterator
from itertools import compress, product
from typing import Any

import numpy as np
from scipy.stats import qmc

import isru
from isru.paper import PUBLISHED, RIVALS, SWITCHES, case
from studies.runs import SITES, Run, stored

ARCHITECTURES = ("concentrated", "distributed")
ACCOUNTING = ("payload_launch_free", "initial_counted")  # these change what is reported, not the plan
SENSITIVITIES = {
    "years": (2, 3, 4, 5, 6),
    "productivity": (0.5, 0.75, 1.0, 1.25, 1.5, 2.0),
    "volume_discount": (0.0, 0.05, 0.1, 0.15, 0.2),
    "cost_discount": (0.0, 0.05, 0.1, 0.15, 0.2),
    "mass_interval_kg": (1500, 2250, 3000, 4500, 6000),
}
# name: (least, greatest); each is drawn evenly on a log scale
UNCERTAIN = {
    "launch_usd_per_kg": (1500, 10_000),
    "plant_cost": (0.5, 4.0),
    "productivity": (0.5, 2.0),
    "upkeep": (0.025, 0.1),
    "hydrogen_boil_off": (0.0005, 0.002),
}
OXYGEN_BOIL_OFF = 0.00016
DRAWS = 128
MONTE_CARLO_GAP = 0.002
LAUNCH_PRICES = (100, 250, 500, 1000, 2500, 5000, 10_000)
PRODUCTIVITIES = (0.1, 0.25, 0.5, 1.0, 1.5, 2.0)
CAPACITIES_KG = (45_000, 55_000, 65_000, 70_000, 75_000, 85_000, 100_000)


def _four_cases(labels: dict[str, Any], settings: dict[str, Any], **arguments: Any) -> Iterator[Run]:
    for architecture, setup in PUBLISHED:
        yield Run(
            labels | {"architecture": architecture, "setup": setup}, case(architecture, setup, **arguments), settings
        )


def table5() -> Iterator[Run]:
    return _four_cases({}, {})


def sensitivities() -> Iterator[Run]:
    for parameter, values in SENSITIVITIES.items():
        for value in values:
            settings = {"time_limit": 90} if parameter == "years" and value > 4 else {}
            yield from _four_cases({"parameter": parameter, "value": value}, settings, **{parameter: value})


def plant_mass() -> Iterator[Run]:
    for row, extreme in product(stored("table5").itertuples(), ("least", "most")):
        labels = {"architecture": row.architecture, "setup": row.setup, "extreme": extreme}
        settings = {"extreme": extreme, "budget_usd": round(1.005 * row.total_cost_usd, -3)}
        yield Run(labels, case(row.architecture, row.setup), settings)


def _reading_names() -> dict[str, str]:
    """Each reading that is solved, and the stage of the search that it belongs to."""
    solved = [name for name in SWITCHES if name not in ACCOUNTING]
    chosen: list[tuple[str, Any]] = [("single", ()), *(("single", (name,)) for name in solved)]
    grid = ("low_geo_delta_v", "payload_ahead", "initial_each", "launcher_holds_propellant", "must_distribute")
    chosen += [("grid", list(compress(grid, bits))) for bits in product((0, 1), repeat=len(grid))]
    # Left out of the draws: one has no plan without a setup phase, and the other takes too long to prove.
    pool = [name for name in solved if name not in ("demands_first_window", "deploy_any_window", "setup_adds_year")]
    for point in qmc.Sobol(len(pool), seed=4).random(32):
        on = [name for name, share in zip(pool, point, strict=True) if share < 1 / 3]
        chosen.append(
            ("drawn", [n for n in on if not any({n, m} <= group for group in RIVALS for m in on[: on.index(n)])])
        )
    # The closest reading of the stages above has `return_first`, so try its neighbours.
    chosen += [("nearby", ("return_first", name)) for name in pool if name not in ("aerobraking", "payload_ahead")]
    names: dict[str, str] = {}
    for stage, on in chosen:
        names.setdefault("+".join(name for name in SWITCHES if name in list(on)) or "reference", stage)
    return names


def readings() -> Iterator[Run]:
    for reading, stage in _reading_names().items():
        yield from _four_cases({"stage": stage, "reading": reading}, {"time_limit": 60}, reading=reading)


def stress() -> Iterator[Run]:
    for architecture in ARCHITECTURES:
        scenario = case(architecture, setup=True)
        failures: list[tuple[str, float, dict[str, Any]]] = [("none", 3.0, {})]
        for window in np.arange(6) * 182.5:
            if window:
                failures.append(("launch window", window, {"lost": {"arc": "launch", "to_day": window}}))
            if (day := window + 3) < scenario.horizon_days:  # just after the window's flights
                half_a_year = {"down": {"site": "eml1_dwe", "to_day": day + 182.5}}
                failures.append(("EML1 plant", day, half_a_year if architecture == "distributed" else {}))
                failures.append(
                    ("lunar electrolyser", day, {site: {"site": site} for site in ("moon_dwe", "initial_dwe")})
                )
                failures.append(
                    ("70% productivity", day, {site: {"site": site, "level": 0.7} for site in scenario.sites})
                )
        for failure, day, outages in failures:
            settings = {
                "day": float(day),
                "outages": {name: o | {"from_day": float(day)} for name, o in outages.items()},
            }
            yield Run({"architecture": architecture, "failure": failure, "day": day}, scenario, settings)


def monte_carlo() -> Iterator[Run]:
    low, high = np.log(list(UNCERTAIN.values())).T
    points = np.exp(qmc.scale(qmc.Sobol(len(UNCERTAIN), seed=2021).random(DRAWS), low, high))
    nominal = stored("table5").query("setup").set_index("architecture")
    for draw, point in enumerate(points):
        world = {name: float(f"{value:.4g}") for name, value in zip(UNCERTAIN, point, strict=True)}
        for architecture in ARCHITECTURES:
            scenario = case(architecture, setup=True, productivity=world["productivity"])
            changes = {
                "arcs.launch.cost_usd_per_kg": world["launch_usd_per_kg"],
                "commodities.hydrogen.boil_off_per_day": world["hydrogen_boil_off"],
                "commodities.oxygen.boil_off_per_day": OXYGEN_BOIL_OFF,
            }
            for name, plant in scenario.to_dict()["plants"].items():
                changes[f"plants.{name}.cost_usd.slope"] = plant["cost_usd"]["slope"] * world["plant_cost"]
                changes[f"plants.{name}.upkeep_kg_per_kg_year.spares"] = world["upkeep"]
            sizes = {
                site: math.floor(nominal.loc[architecture, f"{site}_kg"]) for site in SITES if site in scenario.sites
            }
            held = {f"sites.{site}.mass_kg": mass for site, mass in sizes.items()}
            for design, more in (("optimised", {}), ("fixed", held)):
                labels = {"draw": draw, **world, "design": design, "architecture": architecture}
                yield Run(labels, isru.change(scenario, changes | more), {"gap": MONTE_CARLO_GAP})


def decision_map() -> Iterator[Run]:
    for price, productivity, architecture in product(LAUNCH_PRICES, PRODUCTIVITIES, ("none", *ARCHITECTURES)):
        scenario = case(architecture, setup=True, productivity=productivity)
        labels = {"launch_usd_per_kg": price, "productivity": productivity, "architecture": architecture}
        yield Run(labels, isru.change(scenario, {"arcs.launch.cost_usd_per_kg": price}))


def long_run() -> Iterator[Run]:
    for years, architecture in product((2, 3, 4, 5, 10, 20, 30), ("none", *ARCHITECTURES)):
        scenario = case(architecture, setup=True, years=years)
        variants: dict[str, dict[str, Any]] = {"base": {}}
        if years in (10, 30) and architecture != "none":
            sites = {name: site for name, site in scenario.to_dict()["sites"].items() if name in SITES}
            variants["second date"] = {f"sites.{name}_2": s | {"day": s["day"] + 365} for name, s in sites.items()}
            variants["higher cap"] = {f"plants.{name}.max_mass_kg": 42_000 for name in scenario.plants}
        settings = {} if years < 5 else {"time_limit": {5: 120, 10: 45, 20: 70, 30: 90}[years]}
        for variant, changes in variants.items():
            yield Run(
                {"years": years, "architecture": architecture, "variant": variant},
                isru.change(scenario, changes),
                settings,
            )


def spacecraft_design() -> dict[str, Any]:
    """Our curves through the paper's vehicle: 6,000 kg dry for 65,000 kg of propellant, at $150M."""
    capacities = (0, 30_000, 65_000, 100_000)
    masses = [round(1500 + 4500 * (capacity / 65_000) ** 0.8) for capacity in capacities]
    costs = [[mass, round(150e6 * (mass / 6000) ** 0.6, -4)] for mass in (0, *masses)]
    return {"dry_mass_kg": [list(point) for point in zip(capacities, masses, strict=True)], "cost_usd": costs}


def sized() -> Iterator[Run]:
    for (architecture, setup), capacity in product(PUBLISHED, (None, *CAPACITIES_KG)):
        changes = {
            "vehicles.spacecraft.dry_mass_kg": None,
            "vehicles.spacecraft.propellant_capacity_kg": None,
            "vehicles.spacecraft.design": spacecraft_design() | {"capacity_kg": capacity},
            "supplies.spacecraft.price_usd": 0,
        }
        labels = {
            "architecture": architecture,
            "setup": setup,
            "design": "fixed" if capacity else "free",
            "asked_kg": capacity,
        }
        yield Run(labels, isru.change(case(architecture, setup), changes), {} if capacity else {"time_limit": 100})


STUDIES: dict[str, Callable[[], Iterator[Run]]] = {
    study.__name__: study
    for study in (table5, long_run, sensitivities, readings, plant_mass, stress, decision_map, monte_carlo, sized)
}
