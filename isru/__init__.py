"""Space logistics with in-situ resources, planned as a time-expanded network flow.

The names in ``__all__`` are the public interface; the modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from isru.errors import AuditError, InputError, InputWarning, NoPlanError, SolverError

if TYPE_CHECKING:
    from isru import audit, paper, plots
    from isru.examples import example
    from isru.hedged import Hedge
    from isru.model.interface import Model
    from isru.plan import Plan
    from isru.scenario import Scenario, change, load
    from isru.solver.hedging import hedge
    from isru.solver.run import solve
    from isru.store import load_hedge, load_plan, save_hedge, save_plan
    from isru.sweeps.sensitivity import sensitivity
    from isru.sweeps.sweep import sweep

__all__ = [
    "AuditError", "Hedge", "InputError", "InputWarning", "Model", "NoPlanError", "Plan", "Scenario", "SolverError",
    "audit", "change", "example", "hedge", "load", "load_hedge", "load_plan", "paper", "plots", "save_hedge",
    "save_plan", "sensitivity", "solve", "sweep",
]  # fmt: skip

# Imported on first use: cvxpy, matplotlib and Dask take seconds to load, and few programs need all three.
_HOMES = {
    "Plan": "plan", "Scenario": "scenario", "change": "scenario", "load": "scenario", "solve": "solver.run",
    "load_plan": "store", "save_plan": "store", "sweep": "sweeps.sweep", "example": "examples",
    "Model": "model.interface", "Hedge": "hedged", "hedge": "solver.hedging", "load_hedge": "store",
    "save_hedge": "store", "sensitivity": "sweeps.sensitivity",
}  # fmt: skip


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"isru.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"isru.{name}")
    raise AttributeError(f"module 'isru' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
