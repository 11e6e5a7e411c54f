"""Writing that survives interruption, and CSV that a spreadsheet will not run."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from isru.errors import InputError

FORMULA = re.compile(r"\s*[=+\-@']")


@contextmanager
def writing(target: Path) -> Iterator[None]:
    """Turns a failure of the disk into an error that names the place and the cause."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{target}: cannot be written: {error.strerror or error}"
        ) from error


def write_atomic(path: Path, data: bytes) -> None:
    """The file ends up with either its old content or all of the new."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _as_text(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and FORMULA.match(value) else value


def to_csv(frame: pd.DataFrame) -> bytes:
    """Text that starts like a formula gets a leading apostrophe, which ``from_text`` takes off."""
    safe = frame.assign(
        **{
            name: frame[name].map(_as_text)
            for name in frame.select_dtypes(exclude=["number", "bool"])
        }
    )
    return str(
        safe.rename(columns=_as_text).to_csv(index=False, lineterminator="\n")
    ).encode()


def from_text(value: str) -> str:
    return value.removeprefix("'")
