"""Space logistics with in-situ resources, planned as a time-expanded network flow.

The names in ``__all__`` are the public interface; the modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from isru.errors import AuditError, InputError, InputWarning, NoPlanError, SolverError

if TYPE_CHECKING:
    from isru import audit, paper, plots
    from isru.analysis.comparison import difference
    from isru.analysis.marginal import marginal_costs
    from isru.analysis.threshold import break_even
    from isru.api import solve
    from isru.examples import example
    from isru.hedging.result import Hedge
    from isru.hedging.solve import hedge
    from isru.hedging.store import load_hedge, save_hedge
    from isru.model.interface import Model
    from isru.plan import Plan
    from isru.reports.report import report
    from isru.scenario import Scenario, change, load
    from isru.store.plans import load_plan, save_plan
    from isru.sweeps.sensitivity import sensitivity
    from isru.sweeps.sweep import sweep

__all__ = [
    "AuditError",
    "Hedge",
    "InputError",
    "InputWarning",
    "Model",
    "NoPlanError",
    "Plan",
    "Scenario",
    "SolverError",
    "audit",
    "break_even",
    "change",
    "difference",
    "example",
    "hedge",
    "load",
    "load_hedge",
    "load_plan",
    "marginal_costs",
    "paper",
    "plots",
    "report",
    "save_hedge",
    "save_plan",
    "sensitivity",
    "solve",
    "sweep",
]

# Each name is imported from its module on first use. cvxpy, matplotlib and Altair take
# seconds to load, and few programs need all three.
_MODULE_OF = {
    "Hedge": "hedging.result",
    "Model": "model.interface",
    "Plan": "plan",
    "Scenario": "scenario",
    "break_even": "analysis.threshold",
    "change": "scenario",
    "difference": "analysis.comparison",
    "example": "examples",
    "hedge": "hedging.solve",
    "load": "scenario",
    "load_hedge": "hedging.store",
    "load_plan": "store.plans",
    "marginal_costs": "analysis.marginal",
    "report": "reports.report",
    "save_hedge": "hedging.store",
    "save_plan": "store.plans",
    "sensitivity": "sweeps.sensitivity",
    "solve": "api",
    "sweep": "sweeps.sweep",
}


def __getattr__(name: str) -> Any:
    if name in _MODULE_OF:
        return getattr(import_module(f"isru.{_MODULE_OF[name]}"), name)
    if name in __all__:
        return import_module(f"isru.{name}")
    raise AttributeError(f"module 'isru' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
