"""The model as an MPS file."""

import tempfile
from pathlib import Path

from isru.milp import highs
from isru.milp.scaling import power_of_two
from isru.model.framework import Framework
from isru.scenario import Scenario
from isru.scenario.sizes import typical_mass_kg
from isru.solver.optimiser import routes
from isru.solver.options import Options
from isru.solver.problem import Task
from isru.store.files import write_atomic, writing


def write_mps(scenario: Scenario, path: Path, plain: bool) -> float:
    """Write the model with its objective in dollars. Returns how many kg one unit of mass in it is."""
    task = Task({Framework(scenario): 1.0})
    route = next(routes(task, Options(formulation="plain" if plain else "tuned")))
    solver = highs.loaded(task.compiled(route.rows))
    with writing(path), tempfile.TemporaryDirectory() as folder:
        solver.writeModel(f"{folder}/model.mps")
        write_atomic(path, Path(folder, "model.mps").read_bytes())
    return float(power_of_two(typical_mass_kg(scenario)))
