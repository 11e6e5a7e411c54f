"""The axes of a sweep: key paths with their values, and names with their variants."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date
from itertools import combinations, product
from typing import Any

from isru.errors import InputError, suggest
from isru.scenario import Scenario
from isru.scenario.commas import COMMA_ADVICE, is_number_with_comma
from isru.scenario.dates import is_date
from isru.scenario.fields import is_blank, number
from isru.scenario.files import as_read
from isru.scenario.overrides import assign, in_plain_numbers
from isru.scenario.plain import empty_cells, plain_copy
from isru.scenario.text import KeyPath
from isru.sweeps.table import Axes, Point, is_result_column

MAX_RUNS = 100_000
Changes = dict[str, Any]  # as for isru.change
EXAMPLE = "{arcs.launch.cost_usd_per_kg: 1000}"


def read_axes(scenario: Scenario, vary: Any) -> Axes:
    """Return the `vary` of a sweep as plain data, or raise an error with its faults."""
    if not isinstance(vary, Mapping):
        raise InputError(
            "vary: must map each key path to its values, or each name to its variants; "
            f"got {type(vary).__name__}"
        )
    axes = {str(name): _as_axis(str(name), given) for name, given in vary.items()}
    problems = list(_faults(axes)) or list(_overwritten(scenario, axes))
    if problems:
        raise InputError(*problems)
    keys = [key.lower() for name, axis in axes.items() for key in _keys_set(name, axis)]
    # If the start date varies, a date is another day in each run, and so stays a date.
    keeps_dates = "start_date" in keys
    for name, axis in axes.items():
        if isinstance(axis, list):
            _read_values(scenario, axes, name, axis, keeps_dates)
        elif not keeps_dates:
            _read_dates_of_variants(scenario, axes, name, axis)
    return axes


def changes_at(axes: Axes, point: Point) -> Changes:
    """Return the changes that give the scenario at one point, in the axes' order."""
    changes: Changes = {}
    for name, axis in axes.items():
        value = point[name]
        changes |= axis[value] if isinstance(axis, dict) else {name: value}
    return changes


def axis_of_baseline(axes: Axes, baseline: str) -> str:
    """Return the name of the one axis that has this label, or raise InputError."""
    named = {name: axis for name, axis in axes.items() if isinstance(axis, dict)}
    found = [name for name in named if baseline in named[name]]
    if not named:
        raise InputError(
            f"baseline: '{baseline}' must be the label of a variant, "
            "but no axis of vary has named variants"
        )
    if not found:
        labels = [label for axis in named.values() for label in axis]
        advice = suggest(baseline, labels)
        raise InputError(f"baseline: no variant is labelled '{baseline}'; {advice}")
    if len(found) > 1:
        raise InputError(
            f"baseline: '{baseline}' is a label of {' and of '.join(found)}; "
            "rename it in all but one"
        )
    for name, axis in axes.items():
        if "cost_unit" in map(str.lower, _keys_set(name, axis)):
            raise InputError(
                f"vary {name}: changes cost_unit, so the runs' costs cannot be "
                "compared with a baseline; set it in the scenario"
            )
    return found[0]


def is_key_path(name: str) -> bool:
    """Return whether a name starts with one of the top-level keys of a scenario."""
    top_level_keys = Scenario.keys()
    return name.partition(".")[0].lower() in top_level_keys


def from_command_line(name: str, values: list[Any]) -> list[Any] | dict[str, Any]:
    """Return what one ``--vary`` lists as named variants, if that is what it is.

    A mapping could also be one value of a key, such as a whole arc. So under the name
    of a key, it holds variants only if all that they set are key paths.
    """
    split = [value for value in values if is_number_with_comma(value)]
    if split:  # the whole list is then in doubt, and not one run
        raise InputError(*(f"--vary {name}: '{each}' {COMMA_ADVICE}" for each in split))
    if not values or not all(isinstance(value, dict) for value in values):
        return values
    pairs = [pair for value in values for pair in value.items()]
    keys = [key for _, changes in pairs if isinstance(changes, dict) for key in changes]
    if is_key_path(name) and not (keys and all(map(is_key_path, keys))):
        return values
    return _by_label(name, pairs)


def _as_axis(name: str, given: Any) -> list[Any] | dict[str, Any]:
    """Return variants as a dict, and one value or several as a list."""
    if isinstance(given, Mapping):
        has_changes = any(isinstance(value, Mapping) for value in given.values())
        if has_changes or not is_key_path(name):
            return _by_label(name, given.items())
    given = plain_copy(given)
    if isinstance(given, list):
        return given
    if isinstance(given, Iterable) and not isinstance(given, str):
        return [plain_copy(value) for value in given]
    return [given]


