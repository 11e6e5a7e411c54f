"""Figures of scenarios and plans. Each function returns a matplotlib Figure; none of them solves anything."""

from isru.plots.charts import costs, curves, network
from isru.plots.flights import timeline
from isru.plots.style import COLOURS, drawing

__all__ = ["COLOURS", "costs", "curves", "drawing", "network", "timeline"]
