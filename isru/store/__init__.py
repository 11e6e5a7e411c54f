"""Plans and hedges on disk."""

from isru.store.hedges import load_hedge, save_hedge
from isru.store.plans import load_plan, save_plan

__all__ = ["load_hedge", "load_plan", "save_hedge", "save_plan"]
