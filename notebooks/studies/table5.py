"""``make table5``: solve the four cases through papermill and print them beside the published values."""

import isru
from studies.notebook import on_every_core, solve_case

if __name__ == "__main__":
    folders = dict(on_every_core(solve_case, list(isru.paper.PUBLISHED)))
    for folder in folders.values():
        if isinstance(folder, Exception):
            raise folder
    print(isru.paper.compare({key: isru.load_plan(folders[key]) for key in isru.paper.PUBLISHED}).to_string())
    print("The plans and their notebooks are in _runs/table5")
