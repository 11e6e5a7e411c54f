"""Replays a plan against its scenario. It shares no code with the model or the network."""

from isru.audit.agreement import disagreements
from isru.audit.replay import Replay
from isru.errors import AuditError, NoPlanError
from isru.hedged import Hedge
from isru.plan import Plan

__all__ = ["check", "faults"]


def faults(plan: Plan | Hedge) -> list[str]:
    """Every rule that a plan breaks, one line each; empty if it is sound.

    A hedge is sound if each future's plan is, they agree before the day, and their costs give the expected one.
    """
    if not plan.found:
        raise NoPlanError(f"there is no plan to audit: the status is {plan.status}")
    return _of_a_hedge(plan) if isinstance(plan, Hedge) else Replay(plan).run()


def check(plan: Plan | Hedge) -> None:
    """Raise :class:`isru.AuditError` unless the plan is sound."""
    if found := faults(plan):
        raise AuditError("the plan failed its audit:\n" + "\n".join(found))


def _of_a_hedge(hedge: Hedge) -> list[str]:
    if {name: plan.scenario for name, plan in hedge.plans.items()} != hedge.futures.scenarios:
        return ["there must be one plan for each future, of that future's scenario"]
    if found := [f"future '{name}': {fault}" for name, plan in hedge.plans.items() for fault in faults(plan)]:
        return found
    found = disagreements(hedge.plans, hedge.known_on_day)
    shares = [hedge.probabilities[name] * usd for name, plan in hedge.plans.items() for usd in plan.costs["cost_usd"]]
    stated, expected, rounding = hedge.total_cost_usd or 0.0, sum(shares), 1e-7 * sum(map(abs, shares)) + 1e-6
    if not abs(stated - expected) <= rounding:
        found.append(f"expected cost: stated {stated:,.2f}, but it works out at {expected:,.2f}")
    if hedge.lower_bound_usd is not None and not hedge.lower_bound_usd <= expected + rounding:
        found.append("the lower bound is above the expected cost")
    return found
