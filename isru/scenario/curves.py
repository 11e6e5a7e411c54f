"""Piecewise-linear curves as plain numbers (Eq. 5)."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isru.scenario import limits
from isru.scenario.schema import Curve, Design, Slopes

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Piecewise:
    """A piecewise-linear curve, with breakpoints (x, y)."""

    x: Array
    y: Array

    def __call__(self, x: ArrayLike) -> Array:
        return np.asarray(np.interp(np.asarray(x, dtype=float), self.x, self.y))

    def at(self, breakpoints: Iterable[float]) -> "Piecewise":
        """Return the curve sampled at other breakpoints."""
        x = np.unique(np.fromiter(breakpoints, float))
        return Piecewise(x, self(x))

    def between(self, low: float, high: float) -> "Piecewise":
        """Return the part of the curve from ``low`` to ``high``."""
        inside = self.x[(self.x > low) & (self.x < high)]
        return self.at([low, high, *inside])

    def of(self, inner: "Piecewise") -> "Piecewise":
        """Return the composition x -> self(inner(x)).

        It has the breakpoints of ``inner``, and one more wherever ``inner`` crosses a
        breakpoint of this curve.
        """
        breakpoints = list(inner.x)
        for (x0, y0), (x1, y1) in pairwise(zip(inner.x, inner.y, strict=False)):
            crossed = self.x[(self.x > min(y0, y1)) & (self.x < max(y0, y1))]
            breakpoints.extend(x0 + (x1 - x0) * (y - y0) / (y1 - y0) for y in crossed)
        inner = inner.at(breakpoints)
        return Piecewise(inner.x, self(inner.y))


def piecewise(curve: Curve, upto: float) -> Piecewise:
    """Return a scenario's curve as the breakpoints of Eq. (5), from 0 to ``upto``.

    Raises ValueError if the curve ends too soon, has too many intervals, or grows
    too large.
    """
    if isinstance(curve, Slopes):
        return _from_slopes(curve, upto)
    end = curve[-1][0]
    if end < upto * (1 - 1e-12):
        raise ValueError(f"the curve ends at {end:g} kg but must reach {upto:g} kg")
    x, y = np.array(curve).T
    return Piecewise(x, y).between(0, upto)


def _from_slopes(curve: Slopes, upto: float) -> Piecewise:
    """Return the breakpoints of a curve whose slope changes at even steps."""
    steps = np.ceil(max(upto, curve.flat_below_kg) / curve.every_kg)
    if steps > limits.CURVE_INTERVALS:
        raise ValueError(
            f"every_kg gives {steps:.3g} intervals; "
            f"the limit is {limits.CURVE_INTERVALS:,}"
        )
    with np.errstate(over="ignore", invalid="ignore"):  # an overflow is refused below
        rises = curve.slope * curve.every_kg * (1 + curve.change) ** np.arange(steps)
        from_origin = Piecewise(
            x=curve.every_kg * np.arange(steps + 1),
            y=np.append(0, np.cumsum(rises)),
        )
    # Anything smaller than flat_below_kg counts as that size.
    above_flat = from_origin.x[from_origin.x > curve.flat_below_kg]
    x = np.unique([0, curve.flat_below_kg, *above_flat])
    y = from_origin(np.maximum(x, curve.flat_below_kg))
    result = Piecewise(x, y).between(0, upto)
    if not (result.y <= limits.NUMBER).all():
        raise ValueError(
            f"the curve grows past {limits.NUMBER:g}; change is a share, so 10% is 0.1"
        )
    return result


def design_curves(design: Design) -> tuple[Piecewise, Piecewise]:
    """Return the curves of dry mass against capacity, and of cost against dry mass."""
    dry_mass = piecewise(design.dry_mass_kg, design.largest_kg)
    cost = piecewise(design.cost_usd, float(dry_mass.y.max()))
    return dry_mass, cost
