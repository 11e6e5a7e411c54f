"""The errors and the warning that isru raises on purpose."""

import errno
from collections.abc import Iterable
from difflib import get_close_matches

DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
OUT_OF_MEMORY = (
    "memory ran out; allow more, or try a shorter horizon, "
    "fewer departures or fewer futures"
)


class InputError(ValueError):
    """A scenario, a file or an argument is not valid.

    Attributes
    ----------
    problems : tuple of str
        One line for each fault that was found. The error's message is these lines.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InputWarning(UserWarning):
    """The input is valid, but probably not what was meant."""


class NoPlanError(RuntimeError):
    """A table or figure was asked of a run that found no plan."""


class AuditError(RuntimeError):
    """A plan breaks its scenario's rules."""


class SolverError(RuntimeError):
    """The solver stopped for a reason other than an answer or a limit."""


class Inconclusive(SolverError):
    """One solution method gave no answer that can be trusted, but another may."""


class SolverLost(Inconclusive):
    """The process in which a solver ran has died."""


class OutOfTime(Exception):
    """The time limit or Ctrl-C came before a step had any result."""


class Unbounded(SolverError):
    """The objective of a linear relaxation has no least value."""


def suggest(word: object, known: Iterable[str]) -> str:
    """Return advice on an unknown word: the nearest known word, or else the choices."""
    by_lower = {name.lower(): name for name in known}
    # Both are cut short, since matching is slow on huge input.
    nearest = get_close_matches(str(word).lower()[:80], list(by_lower)[:1000], n=1)
    if nearest:
        return f"did you mean '{by_lower[nearest[0]]}'?"
    names = list(by_lower.values())
    if not names:
        return "there are none"
    if len(names) > 12:
        names = [*names[:12], "..."]
    return f"choose from {', '.join(names)}"
