"""Runs notebooks through papermill."""

import json
import multiprocessing
import signal
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import loky
import nbformat
import papermill
import psutil

from studies.captions import renumber

NOTEBOOKS = Path(__file__).resolve().parents[1]


def on_every_core(work: Callable[[Any], Any], jobs: Sequence[Any]) -> Iterator[tuple[Any, Any]]:
    """Each job with its result, or with its error, as it finishes. Ctrl-C or SIGTERM ends the workers and kernels."""
    # The workers ignore Ctrl-C, since papermill would swallow it and go on to the next job.
    ignore_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
    on_sigterm = signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ProcessPoolExecutor(loky.cpu_count(), multiprocessing.get_context("spawn"), ignore_ctrl_c) as pool:
        try:
            futures = {pool.submit(work, job): job for job in jobs}
            for future in as_completed(futures):
                yield futures[future], future.exception() or future.result()
        except BaseException:
            for process in psutil.Process().children(recursive=True):
                with suppress(psutil.NoSuchProcess):
                    if "resource_tracker" not in " ".join(process.cmdline()):  # it tidies up after the others
                        process.kill()
            raise
        finally:
            signal.signal(signal.SIGTERM, on_sigterm)


def run_notebook(name: str, output: Path | None, cwd: Path = NOTEBOOKS, **parameters: Any) -> Any:
    # A sweep's progress then goes to the console alone, and not into the notebook.
    quiet = ["--IPKernelApp.log_level=CRITICAL", "--IPKernelApp.capture_fd_output=False"]
    return papermill.execute_notebook(
        NOTEBOOKS / name, output, parameters, progress_bar=False, cwd=cwd, extra_arguments=quiet
    )


def execute(batch: dict[str, Any]) -> dict[str, Any]:
    """One batch of a study: hash -> the arguments of ``runs.solve`` in, hash -> row out."""
    with tempfile.TemporaryDirectory() as folder:
        request, answer = Path(folder, "batch.json"), Path(folder, "rows.json")
        request.write_text(json.dumps(batch))
        run_notebook("batch.ipynb", None, batch=str(request), out=str(answer))
        return json.loads(answer.read_text())


def solve_case(case: tuple[str, bool]) -> Path:
    """Returns the folder of the saved plan."""
    architecture, setup = case
    folder = NOTEBOOKS.parent / "_runs" / "table5" / (architecture + "_setup" * setup)
    folder.parent.mkdir(parents=True, exist_ok=True)
    parameters = {"architecture": architecture, "setup": setup, "reading": "calibrated", "out": str(folder)}
    run_notebook("case.ipynb", folder.with_suffix(".ipynb"), NOTEBOOKS, **parameters)
    return folder


def refreshed(name: str) -> str:
    """A notebook with fresh outputs, and without the timings and paths that a run leaves in it."""
    notebook = run_notebook(name, None)
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    for cell in notebook.cells:
        cell.metadata = {key: value for key, value in cell.metadata.items() if key in ("tags", "mystnb") and value}
        tags = set(cell.metadata.get("tags", ()))
        if tags & {"hide-input", "remove-input", "hide-cell", "remove-cell"}:  # fold it in JupyterLab as well
            cell.metadata["jupyter"] = {"source_hidden": True, "outputs_hidden": "hide-cell" in tags}
    renumber(notebook, Path(name).stem)
    return nbformat.writes(notebook) + "\n"
