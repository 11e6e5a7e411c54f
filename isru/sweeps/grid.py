"""The runs that a sweep asks for: one scenario at each point of its axes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import pandas as pd

from isru.errors import InputError
from isru.scenario import Scenario
from isru.sweeps.table import Axes, Point, Row


@dataclass(frozen=True)
class Grid:
    """The runs of a sweep, and how their results are shown."""

    vary: Axes  # there is a run for every combination of these values and labels
    scenario_at: Callable[[Point], Scenario]
    options: dict[str, Any]  # of isru.solve
    table: Callable[[list[Point], list[Row]], pd.DataFrame]
    png: Callable[[pd.DataFrame], bytes]
    png_name: str
    baseline: tuple[str, str] | None = None  # an axis, and one of its labels
    record: dict[str, Any] = field(default_factory=dict)  # more keys for sweep.json

    @property
    def points(self) -> list[Point]:
        """Return every combination of the varied values."""
        return [
            dict(zip(self.vary, values, strict=True))
            for values in product(*self.vary.values())
        ]

    def runs(self) -> list[str | InputError]:
        """Return, for each point, the hash that names its run, or its scenario's error.

        Raises InputError if no run is valid, or if no run of some variant is.
        """
        points = self.points
        runs = [self._run_at(point) for point in points]
        _refuse_invalid(self.vary, points, runs)
        return runs

    def _run_at(self, point: Point) -> str | InputError:
        try:
            return self.scenario_at(point).fingerprint(**self.options)
        except InputError as error:
            return error


def _refuse_invalid(
    axes: Axes, points: list[Point], runs: list[str | InputError]
) -> None:
    pairs = list(zip(points, runs, strict=True))
    valid = [point for point, run in pairs if isinstance(run, str)]
    if not valid:
        raise InputError(*dict.fromkeys(str(run) for run in runs[:5]))
    problems = []
    for name, axis in axes.items():
        if isinstance(axis, dict):
            used = {point[name] for point in valid}
            for label in (label for label in axis if label not in used):
                error = next(run for point, run in pairs if point[name] == label)
                lines = str(error).splitlines()
                problems += [f"vary {name}: {label}: {line}" for line in lines]
    if problems:
        raise InputError(*problems)