def _by_label(name: str, pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    """Return each variant's changes under its label, as text. A blank has none."""
    variants = {}
    for label, changes in pairs:
        if str(label) in variants:
            raise InputError(f"vary {name}: has the label '{label}' twice")
        variants[str(label)] = {} if is_blank(changes) else plain_copy(changes)
    return variants


def _faults(axes: Axes) -> Iterator[str]:
    """Yield each fault in the shape of the axes."""
    if not axes:
        yield "vary: give at least one key path and its values"
    for name, axis in axes.items():
        if not axis:
            yield f"vary {name}: has no values"
        if not isinstance(axis, dict):
            yield from (f"vary {name}: {cause}" for cause in empty_cells(axis))
            continue
        if not name.strip() or is_result_column(name):
            yield f"vary '{name}': the results cannot have that column; rename the axis"
        for label, changes in axis.items():
            if not label.strip():
                yield f"vary {name}: has a variant with no label"
            if not isinstance(changes, dict):
                yield (
                    f"vary {name}: {label}: must map key paths to their new values, "
                    f"as in {EXAMPLE}; got {changes!r}"
                )
    count = math.prod(map(len, axes.values()))
    if count > MAX_RUNS:
        yield f"vary: that is {count:,} runs; the limit is {MAX_RUNS:,}"


def _keys_set(name: str, axis: list[Any] | dict[str, Changes]) -> list[str]:
    """Return each dotted key path that an axis sets."""
    if isinstance(axis, list):
        return [name]
    return list(dict.fromkeys(key for changes in axis.values() for key in changes))


def _overwritten(scenario: Scenario, axes: Axes) -> Iterator[str]:
    """Yield a fault for each key that a later axis would set again, or replace."""
    paths = {
        name: {key: _key_path(scenario, key) for key in _keys_set(name, axis)}
        for name, axis in axes.items()
    }
    for first, second in combinations(axes, 2):
        for early, late in product(paths[first], paths[second]):
            early_path, late_path = paths[first][early], paths[second][late]
            undone = f"vary {second}: would undo the earlier axis {first}"
            if early_path == late_path:
                yield f"{undone}, since both set {early}; set it in one axis only"
            elif early_path[: len(late_path)] == late_path:
                yield f"{undone}, since {late} holds {early}; put {second} first"


def _key_path(scenario: Scenario, dotted: str) -> KeyPath:
    """Return the keys of a dotted path, in one spelling for all that mean the same."""
    path: KeyPath = tuple(dotted.split("."))
    with suppress(ValueError):  # its entry may be one that an axis adds
        path = assign(scenario.to_dict(), dotted, 0)
    # Only the user's name for an entry, which comes second, depends on letter case.
    return tuple(
        key if position == 1 else str(key).strip().lower()
        for position, key in enumerate(path)
    )


def _read_values(
    scenario: Scenario, axes: Axes, key: str, values: list[Any], keeps_dates: bool
) -> None:
    """Replace the text among an axis's values by numbers, in place."""
    for position, value in enumerate(values):
        if not (keeps_dates and _has_date(value)):
            values[position] = _as_number(scenario, axes | {key: [value]}, key, value)


def _read_dates_of_variants(
    scenario: Scenario, axes: Axes, name: str, variants: dict[str, Changes]
) -> None:
    """Replace the dates in each variant's changes by days, in place."""
    for label, changes in variants.items():
        only_this_variant = axes | {name: {label: changes}}
        for key, value in changes.items():
            if _has_date(value):
                changes[key] = _as_number(scenario, only_this_variant, key, value)


def _has_date(value: Any) -> bool:
    if isinstance(value, dict | list):
        return any(map(_has_date, value.values() if isinstance(value, dict) else value))
    return is_date(value, date.min)  # with any start date, 20300302 counts too


def _as_number(scenario: Scenario, axes: Axes, key: str, value: Any) -> Any:
    """Return a value with any text, such as ``10%``, as the number that it stands for.

    That depends on the key, so it is read from the first valid run of `axes`, all of
    whose runs set the key to this value.
    """
    if not isinstance(value, str | list | dict):
        return value
    for combination in product(*axes.values()):
        point = dict(zip(axes, combination, strict=True))
        with suppress(InputError):
            return as_read(scenario, changes_at(axes, point), key)
    with suppress(ValueError):  # no run is valid, but its rows should still sort
        return in_plain_numbers(value, number(value))
    return value
