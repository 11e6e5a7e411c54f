"""Figures of scenarios and plans.

The player is an Altair chart, and every other function returns a matplotlib Figure.
None of them solves anything.
"""

from typing import TYPE_CHECKING, Any

from isru.plots.arcs import network
from isru.plots.charts import cash_flow, costs, curves
from isru.plots.flights import timeline
from isru.plots.style import COLOURS, drawing
from isru.plots.sweeps import sensitivity

if TYPE_CHECKING:
    from isru.analysis.plot import difference
    from isru.hedging.plot import branches
    from isru.plots.interactive.player import player

__all__ = [
    "COLOURS",
    "branches",
    "cash_flow",
    "costs",
    "curves",
    "difference",
    "drawing",
    "network",
    "player",
    "sensitivity",
    "timeline",
]


def __getattr__(name: str) -> Any:
    # These need optional features or Altair, which the other figures do not.
    if name == "branches":
        from isru.hedging.plot import branches

        return branches
    if name == "difference":
        from isru.analysis.plot import difference

        return difference
    if name == "player":
        from isru.plots.interactive.player import player

        return player
    raise AttributeError(f"module 'isru.plots' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
