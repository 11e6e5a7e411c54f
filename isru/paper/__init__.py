"""The paper's case study, the ways to read it, and its published results."""

from isru.paper.campaign import RANGES, case
from isru.paper.published import PUBLISHED, compare, label, reported
from isru.paper.readings import RIVALS, SWITCHES

__all__ = [
    "PUBLISHED",
    "RANGES",
    "RIVALS",
    "SWITCHES",
    "case",
    "compare",
    "label",
    "reported",
]
