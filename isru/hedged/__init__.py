"""The result of a hedge, and how it is printed."""

from isru.hedged.result import Hedge, Outcome, Value

__all__ = ["Hedge", "Outcome", "Value"]
