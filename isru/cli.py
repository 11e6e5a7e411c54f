"""The ``isru`` command.

It exits 0 with an audited plan, 1 with none, and 2 for bad input. The docstring of each
command is its help text.

A command imports an optional folder only where it needs it. The other commands then
work without that folder, and bad input does not wait for cvxpy, pandas or matplotlib.
"""

import json
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import isru
from isru import examples
from isru.errors import (
    DISK_FULL,
    OUT_OF_MEMORY,
    AuditError,
    InputError,
    InputWarning,
    NoPlanError,
    SolverError,
)
from isru.scenario import Scenario, files, money, overrides
from isru.scenario.json_schema import json_schema
from isru.solver.options import Options

if TYPE_CHECKING:
    from isru.store.folder import Folder

MAX_ERRORS_SHOWN = 100
# What Python says, besides MemoryError, if a library or a thread cannot get memory.
NO_MEMORY = re.compile(
    "failed to map segment|allocate memory|can't start new thread|bad_alloc", re.I
)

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
    typer.Option(
        "--set",
        metavar="KEY.PATH=VALUE",
        help="Change one value of the scenario. Repeat the flag for more.",
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The file's encoding, if it is guessed wrongly."),
]
Gap = Annotated[
    str,
    typer.Option(
        metavar="SHARE", help="Stop once the cost is proved this close to the optimum."
    ),
]
TimeLimit = Annotated[
    str | None,
    typer.Option(
        metavar="SECONDS", help="Stop after this long, with the best plan so far."
    ),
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
ForFutures = Annotated[
    bool,
    typer.Option(
        "--futures", help="Print it for a futures file instead of a scenario."
    ),
]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"isru {version('isru')}")
        raise typer.Exit


@app.callback()
def _global_options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, help="Print the version."),
    ] = False,
) -> None:
    """Plan space logistics campaigns with in-situ resources. Start with:
    isru example
    """


