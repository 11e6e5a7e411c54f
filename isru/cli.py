"""The ``isru`` command. It exits 0 with a checked plan, 1 with none, and 2 for bad input."""

import json
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any, TextIO, TypeVar

import typer

import isru
from isru import examples
from isru.errors import AuditError, InputError, InputWarning, NoPlanError, SolverError
from isru.hedging.futures import FuturesFile, FuturesReader
from isru.scenario import Scenario, fields, files, overrides
from isru.solver.options import Options

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="A scenario, in YAML or JSON.")
]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY.PATH=VALUE", help="Change a value; repeatable."),
]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The file's encoding, if it is guessed wrongly."),
]
Gap = Annotated[
    float,
    typer.Option(
        metavar="SHARE", help="Stop once the cost is proved this close to the optimum."
    ),
]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="Stop after this long, with the best plan."),
]
Solver = Annotated[
    str, typer.Option(metavar="NAME", help="Any mixed-integer solver that cvxpy has.")
]
Threads = Annotated[
    int, typer.Option(metavar="N", help="Cores that the search may use.")
]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Save the result in this folder.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
OfFutures = Annotated[
    bool, typer.Option("--futures", help="For futures, and not for a scenario.")
]
Result = TypeVar("Result", "isru.Plan", "isru.Hedge")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"isru {version('isru')}")
        raise typer.Exit


@app.callback()
def _top(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, help="Print the version."),
    ] = False,
) -> None:
    """Plan space logistics campaigns with in-situ resources. Start with: isru example"""


class Faults(list[str]):
    """Gathers the faults of the flags and of the files, so that one error lists them all."""

    @contextmanager
    def noting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.extend(error.problems)

    def scenario(
        self,
        file: Path,
        changes: list[str] | None,
        encoding: str | None,
        **options: Any,
    ) -> Scenario | None:
        parsed: dict[str, Any] = {}
        for text in changes or ():
            with self.noting():
                parsed.update([overrides.parse_assignment(text)])
        with self.noting():
            Options(**options)
        with self.noting():
            return isru.load(file, parsed, encoding=encoding)
        return None


def _read(
    file: Path, changes: list[str] | None, encoding: str | None, **options: Any
) -> Scenario:
    faults = Faults()
    scenario = faults.scenario(file, changes, encoding, **options)
    if faults or scenario is None:
        raise InputError(*faults)
    return scenario


@app.command()
def solve(
    file: File,
    changes: Changes = None,
    gap: Gap = 1e-4,
    time_limit: TimeLimit = None,
    threads: Threads = 1,
    solver: Solver = "HIGHS",
    out: Out = None,
    as_json: AsJson = False,
    encoding: Encoding = None,
) -> None:
    """Find the cheapest plan for a scenario."""
    options: dict[str, Any] = {
        "gap": gap,
        "time_limit": time_limit,
        "threads": threads,
        "solver": solver,
    }
    scenario = _read(file, changes, encoding, **options)
    if out:
        from isru.store import (  # imports pandas, which bad input should not wait for
            folder,
            plans,
        )

        folder.Folder(out, plans.PLAN).check_destination()
    plan = _reported(lambda: isru.solve(scenario, **options), as_json)
    if out:
        isru.save_plan(plan, out)
    raise typer.Exit(0 if plan.found else 1)


@app.command()
def hedge(
    file: File,
    futures_file: Annotated[
        Path,
        typer.Argument(
            metavar="FUTURES", help="What may happen, and when it is known."
        ),
    ],
    values: Annotated[
        bool,
        typer.Option("--values", help="Also find what hedging and knowing are worth."),
    ] = False,
    changes: Changes = None,
    gap: Gap = 1e-4,
    time_limit: TimeLimit = None,
    threads: Threads = 1,
    solver: Solver = "HIGHS",
    out: Out = None,
    as_json: AsJson = False,
    encoding: Encoding = None,
) -> None:
    """Find what to commit to now, for the least expected cost over several futures."""
    options: dict[str, Any] = {
        "gap": gap,
        "time_limit": time_limit,
        "threads": threads,
        "solver": solver,
    }
    faults = Faults()
    scenario = faults.scenario(file, changes, encoding, **options)
    with faults.noting():
        reader = FuturesReader(files.read(futures_file, encoding), scenario)
        reader.warn()
    if faults or scenario is None:
        raise InputError(*faults)
    if out:
        from isru.hedging.store import HEDGE
        from isru.store import folder

        folder.Folder(out, HEDGE).check_destination()
    hedged = _reported(
        lambda: isru.hedge(scenario, reader.futures(), values=values, **options),
        as_json,
    )
    if out:
        isru.save_hedge(hedged, out)
    raise typer.Exit(0 if hedged.found else 1)


def _reported(search: Callable[[], Result], as_json: bool) -> Result:
    with _all_else_to_stderr() as stdout:
        result = search()
        print(
            json.dumps(result.summary(), indent=2) if as_json else result, file=stdout
        )
    for warning in result.warnings if as_json else ():
        print(f"warning: {warning}", file=sys.stderr)
    return result


@contextmanager
def _all_else_to_stderr() -> Iterator[TextIO]:
    """The real standard output. Solvers print banners and notices, some only at exit, which must not reach it."""
    with open(
        os.dup(1), "w", encoding=sys.stdout.encoding, errors="backslashreplace"
    ) as stdout:
        os.dup2(2, 1)
        yield stdout


