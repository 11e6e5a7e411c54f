"""A folder of results that is replaced as a whole or not at all.

A save is staged in a hidden folder, committed by one rename, and then moved into place file by
file. Readers prefer the committed folder while it exists, so at any moment the directory opens
as the whole old result or the whole new one. Other files in it are never touched.
"""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from isru.errors import InputError
from isru.store.files import write_atomic, writing

SUMMARY, STAGED, COMMITTED = "summary.json", ".isru-staged", ".isru-committed"


class Kind(NamedTuple):
    """What is saved: its name, the version of its format, and every file that it may have, the summary last."""

    name: str
    format: int
    files: tuple[str, ...]


class Folder:
    def __init__(self, path: str | PathLike[str], kind: Kind) -> None:
        self.path, self.kind = Path(path), kind

    def current(self, name: str) -> Path:
        committed = self.path / COMMITTED / name
        return committed if committed.exists() else self.path / name

    def holds(self) -> str | None:
        """The kind of result that is saved here, if any. A plan's summary does not name its kind."""
        with suppress(OSError, ValueError, TypeError):
            if "format" in (
                summary := dict(json.loads(self.current(SUMMARY).read_bytes()))
            ):
                return str(summary.get("kind", "plan"))
        return None

    def summary(self) -> dict[str, Any]:
        name = self.kind.name
        if (other := self.holds()) not in (None, name):
            raise InputError(
                f"{self.path}: is a saved {other}, not a {name}; open it with isru.load_{other}"
            )
        try:
            summary = json.loads(self.current(SUMMARY).read_bytes())
            version = summary["format"]
            if version == self.kind.format:
                summary["files"] = list(summary["files"])
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(
                f"{self.path}: is not a saved {name}: it has no {SUMMARY} written by isru"
            ) from None
        if version != self.kind.format:
            reads = f"this isru reads {self.kind.format}, and a newer one needs a newer isru"
            raise InputError(f"{self.path}: is in {name} format {version}; {reads}")
        return dict(summary)

    @contextmanager
    def reading(self, name: str) -> Iterator[Path]:
        """The file's path. Whatever goes wrong with it becomes an error that names it."""
        try:
            yield self.current(name)
        except OSError as error:
            raise InputError(
                f"{self.path / name}: cannot be read: {error.strerror}"
            ) from None
        except (
            ValueError,
            KeyError,
            OverflowError,
            TypeError,
            AttributeError,
        ) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise InputError(f"{self.path / name}: cannot be read: {cause}") from None

    def check_destination(self) -> None:
        """Refuse a folder in which a save would replace something that is not part of an earlier one."""
        folder = self.path
        with writing(folder):
            nearest = next(
                path for path in (folder, *folder.resolve().parents) if path.exists()
            )
            if not nearest.is_dir():
                raise InputError(
                    f"{folder}: cannot be a folder, since {nearest} is a file"
                )
            present = {name for name in self.kind.files if (folder / name).exists()}
        if (other := self.holds()) not in (None, self.kind.name):
            raise InputError(
                f"{folder}: holds a saved {other}; choose another folder for a {self.kind.name}"
            )
        if present and (folder / COMMITTED).exists():
            return
        try:
            present -= set(self.summary()["files"]) if present else set()
        except InputError as error:
            if "newer" in str(error):
                raise
        if present:
            names = ", ".join(sorted(present))
            raise InputError(
                f"{folder}: already has {names}, not from a saved {self.kind.name}; choose another folder"
            )

    def write(self, files: dict[str, bytes], summary: dict[str, Any]) -> None:
        summary = {"format": self.kind.format, **summary, "files": [*files, SUMMARY]}
        text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
        staged = self.path / STAGED
        with writing(self.path):
            self._move_into_place()  # an earlier save may have been cut off after its commit
            shutil.rmtree(staged, ignore_errors=True)
            try:
                staged.mkdir(parents=True)
                for name, data in (files | {SUMMARY: text.encode() + b"\n"}).items():
                    write_atomic(staged / name, data)
                staged.rename(self.path / COMMITTED)
            finally:
                shutil.rmtree(staged, ignore_errors=True)
            self._move_into_place()

    def _move_into_place(self) -> None:
        if (committed := self.path / COMMITTED).exists():
            wanted = self.summary()["files"]
            for name in self.kind.files:
                if (committed / name).exists():
                    (committed / name).replace(self.path / name)
                elif name not in wanted:
                    (self.path / name).unlink(missing_ok=True)
            committed.rmdir()

    def summary_faults(self, expected: dict[str, Any]) -> list[str]:
        """Where the saved summary disagrees with the one that the tables give."""
        saved = self.summary()
        found = expected["total_cost_usd"] is not None
        saved.setdefault(
            "revenue_usd", 0.0 if found else None
        )  # a plan saved before anything could be sold
        return [
            f"{SUMMARY}: {key} does not match the tables"
            for key in expected
            if saved.get(key) != expected[key]
        ]
