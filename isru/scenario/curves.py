"""Piecewise-linear curves as plain numbers (Eq. 5)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isru.scenario import limits
from isru.scenario.schema import Curve, Design, Slopes

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Piecewise:
    """Straight lines between the points (x, y)."""

    x: Array
    y: Array

    def __call__(self, x: ArrayLike) -> Array:
        return np.asarray(np.interp(np.asarray(x, dtype=float), self.x, self.y))

    def at(self, breakpoints: Iterable[float]) -> "Piecewise":
        x = np.unique(np.fromiter(breakpoints, float))
        return Piecewise(x, self(x))

    def between(self, low: float, high: float) -> "Piecewise":
        return self.at([low, high, *self.x[(self.x > low) & (self.x < high)]])

    def of(self, inner: "Piecewise") -> "Piecewise":
        """The curve x -> self(inner(x)), which also bends wherever ``inner`` crosses a bend of this one."""
        bends = list(inner.x)
        for x0, x1, y0, y1 in zip(
            inner.x, inner.x[1:], inner.y, inner.y[1:], strict=False
        ):
            crossed = self.x[(self.x > min(y0, y1)) & (self.x < max(y0, y1))]
            bends.extend(x0 + (x1 - x0) * (y - y0) / (y1 - y0) for y in crossed)
        inner = inner.at(bends)
        return Piecewise(inner.x, self(inner.y))


def piecewise(curve: Curve, upto: float) -> Piecewise:
    """Eq. (5) for a scenario's curve, from 0 to ``upto``. Raises ValueError if it does not reach that far."""
    if not isinstance(curve, Slopes):
        if curve[-1][0] < upto * (1 - 1e-12):
            raise ValueError(
                f"the curve ends at {curve[-1][0]:g} kg but must reach {upto:g} kg"
            )
        return Piecewise(*np.array(curve).T).between(0, upto)
    steps = np.ceil(max(upto, curve.flat_below_kg) / curve.every_kg)
    if steps > limits.CURVE_INTERVALS:
        raise ValueError(
            f"every_kg gives {steps:.3g} intervals; the limit is {limits.CURVE_INTERVALS:,}"
        )
    with np.errstate(over="ignore", invalid="ignore"):
        rises = curve.slope * curve.every_kg * (1 + curve.change) ** np.arange(steps)
        whole = Piecewise(
            curve.every_kg * np.arange(steps + 1), np.append(0, np.cumsum(rises))
        )
    x = np.unique([0, curve.flat_below_kg, *whole.x[whole.x > curve.flat_below_kg]])
    result = Piecewise(x, whole(np.maximum(x, curve.flat_below_kg))).between(0, upto)
    if not (result.y <= limits.NUMBER).all():
        raise ValueError(
            f"the curve grows past {limits.NUMBER:g}; change is a share, so 10% is 0.1"
        )
    return result


def design_curves(design: Design) -> tuple[Piecewise, Piecewise]:
    """Dry mass against capacity, and cost against dry mass."""
    dry_mass = piecewise(design.dry_mass_kg, design.largest_kg)
    return dry_mass, piecewise(design.cost_usd, float(dry_mass.y.max()))
