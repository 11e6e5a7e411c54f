"""The internal rate of return of dated payments, where there is a clear one."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from isru.scenario.curves import Array
from isru.scenario.schema import DAYS_PER_YEAR

# The range of log(1 + rate) that is searched. Any bill that follows the last sale gives
# a second rate, usually a hair above -100%, which nobody means. So we start at -99%.
LOWEST = math.log(0.01)
HIGHEST = 700.0  # near the largest float


def internal_rate_of_return(flows: Iterable[tuple[float, float]]) -> float | None:
    """Return the yearly rate at which (day, amount) pairs are worth 0, or None.

    That is the only rate that is not negative, or else the only rate of all.
    """
    net: dict[float, float] = defaultdict(float)
    gross = 0.0
    for day, amount in flows:
        net[day] += amount
        gross += abs(amount)
    days = sorted(day for day in net if abs(net[day]) > 1e-12 * gross)  # not rounding
    if not days or net[days[0]] > 0:
        return None  # nothing is invested, so a root would be the interest on a loan
    years = np.array(days) / DAYS_PER_YEAR
    roots = _all_roots(years, np.array([net[day] for day in days]))
    roots = [root for root in roots if root > -1e-9] or roots
    return math.expm1(roots[0]) if len(roots) == 1 else None


def _all_roots(years: Array, amounts: Array) -> list[float]:
    """Return each s in the range at which the sum of amounts * exp(-s * years) is 0.

    This follows the proof of Descartes' rule of signs. Take a time t between two
    amounts of opposite sign, multiply the sum by exp(s t), and differentiate. That
    gives a sum of the same form with one change of sign fewer, and by Rolle's theorem
    its roots separate those of the first sum. A sum with no change of sign has no root,
    so we work back from that one.
    """
    from scipy.optimize import brentq  # slow to import, and most plans sell nothing

    # The amounts are kept as signs and logarithms, since their products would overflow.
    signs = np.sign(amounts)
    logs = np.log(np.abs(amounts))
    changes = np.flatnonzero(np.diff(signs))
    times = (years[changes] + years[changes + 1]) / 2
    for t in times:
        signs *= np.sign(t - years)
        logs += np.log(np.abs(t - years))

    def scaled_sum(s: float) -> float:
        exponents = logs - s * years
        return float(signs @ np.exp(exponents - exponents.max()))

    roots: list[float] = []
    for t in times:
        signs *= np.sign(t - years)
        logs -= np.log(np.abs(t - years))
        roots = [
            brentq(scaled_sum, low, high, maxiter=500)
            for low, high in pairwise([LOWEST, *roots, HIGHEST])
            if scaled_sum(low) * scaled_sum(high) < 0
        ]
    return roots
