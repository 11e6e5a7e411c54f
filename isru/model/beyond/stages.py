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
    """Return the row that, times x, is the most that a type can burn on one flight."""
    most = scenario.vehicles[name].max_burn_kg
    return columns.room_in[name] if most is None else columns.vector({name: most})


def may_board(scenario: Scenario, columns: Columns, leg: Leg) -> NDArray[np.bool_]:
    """Return, for each column of x, whether a leg may carry it."""
    allowed = np.ones(columns.size, dtype=bool)
    if leg.arc is None:
        return allowed
    launcher = scenario.arcs[leg.arc].launcher
    if launcher:
        # A unit must fit on one launcher. A sized type always passes this test,
        # because its mass is in another column.
        allowed &= ~columns.counted | (columns.mass <= launcher.capacity_kg)
    for name in scenario.vehicles.keys() - {*leg.stack, *leg.riders}:
        allowed[columns.index[name]] = False
    return allowed