class InputProblems(list[str]):
    """The problems in a command's flags and files, so that one error lists them all."""

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Catch an InputError, and add its problems to this list."""
        try:
            yield
        except InputError as error:
            self.extend(error.problems)

    def load_scenario(
        self,
        file: Path,
        changes: list[str] | None,
        encoding: str | None,
        **options: Any,
    ) -> Scenario | None:
        """Check the flags, and return the changed scenario, or None if it is bad."""
        parsed = []  # not a dict, since a key may be set more than once
        for text in changes or ():
            with self.collecting():
                parsed.append(overrides.parse_assignment(text))
        with self.collecting():
            Options(**options)
        with self.collecting():
            return files.validate(files.read(file, encoding), parsed)
        return None


def _load_scenario(
    file: Path, changes: list[str] | None, encoding: str | None, **options: Any
) -> Scenario:
    """Return the changed scenario, or raise InputError with every problem found."""
    problems = InputProblems()
    scenario = problems.load_scenario(file, changes, encoding, **options)
    if problems or scenario is None:
        raise InputError(*problems)
    return scenario


@app.command()
def solve(
    file: File,
    changes: Changes = None,
    gap: Gap = "1e-4",
    time_limit: TimeLimit = None,
    threads: Threads = 1,
    solver: Solver = "HIGHS",
    out: Out = None,
    as_json: AsJson = False,
    encoding: Encoding = None,
    start: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Start from a plan that --out saved."),
    ] = None,
) -> None:
    """Find the cheapest plan for a scenario."""
    options: dict[str, Any] = {
        "gap": gap,
        "time_limit": time_limit,
        "threads": threads,
        "solver": solver,
    }
    scenario = _load_scenario(file, changes, encoding, **options)
    if start:
        options["start"] = isru.load_plan(start)
    _solve_print_and_save(
        partial(isru.solve, scenario, **options), "plan", as_json, out
    )


@app.command()
def hedge(
    file: File,
    futures_file: Annotated[
        Path,
        typer.Argument(
            metavar="FUTURES",
            help="A file of possible futures and their probabilities.",
        ),
    ],
    values: Annotated[
        bool,
        typer.Option(
            "--values",
            help="Also find the value of the stochastic solution (VSS) and the "
            "expected value of perfect information (EVPI).",
        ),
    ] = False,
    changes: Changes = None,
    gap: Gap = "1e-4",
    time_limit: TimeLimit = None,
    threads: Threads = 1,
    solver: Solver = "HIGHS",
    out: Out = None,
    as_json: AsJson = False,
    encoding: Encoding = None,
) -> None:
    """Plan for several possible futures, as a two-stage stochastic program.

    The result says what to commit to before the future is known, so that the expected
    cost is least.
    """
    from isru.hedging.futures import FuturesReader

    options: dict[str, Any] = {
        "gap": gap,
        "time_limit": time_limit,
        "threads": threads,
        "solver": solver,
    }
    problems = InputProblems()
    scenario = problems.load_scenario(file, changes, encoding, **options)
    with problems.collecting():
        reader = FuturesReader(files.read(futures_file, encoding), scenario)
        reader.warn()
    if problems or scenario is None:
        raise InputError(*problems)
    find = partial(isru.hedge, scenario, reader.futures(), values=values, **options)
    _solve_print_and_save(find, "hedge", as_json, out)


def _solve_print_and_save(
    find: Callable[[], "isru.Plan | isru.Hedge"],
    kind: str,
    as_json: bool,
    out: Path | None,
) -> None:
    """Find a plan or a hedge, print it as the only output, save it, and exit."""
    if out:
        _folder(out, kind).check_destination()
    with redirect_stdout(sys.stderr):  # some solvers print banners
        result = find()
    try:
        print(json.dumps(result.summary(), indent=2) if as_json else result, flush=True)
        if as_json:  # the text form shows the warnings itself
            for warning in result.warnings:
                print(f"warning: {warning}", file=sys.stderr)
    finally:  # even if the output cannot be written
        if out:
            getattr(isru, f"save_{kind}")(result, out)
    raise typer.Exit(0 if result.found else 1)


def _folder(path: Path, kind: str | None) -> "Folder":
    """Return the folder of a saved hedge, or else of a saved plan."""
    from isru.store.folder import Folder
    from isru.store.plans import PLAN

    if kind == "hedge":
        from isru.hedging.store import HEDGE

        return Folder(path, HEDGE)
    return Folder(path, PLAN)


@app.command()
def sweep(
    file: File,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY.PATH=A,B,C",
            help="The values to try for one key, or named variants, as in "
            "'NAME={LABEL: {KEY.PATH: VALUE}, OTHER: {}}'. Repeat the flag for a grid.",
        ),
    ],
    out: Annotated[
        Path,
        typer.Option(
            metavar="DIR", help="The folder for the results; a rerun resumes."
        ),
    ],
    baseline: Annotated[
        str | None,
        typer.Option(metavar="LABEL", help="Find the savings over this variant."),
    ] = None,
    changes: Changes = None,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Runs at a time; one for each core by default."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    gap: Gap = "1e-4",
    time_limit: TimeLimit = None,
    solver: Solver = "HIGHS",
    encoding: Encoding = None,
) -> None:
    """Solve a scenario for every combination of some values."""
    from isru.store.files import holds
    from isru.sweeps.table import SAVING_COLUMNS

    options: dict[str, Any] = {"gap": gap, "time_limit": time_limit, "solver": solver}
    scenario = _load_scenario(file, changes, encoding, **options)
    values = _parse_vary(vary)
    options |= {"jobs": jobs, "scheduler": scheduler, "baseline": baseline}
    results = isru.sweep(scenario, values, out, **options)
    savings = [] if baseline is None else SAVING_COLUMNS
    shown = results[[*values, "status", "total_cost_usd", "gap", *savings]]
    formatters = dict.fromkeys(["total_cost_usd", *savings], "{:z,.0f}".format)
    formatters["gap"] = "{:.2%}".format
    print(shown.to_string(index=False, na_rep="", max_rows=40, formatters=formatters))
    failed = results[results["status"] == "error"]
    for message in failed["message"].unique():
        print(f"warning: a run failed: {message}", file=sys.stderr)
    table = out / "results.csv"
    if holds(table, results):
        print(f"Results are in {table}")
    else:
        print(f"The plans are in {out / 'runs'}, but {table} is out of date")
    raise typer.Exit(0 if results["total_cost_usd"].notna().any() else 1)


def _parse_vary(flags: list[str]) -> dict[str, Any]:
    """Return the values or the variants of each ``--vary``, by key path or name."""
    from isru.sweeps.axes import from_command_line

    values = {}
    for text in flags:
        key, equals, listed = text.partition("=")
        # In brackets, the values are a YAML list.
        assignment = f"{key}=[{listed}]" if equals else text
        key, given = overrides.parse_assignment(assignment, "--vary")
        if key in values:
            raise InputError(f"--vary {key}: is given twice; list all its values once")
        values[key] = from_command_line(key, given)
    return values


@app.command()
def report(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A saved plan, hedge or sweep.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="By default, report.html in that folder."),
    ] = None,
) -> None:
    """Turn a saved plan, hedge or sweep into one web page, to read or to send."""
    print(f"Wrote {isru.report(folder, out)}")


@app.command()
def diff(
    a: Annotated[Path, typer.Argument(metavar="DIR_A", help="A plan saved by --out.")],
    b: Annotated[Path, typer.Argument(metavar="DIR_B", help="The plan to compare.")],
    as_json: AsJson = False,
) -> None:
    """Show where two saved plans differ in cost, fleet and plants."""
    from isru.analysis.comparison import comparison_lines, comparison_summary

    plans = isru.load_plan(a), isru.load_plan(b)
    if as_json:
        print(json.dumps(comparison_summary(*plans), indent=2))
    else:
        print("\n".join(comparison_lines(*plans)))


@app.command()
def break_even(
    file: File,
    key: Annotated[str, typer.Argument(metavar="KEY.PATH", help="The number to find.")],
    between: Annotated[
        tuple[str, str],
        typer.Option(
            metavar="LOW HIGH",
            help="The range to search. The campaign must pay at exactly one end.",
        ),
    ],
    against: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Compare with this scenario instead of with zero cost."
        ),
    ] = None,
    changes: Changes = None,
    gap: Gap = "1e-6",
    time_limit: Annotated[
        str | None, typer.Option(metavar="SECONDS", help="The limit for each solve.")
    ] = None,
    as_json: AsJson = False,
    encoding: Encoding = None,
) -> None:
    """Find the value of one key at which a campaign starts to pay."""
    options: dict[str, Any] = {"gap": gap, "time_limit": time_limit}
    scenario = _load_scenario(file, changes, encoding, **options)
    other = _load_scenario(against, changes, encoding) if against else None
    value = isru.break_even(scenario, key, between, other, progress=True, **options)
    if as_json:
        print(json.dumps({"key": key, "value": value}, indent=2))
    else:
        print(f"The campaign breaks even at {key}={value:.6g}")


@app.command()
def example(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="The example to print.")
    ] = None,
    futures: ForFutures = False,
) -> None:
    """List the shipped scenarios, or print one to edit."""
    if name:
        print(examples.path_of(name, futures).read_text("utf-8"), end="")
    else:
        names = examples.WITH_FUTURES if futures else examples.ABOUT
        print("\n".join(f"{name:<12}{examples.ABOUT[name]}" for name in names))


@app.command()
def audit(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A folder written by --out.")
    ],
) -> None:
    """Check a saved plan or hedge against its scenario again."""
    saved = _folder(folder, _folder(folder, "plan").saved_kind())
    kind = saved.kind.name
    result = getattr(isru, f"load_{kind}")(folder)
    faults = isru.audit.faults(result) + saved.summary_faults(result.summary())
    if faults:
        raise AuditError(f"the {kind} failed its audit:\n" + "\n".join(faults))
    print(f"The {kind} passed its audit: {_size_and_cost(result)}.")


def _size_and_cost(result: "isru.Plan | isru.Hedge") -> str:
    """Return text such as "2 flights, $10.00" or "3 futures, $10.00 expected"."""
    amount = f"{result.total_cost_usd:,.2f}"
    cost = money.with_cost_unit(amount, result.scenario.cost_unit)
    if isinstance(result, isru.Plan):
        return f"{_count_of(len(result.flights), 'flight')}, {cost}"
    return f"{_count_of(len(result.plans), 'future')}, {cost} expected"


def _count_of(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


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
        typer.Option(
            "--plain", help="Write the paper's formulation, without our speed-ups."
        ),
    ] = False,
    encoding: Encoding = None,
) -> None:
    """Write the model as an MPS file, with its objective in dollars, or the
    cost_unit.
    """
    scenario = _load_scenario(file, changes, encoding)
    out = out or Path(file.name).with_suffix(".mps")
    if out.suffix.lower() != ".mps" or out.resolve() == file.resolve():
        raise InputError(
            f"{out}: the model's file must end in .mps, and must not be the scenario"
        )
    from isru.store.export import write_mps

    mass_unit_kg = write_mps(scenario, out, plain)
    print(f"Wrote {out}; masses in it are in units of {mass_unit_kg:g} kg.")


@app.command()
def schema(futures: ForFutures = False) -> None:
    """Print the JSON Schema of scenario files or of futures files, for editors."""
    if futures:
        from isru.hedging.futures import FuturesFile

        print(json.dumps(json_schema(FuturesFile), indent=2))
    else:
        print(json.dumps(json_schema(Scenario), indent=2))


def main() -> None:
    """Run the command as a program."""
    _reserve_stdout()
    warnings.simplefilter("default", InputWarning)
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    code = run(sys.argv[1:])
    with suppress(OSError):  # `run` has reported it, and Python would do so again
        sys.stdout.close()
    sys.stdout = sys.stderr  # for what a solver prints at exit
    sys.exit(code)


def _reserve_stdout() -> None:
    """Keep standard output for ``sys.stdout``, and send all else to standard error.

    Solvers print banners and notices, some only at exit, so this is never undone.
    """
    # A console may lack the letters of a name.
    text: dict[str, Any] = {
        "encoding": sys.stdout.encoding,
        "errors": "backslashreplace",
    }
    sys.stdout = os.fdopen(os.dup(1), "w", buffering=1, **text)
    os.dup2(2, 1)


def run(arguments: list[str]) -> Any:
    """Run a command, turn its errors into messages, and return its exit code."""
    try:
        try:
            app(arguments, prog_name="isru")
        finally:
            sys.stdout.flush()
    except SystemExit as stop:
        return stop.code
    except InputError as error:
        _print_problems(error.problems)
        return 2
    except (AuditError, NoPlanError, SolverError) as error:
        print(f"error: {error}", file=sys.stderr)
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        pass
    except Exception as error:
        if isinstance(error, MemoryError) or NO_MEMORY.search(str(error)):
            print(f"error: {OUT_OF_MEMORY}", file=sys.stderr)
        elif isinstance(error, OSError) and error.errno in DISK_FULL:
            print(f"error: cannot write the output: {error.strerror}", file=sys.stderr)
            return 2
        else:
            raise
    return 1


def _print_problems(problems: tuple[str, ...]) -> None:
    lines = list(problems[:MAX_ERRORS_SHOWN])
    if len(problems) > MAX_ERRORS_SHOWN:
        lines.append(f"and {len(problems) - MAX_ERRORS_SHOWN:,} more")
    print("\n".join(f"error: {line}" for line in lines), file=sys.stderr)
