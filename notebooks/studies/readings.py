"""The readings that the studies are run under, and the wider search for one that fits Table 5."""

from collections.abc import Collection, Iterable, Iterator
from itertools import compress, product

from scipy.stats import qmc

from isru.paper import RIVALS, SWITCHES

BASELINES = ("calibrated", "reference")  # the reproduction follows the first, and checks each headline under the second
# The switches that lead from `reference` to `calibrated`, in the waterfall's order, and each one's name in the book.
STEPS = {
    "demands_later": "Demands at each year's end",
    "initial_each": "Initial plant of 1,000 kg of each kind",
    "return_first": "Return legs fly first",
    "launcher_holds_propellant": "No container on the launcher",
    "free_short_waits": "No container within a window",
}
ACCOUNTING = ("payload_launch_free", "initial_counted")  # these change what is reported, not the plan
AGAINST_THE_PAPER = ("initial_none",)  # it removes a plant that the paper states, so it is no reading
STUDIED_APART = ("output_in_tanks",)  # it has a study of its own
# The other switches have no plan in some case, or take too long to prove.
COMBINED = (
    *("low_geo_delta_v", "aerobraking", "direct_moon_arc", "demands_later", "payload_ahead", "initial_each"),
    *("low_eml1_delta_v", "initial_paid", "launcher_holds_propellant", "free_storage", "return_first"),
    *("must_distribute", "no_fixed_cost"),
)


def joined(switches: Iterable[str]) -> str:
    """Return the reading that turns on these switches."""
    return "+".join(switches) or "reference"


def subsets(*names: str) -> Iterator[list[str]]:
    """Return every combination of these names, each in their given order."""
    return (list(compress(names, bits)) for bits in product((0, 1), repeat=len(names)))


def _without_rivals(on: list[str]) -> list[str]:
    """Of two switches that exclude each other, keep the first."""
    return [name for n, name in enumerate(on) if not any(name in group and group & set(on[:n]) for group in RIVALS)]


def _stages() -> Iterator[tuple[str, Collection[str]]]:
    yield "single", []
    for name in SWITCHES:
        if name not in (*ACCOUNTING, *AGAINST_THE_PAPER, *STUDIED_APART):
            yield "single", [name]
    levers = ("low_geo_delta_v", "payload_ahead", "initial_each", "launcher_holds_propellant", "must_distribute")
    for on in subsets(*levers):
        yield "grid", on
    for point in qmc.Sobol(len(COMBINED), seed=4).random(32):
        yield "drawn", _without_rivals(list(compress(COMBINED, point < 1 / 3)))
    # The closest readings of the stages above have `return_first`, so try their neighbours.
    for name in COMBINED:
        if name not in ("aerobraking", "payload_ahead"):
            yield "nearby", ["return_first", name]
    for on in subsets("direct_moon_arc", "initial_each", "must_distribute", "no_fixed_cost"):
        yield "nearby", ["return_first", *on]
    for on in subsets("initial_each", "no_fixed_cost"):
        yield "nearby", ["either_order", *on]


def searched() -> dict[str, str]:
    """Each reading that is solved, and the stage of the search that first reached it."""
    names: dict[str, str] = {}
    for stage, on in _stages():
        names.setdefault(joined(name for name in SWITCHES if name in on), stage)
    return names
