"""A folder of results that is replaced as a whole or not at all.

A save is staged in a hidden folder, committed by one rename, and then moved into place
file by file. Readers prefer the committed folder while it exists, so at any moment the
directory opens as the whole old result or the whole new one. Other files in it are
never touched.
"""

import json
import math
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from isru.errors import InputError
from isru.store.files import write_atomic, writing

SUMMARY = "summary.json"
RATE = "internal_rate_of_return"
STAGED = ".isru-staged"
COMMITTED = ".isru-committed"
# What parsing and converting the content of a damaged file can raise.
CONTENT_ERRORS = (ValueError, KeyError, OverflowError, TypeError, AttributeError)


class Kind(NamedTuple):
    """A kind of saved result: a plan or a hedge."""

    name: str
    format: int  # the version of its file format
    files: tuple[str, ...]  # every file that it may have, with the summary last


class Folder:
    """A folder that holds, or will hold, one saved result of a given kind."""

    def __init__(self, path: str | PathLike[str], kind: Kind) -> None:
        self.path = Path(path)
        self.kind = kind

    def current_path(self, name: str) -> Path:
        """Return a file's path, in the committed folder if it has not yet moved."""
        committed = self.path / COMMITTED / name
        return committed if committed.exists() else self.path / name

    def saved_kind(self) -> str | None:
        """Return the name of the kind of result that is saved here, if there is one."""
        with suppress(OSError, ValueError, TypeError):
            summary = dict(json.loads(self.current_path(SUMMARY).read_bytes()))
            if "format" in summary:
                # A plan's summary does not name its kind.
                return str(summary.get("kind", "plan"))
        return None

    def read_summary(self) -> dict[str, Any]:
        """Return the saved summary, after checking its kind and its format."""
        name = self.kind.name
        saved_kind = self.saved_kind()
        if saved_kind not in (None, name):
            raise InputError(
                f"{self.path}: is a saved {saved_kind}, not a {name}; "
                f"open it with isru.load_{saved_kind}"
            )
        try:
            summary = json.loads(self.current_path(SUMMARY).read_bytes())
            version = summary["format"]
            if version == self.kind.format:
                summary["files"] = list(summary["files"])
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(
                f"{self.path}: is not a saved {name}: "
                f"it has no {SUMMARY} written by isru"
            ) from None
        if version != self.kind.format:
            raise InputError(
                f"{self.path}: is in {name} format {version}; this isru reads "
                f"{self.kind.format}, and a newer one needs a newer isru"
            )
        return dict(summary)

    @contextmanager
    def reading(self, name: str) -> Iterator[Path]:
        """Yield a file's path, and turn a failure to read it into an InputError."""
        cannot_read = f"{self.path / name}: cannot be read"
        try:
            yield self.current_path(name)
        except OSError as error:
            raise InputError(f"{cannot_read}: {error.strerror}") from None
        except CONTENT_ERRORS as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise InputError(f"{cannot_read}: {cause}") from None

    def check_destination(self) -> None:
        """Raise InputError if a save would replace a file that no save wrote."""
        folder = self.path
        with writing(folder):
            upwards = (folder, *folder.resolve().parents)
            nearest = next(path for path in upwards if path.exists())
            if not nearest.is_dir():
                raise InputError(
                    f"{folder}: cannot be a folder, since {nearest} is a file"
                )
            present = {name for name in self.kind.files if (folder / name).exists()}
        saved_kind = self.saved_kind()
        if saved_kind not in (None, self.kind.name):
            raise InputError(
                f"{folder}: holds a saved {saved_kind}; "
                f"choose another folder for a {self.kind.name}"
            )
        if not present or (folder / COMMITTED).exists():
            return
        try:
            present -= set(self.read_summary()["files"])
        except InputError:
            if saved_kind:  # then it is in another format, and the error says so
                raise
        if present:
            names = ", ".join(sorted(present))
            raise InputError(
                f"{folder}: already has {names}, not from a saved {self.kind.name}; "
                "choose another folder"
            )

    def write(self, files: dict[str, bytes], summary: dict[str, Any]) -> None:
        """Replace the saved result with these files and their summary, atomically."""
        summary = {"format": self.kind.format, **summary, "files": [*files, SUMMARY]}
        text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
        staged = self.path / STAGED
        with writing(self.path):
            # An earlier save may have been cut off after its commit.
            self._move_into_place()
            shutil.rmtree(staged, ignore_errors=True)
            try:
                staged.mkdir(parents=True)
                contents = files | {SUMMARY: text.encode() + b"\n"}
                for name, data in contents.items():
                    write_atomic(staged / name, data)
                staged.rename(self.path / COMMITTED)
            finally:
                shutil.rmtree(staged, ignore_errors=True)
            self._move_into_place()

    def _move_into_place(self) -> None:
        """Finish a committed save, and delete files that only the old result had."""
        committed = self.path / COMMITTED
        if not committed.exists():
            return
        wanted = self.read_summary()["files"]
        for name in self.kind.files:
            if (committed / name).exists():
                (committed / name).replace(self.path / name)
            elif name not in wanted:
                (self.path / name).unlink(missing_ok=True)
        committed.rmdir()

    def summary_faults(self, expected: dict[str, Any]) -> list[str]:
        """Return a line for each key on which the saved summary is not as `expected`.

        `expected` is the summary that is worked out again from the saved tables.
        """
        saved = self.read_summary()
        # A summary that has no revenue is of a scenario with nothing for sale.
        found = expected["total_cost_usd"] is not None
        saved.setdefault("revenue_usd", 0.0 if found else None)
        # Older summaries lack this rate, and its last digits depend on the machine.
        rate = expected.get(RATE)
        is_known = RATE in saved and not _has_older_rule(saved, rate)
        if not is_known or _nearly_equal(saved[RATE], rate):
            saved[RATE] = rate
        return [
            f"{SUMMARY}: {key} does not match the tables"
            for key in expected
            if saved.get(key) != expected[key]
        ]


def _has_older_rule(saved: dict[str, Any], rate: float | None) -> bool:
    """Return whether only one of two rates exists, and isru 0.3 saved the summary.

    That version gave a rate exactly when the cash flows had a single root.
    """
    is_older = str(dict(saved.get("versions") or {}).get("isru")).startswith("0.3.")
    return is_older and (saved[RATE] is None) != (rate is None)


def _nearly_equal(one: Any, other: Any) -> bool:
    are_numbers = isinstance(one, float) and isinstance(other, float)
    return are_numbers and math.isclose(one, other, rel_tol=1e-8, abs_tol=1e-10)
