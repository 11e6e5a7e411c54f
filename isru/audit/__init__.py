"""Replays a plan against its scenario. It shares no code with the model or network."""

from isru.audit.replay import replay
from isru.errors import AuditError, NoPlanError
from isru.plan import Plan, Result

__all__ = ["check", "faults"]


def faults(plan: Result) -> list[str]:
    """Return every rule of its scenario that a plan breaks.

    A hedge is sound if each future's plan is sound, the plans agree until the future
    is known, and their costs give the expected cost.

    Parameters
    ----------
    plan : Plan or Hedge
        A result that has a plan.

    Returns
    -------
    list of str
        One line for each fault. The list is empty if the plan is sound.

    Raises
    ------
    NoPlanError
        If the result has no plan.

    Examples
    --------
    >>> import isru
    >>> plan = isru.solve(isru.example("starter"))
    >>> isru.audit.faults(plan)
    []
    """
    if not plan.found:
        raise NoPlanError(f"there is no plan to audit: the status is {plan.status}")
    if isinstance(plan, Plan):
        return replay(plan)
    # A result that is made of several plans brings its own audit.
    return plan._faults()  # type: ignore[attr-defined]


def check(plan: Result) -> None:
    """Raise an error unless a plan is sound.

    Parameters
    ----------
    plan : Plan or Hedge
        A result that has a plan.

    Raises
    ------
    AuditError
        If the plan breaks a rule. The message lists the :func:`faults`.
    NoPlanError
        If the result has no plan.
    """
    found = faults(plan)
    if found:
        raise AuditError("the plan failed its audit:\n" + "\n".join(found))
