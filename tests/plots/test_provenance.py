"""Where the propellant in a timeline came from."""

import pytest
from builders import hop, well

import isru
from isru.plots.provenance import burn_by_origin


def test_propellant_is_traced_to_where_it_was_made():
    # The tug leaves B on 1000 kg of fuel: 250 kg made there, and 750 kg that it brought.
    plant = well().to_dict()["plants"]["well"] | {"built_from": "cargo", "makes": {"fuel": 1}}
    changes = {
        "horizon_days": 400,
        "plants.well": plant,
        "sites.well": {"plant": "well", "node": "B", "day": 1, "existing_kg": 25},
        "arcs.back": hop().to_dict()["arcs"]["up"] | {"from": "B", "to": "A", "departs": 366},
        "demands.cargo.amount": 1,
        "demands.home": {"item": "tug", "node": "A", "days": 367, "amount": 1},
        "supplies.tug.amount": 1,
    }
    burn = burn_by_origin(isru.solve(hop(changes)))
    assert burn.loc[1].to_dict() == pytest.approx({"A": 750, "B": 250})
