"""Write files atomically, and write CSV that a spreadsheet will not run as formulas."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from isru.errors import DISK_FULL, InputError

# Text that starts with an apostrophe is escaped too, so that unescaping restores it.
NEEDS_ESCAPE = re.compile(r"\s*[=+\-@']")


@contextmanager
def writing(target: Path) -> Iterator[None]:
    """Turn an OSError into an InputError that names `target` and the cause."""
    try:
        yield
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"{target}: cannot be written: {cause}") from error


def write_atomic(path: Path, data: bytes) -> None:
    """Write a file so that it holds either its old content or all of the new."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def try_to_replace(path: Path, data: bytes) -> str | None:
    """Write a file atomically, or return why it is in the way. A full disk raises."""
    try:
        write_atomic(path, data)
    except OSError as error:
        if error.errno in DISK_FULL:
            raise
        return error.strerror or str(error)
    return None


def to_csv(frame: pd.DataFrame) -> bytes:
    """Return a table as CSV, with an apostrophe before text that looks like a formula.

    `unescape_formula` takes the apostrophe off again.
    """
    text_columns = frame.select_dtypes(exclude=["number", "bool"])
    escaped = {name: frame[name].map(_escape_formula) for name in text_columns}
    safe = frame.assign(**escaped).rename(columns=_escape_formula)
    text: str = safe.to_csv(index=False, lineterminator="\n")
    return text.encode()


def holds(path: Path, frame: pd.DataFrame) -> bool:
    """Return whether a CSV file can be read, and has exactly this table."""
    try:
        return path.read_bytes() == to_csv(frame)
    except OSError:
        return False


def _escape_formula(value: object) -> object:
    if isinstance(value, str) and NEEDS_ESCAPE.match(value):
        return f"'{value}"
    return value


def unescape_formula(value: str) -> str:
    """Return the text of a cell as it was before `to_csv` escaped it."""
    return value.removeprefix("'")
