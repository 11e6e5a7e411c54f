"""Beyond the paper: stages that burn from attached tanks, and vehicles as cargo.

A rider needs no variable of its own: it is a vehicle in the load of another stack.
"""

import numpy as np
from numpy.typing import NDArray

from isru.model.columns import Columns
from isru.network import Leg
from isru.scenario import Scenario
from isru.scenario.curves import Array


def burn_limit(scenario: Scenario, columns: Columns, name: str) -> Array:
    """Times x: the most that a type's vehicles can burn on one flight."""
    most = scenario.vehicles[name].max_burn_kg
    return columns.room_in[name] if most is None else columns.vector({name: most})


def may_board(scenario: Scenario, columns: Columns, leg: Leg) -> NDArray[np.bool_]:
    """For each column of x, whether a leg may carry it."""
    allowed = np.ones(columns.size, dtype=bool)
    if leg.arc is None:
        return allowed
    if launcher := scenario.arcs[leg.arc].launcher:
        # A sized type has its mass in another column, so this lets it through.
        allowed &= ~columns.counted | (columns.mass <= launcher.capacity_kg)
    for name in scenario.vehicles.keys() - {*leg.stack, *leg.riders}:
        allowed[columns.index[name]] = False
    return allowed