@app.command()
def sweep(
    file: File,
    vary: Annotated[
        list[str],
        typer.Option(metavar="KEY.PATH=A,B,C", help="Values to try; repeatable."),
    ],
    out: Annotated[
        Path,
        typer.Option(
            metavar="DIR", help="The folder for the results; a rerun resumes."
        ),
    ],
    changes: Changes = None,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Runs at a time; one for each core by default."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    gap: Gap = 1e-4,
    time_limit: TimeLimit = None,
    solver: Solver = "HIGHS",
    encoding: Encoding = None,
) -> None:
    """Solve a scenario for every combination of some values."""
    options: dict[str, Any] = {"gap": gap, "time_limit": time_limit, "solver": solver}
    scenario, values = _read(file, changes, encoding, **options), {}
    for text in vary:
        key, equals, listed = text.partition("=")
        key, given = overrides.parse_assignment(
            f"{key}=[{listed}]" if equals else text, "--vary"
        )
        if key in values:
            raise InputError(f"--vary {key}: is given twice; list all its values once")
        values[key] = [_as_number(value) for value in given]
    results = isru.sweep(
        scenario, values, out, jobs=jobs, scheduler=scheduler, **options
    )
    shown = results[[*values, "status", "total_cost_usd", "gap"]]
    print(
        shown.to_string(
            index=False,
            na_rep="",
            max_rows=40,
            formatters={"total_cost_usd": "{:,.0f}".format, "gap": "{:.2%}".format},
        )
    )
    for message in dict.fromkeys(results.loc[results["status"] == "error", "message"]):
        print(f"warning: a run failed: {message}", file=sys.stderr)
    print(f"Results are in {out / 'results.csv'}")
    raise typer.Exit(0 if results["total_cost_usd"].notna().any() else 1)


def _as_number(value: Any) -> Any:
    """Numbers as numbers, so that the results sort and plot; anything else stays as it was written."""
    with suppress(ValueError):
        number = fields.number(value)
        return int(number) if number.is_integer() else number
    return value


@app.command()
def example(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="The example to print.")
    ] = None,
    futures: OfFutures = False,
) -> None:
    """List the shipped scenarios, or print one to edit."""
    if name:
        print(examples.path_of(name, futures).read_text("utf-8"), end="")
    else:
        names = examples.WITH_FUTURES if futures else examples.ABOUT
        print("\n".join(f"{name:<11}{examples.ABOUT[name]}" for name in names))


@app.command()
def audit(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A folder written by --out.")
    ],
) -> None:
    """Check a saved plan or hedge against its scenario again."""
    from isru.hedging.store import HEDGE
    from isru.store import plans
    from isru.store.folder import Folder

    is_hedge = Folder(folder, plans.PLAN).holds() == HEDGE.name
    result = isru.load_hedge(folder) if is_hedge else isru.load_plan(folder)
    saved = Folder(folder, HEDGE if is_hedge else plans.PLAN)
    if faults := isru.audit.faults(result) + saved.summary_faults(result.summary()):
        raise AuditError(
            f"the {saved.kind.name} failed its audit:\n" + "\n".join(faults)
        )
    cost = f"{result.total_cost_usd:,.2f}"
    cost = (
        f"{cost} kg"
        if result.scenario.cost_unit == "kg"
        else f"${cost}".replace("$-", "-$")
    )
    count, thing = (
        (len(result.plans), "future")
        if isinstance(result, isru.Hedge)
        else (len(result.flights), "flight")
    )
    print(
        f"The {saved.kind.name} passed its audit: {count} {thing}{'s' * (count != 1)}, {cost}{' expected' * is_hedge}."
    )


@app.command()
def export(
    file: File,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="MODEL.mps", help="By default, the scenario's name with .mps."
        ),
    ] = None,
    changes: Changes = None,
    plain: Annotated[
        bool,
        typer.Option("--plain", help="Write the paper's form, without the tuning."),
    ] = False,
    encoding: Encoding = None,
) -> None:
    """Write the model as an MPS file, with its objective in dollars, or the cost_unit."""
    scenario, out = (
        _read(file, changes, encoding),
        out or Path(file.name).with_suffix(".mps"),
    )
    if out.suffix.lower() != ".mps" or out.resolve() == file.resolve():
        raise InputError(
            f"{out}: the model's file must end in .mps, and must not be the scenario"
        )
    from isru.store.export import write_mps

    print(
        f"Wrote {out}; masses in it are in units of {write_mps(scenario, out, plain):g} kg."
    )


@app.command()
def schema(futures: OfFutures = False) -> None:
    """Print the JSON Schema of scenario files or of futures files, for editors."""
    print(json.dumps(files.json_schema(FuturesFile if futures else Scenario), indent=2))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):  # a console may lack the letters of a name
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    warnings.simplefilter("default", InputWarning)
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    code: Any = 0
    try:
        app()
    except SystemExit as stop:
        code = stop.code
    except InputError as error:
        code = 2
        more = [f"and {len(error.problems) - 100:,} more"] * (len(error.problems) > 100)
        print(
            "\n".join(
                f"error: {problem}" for problem in [*error.problems[:100], *more]
            ),
            file=sys.stderr,
        )
    except (AuditError, NoPlanError, SolverError) as error:
        code = 1
        print(f"error: {error}", file=sys.stderr)
    if any(
        thread.name == "HiGHS" for thread in threading.enumerate()
    ):  # told to stop, and yet to notice
        sys.stdout.flush()
        os._exit(code)
    sys.exit(code)
