"""The errors and the warning that isru raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. ``problems`` holds one line for each fault that was found."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InputWarning(UserWarning):
    """Input that is valid but probably not what was meant."""


class NoPlanError(RuntimeError):
    """A table or figure was asked of a run that found no plan."""


class AuditError(RuntimeError):
    """A plan breaks its scenario's rules."""


class SolverError(RuntimeError):
    """The solver stopped for a reason other than an answer or a limit."""


class Inconclusive(SolverError):
    """One way of searching gave no answer that can be trusted. Another may."""


class Unbounded(SolverError):
    """The objective of a linear relaxation has no least value."""


def suggest(word: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or the choices."""
    by_lower = {name.lower(): name for name in known}
    if nearest := get_close_matches(str(word).lower()[:80], list(by_lower)[:1000], n=1):
        return f"did you mean '{by_lower[nearest[0]]}'?"
    names = list(by_lower.values())
    return (
        f"choose from {', '.join(names[:12])}{', ...' * (len(names) > 12)}"
        if names
        else "there are none"
    )
