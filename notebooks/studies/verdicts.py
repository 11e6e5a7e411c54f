"""From the tests of a claim to a verdict on it."""

from dataclasses import dataclass

import pandas as pd

HOLDS, PARTLY, FAILS, UNPROVED = "✓ Yes", "◐ In part", "✗ No", "? Unproved"


def verdict(tests: pd.DataFrame) -> str:
    """Judge the claim that each of some quantities is above zero, from the columns of ``evidence.judged``."""
    true, false = tests["wins"], tests["loses"] | tests["tie"]
    if true.any() and false.any():
        return PARTLY
    if tests.empty or not (true | false).all():
        return UNPROVED
    return HOLDS if true.all() else FAILS


def facts(true: pd.Series) -> pd.DataFrame:
    """Return tests of things that are plainly so or not, from a series whose index includes the reading."""
    return pd.DataFrame({"wins": true, "loses": ~true, "tie": False}).reset_index()


@dataclass
class Claim:
    """A statement of the paper, its tests under both baselines, and what the calibrated runs show."""

    text: str
    tests: pd.DataFrame
    evidence: str

    def under(self, reading: str) -> str:
        return verdict(self.tests[self.tests["reading"] == reading])
