"""The model as an MPS file."""

import tempfile
from pathlib import Path

from isru.api import tuned_search
from isru.milp import highs
from isru.milp.scaling import power_of_two
from isru.model.framework import Framework
from isru.scenario import Scenario
from isru.scenario.sizes import typical_mass_kg
from isru.solver.problem import single_plan
from isru.store.files import write_atomic, writing


def write_mps(scenario: Scenario, path: Path, plain: bool) -> float:
    """Write the model with its objective in dollars. Returns its mass unit, in kg."""
    problem = single_plan(Framework(scenario))
    speed_up = None if plain else tuned_search()
    inequalities = speed_up(problem.frameworks, 1).constraints if speed_up else []
    solver = highs.load_model(problem.compile(inequalities))
    with writing(path), tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "model.mps")
        solver.writeModel(str(draft))
        text = draft.read_bytes()
        if not text.rstrip().endswith(b"ENDATA"):  # HiGHS does not report a full disk
            raise OSError(f"there is no room for all of it in {tempfile.gettempdir()}")
        write_atomic(path, text)
    return float(power_of_two(typical_mass_kg(scenario)))
