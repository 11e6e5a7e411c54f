"""Replays a plan against its scenario. It shares no code with the model or the network."""

from isru.audit.replay import Replay
from isru.errors import AuditError, NoPlanError
from isru.plan import Plan

__all__ = ["check", "faults"]


def faults(plan: Plan) -> list[str]:
    """Every rule that a plan breaks, one line each; empty if it is sound.

    A hedge is sound if each future's plan is, they agree before the day, and their costs give the expected one.
    """
    if not plan.found:
        raise NoPlanError(f"there is no plan to audit: the status is {plan.status}")
    return Replay(plan).run() if isinstance(plan, Plan) else plan._faults()


def check(plan: Plan) -> None:
    """Raise :class:`isru.AuditError` unless the plan is sound."""
    if found := faults(plan):
        raise AuditError("the plan failed its audit:\n" + "\n".join(found))
