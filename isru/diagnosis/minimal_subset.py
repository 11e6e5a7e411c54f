"""Finds a minimal subset with some property, by halving as QuickXplain does."""

from collections.abc import Callable
from typing import TypeVar

Item = TypeVar("Item")


def minimal_subset(
    candidates: list[Item], suffices: Callable[[list[Item]], bool]
) -> list[Item]:
    """Return some of the candidates that suffice, and of which none can be left out.

    All the candidates together must suffice, and the empty list must not. A superset
    of a list that suffices must suffice too. Earlier candidates are preferred.
    """

    def needed(given: list[Item], rest: list[Item]) -> list[Item]:
        # ``given`` suffices together with all of ``rest``, but not alone.
        if len(rest) == 1:
            return rest
        middle = len(rest) // 2
        first, second = rest[:middle], rest[middle:]
        for half in (first, second):
            if suffices(given + half):
                return needed(given, half)
        from_second = needed(given + first, second)
        return needed(given + from_second, first) + from_second

    return needed([], candidates)
