"""Figures of scenarios and plans. Each function returns a matplotlib Figure; none of them solves anything."""

from isru.plots.branches import branches
from isru.plots.charts import cash_flow, costs, curves, network
from isru.plots.flights import timeline
from isru.plots.style import COLOURS, drawing
from isru.plots.sweeps import sensitivity

__all__ = ["COLOURS", "branches", "cash_flow", "costs", "curves", "drawing", "network", "sensitivity", "timeline"]
