"""Telling a spreadsheet that was given in place of a scenario."""

import re
from pathlib import Path

ADVICE = (
    "is a spreadsheet, not a YAML or JSON file; read it with pandas, and pass its "
    "columns to isru.change as days and amount. The few lines that do this are under "
    "'A manifest from a spreadsheet' in the book's chapter on Mars "
    "(notebooks/mars.ipynb)"
)
SUFFIXES = (".csv", ".tsv", ".xls", ".xlsx", ".xlsm", ".xlsb", ".ods", ".numbers")
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
ZIP = b"PK\x03\x04"
IN_A_WORKBOOK = (b"xl/", b"opendocument.spreadsheet")
FORMAT_KEY = re.compile(rb"format[\"']?\s*:", re.IGNORECASE)


def is_spreadsheet(path: Path, content: bytes) -> bool:
    """Return whether a file is a workbook, or a table of delimited text."""
    if content.startswith(ZIP) and any(name in content for name in IN_A_WORKBOOK):
        return True
    if content.startswith(OLD_EXCEL):
        return True
    content = content.replace(b"\0", b"")  # it may be UTF-16
    if FORMAT_KEY.search(content):  # a scenario or a futures file, whatever its name
        return False
    return path.suffix.lower() in SUFFIXES or _is_table(content)


def _is_table(content: bytes) -> bool:
    """Return whether the first lines have equally many cells, and no YAML keys."""
    lines = content.strip().splitlines()[:5]
    if len(lines) < 2 or any(re.search(rb":(\s|$)|^#|[\[{]", line) for line in lines):
        return False
    counts = ({line.count(mark) for line in lines} for mark in (b",", b";", b"\t"))
    return any(len(each) == 1 and 0 not in each for each in counts)
