"""Commas in a list that may be part of a value, as in ``[365, 730, 1,460]``."""

import re
from itertools import pairwise

from isru.scenario.dates import MONTH_NAME, ORDINAL, WEEKDAY_NAME, YEAR

COMMA_ADVICE = (
    "has a comma in it; write thousands as 10000 or 10_000, and decimals as 4.33; "
    "in a list, put a space after each comma"
)
CURRENCY = r"(?:US\$|[$€£¥₹]|[A-Z]{3}) ?"
# What may stand before and after a comma within one number.
HEAD = re.compile(rf"[-+]?({CURRENCY})?\d+(?:\.\d{{3}})*")
TAIL = re.compile(r"(\d{3}(?=\.\d)|\d+(?![\d.]))(?![-/]\d|\W*" + MONTH_NAME + r"\W*\d)")
# A list of two, such as [1,460] or [182,5], has no other comma to compare with.
LONE_NUMBER = re.compile(r"[1-9]\d?,\d{3}\b|\d{2,},\d\b|\d{3,},\d\d\b")


def is_number_with_comma(value: object) -> bool:
    """Return whether a value is text such as ``1,460`` or ``2,5 t``."""
    return isinstance(value, str) and bool(re.match(rf"{HEAD.pattern},\d", value))


def continues_date(before: str, after: str) -> bool:
    """Return whether a comma has cut a date, such as ``March 2, 2030``, in two."""
    month_and_day = rf"(?:{MONTH_NAME}\.? {ORDINAL}|{ORDINAL} {MONTH_NAME})"
    if re.fullmatch(rf"(?:{WEEKDAY_NAME},? )?{month_and_day}", before):
        return bool(re.match(rf"{YEAR}\b", after))
    return bool(re.fullmatch(WEEKDAY_NAME, before) and re.match(month_and_day, after))


def read_commas(
    items: list[str], tight: list[bool], has_order: bool, usually_spaced: bool
) -> tuple[list[int], list[str]]:
    """Find the commas of a list that may be inside a number.

    Parameters
    ----------
    items : list of str
        The list, cut at every comma.
    tight : list of bool
        Whether each comma has no space beside it.
    has_order : bool
        Whether such a list usually rises or falls, as days and a sweep's values do.
    usually_spaced : bool
        Whether commas elsewhere in the text have a space.

    Returns
    -------
    inside : list of int
        The positions of the commas that are surely inside a number.
    doubts : list of str
        A warning for each comma that may be.
    """
    has_spaced_comma = not all(tight)
    is_disordered = has_order and has_spaced_comma and _rises_and_falls(items)
    inside, doubts = [], []
    for position, (before, after) in enumerate(pairwise(items)):
        head, tail = HEAD.fullmatch(before), TAIL.match(after)
        if not (tight[position] and head and tail):
            continue
        digits, joined = tail[1], f"{before},{after}"
        has_leading_zero = re.match(r"0\d", digits)  # 10,000
        is_cost = head[1] and len(digits) == 3  # $3,750
        is_lone = len(items) == 2 and usually_spaced and LONE_NUMBER.match(joined)
        if has_leading_zero or is_cost or (is_disordered and len(digits) <= 3):
            inside.append(position)
        elif has_spaced_comma or is_lone:
            doubts.append(
                f"'{joined}' is read as two numbers, {before} and {after}; if they "
                "are two, put a space after the comma, and if not, write one "
                "such as 1460 or 182.5"
            )
    return inside, doubts


def _rises_and_falls(items: list[str]) -> bool:
    matches = [re.search(r"-?\d+(?:\.\d+)?", item) for item in items]
    numbers = [float(match[0]) for match in matches if match]
    steps = [after - before for before, after in pairwise(numbers)]
    return min(steps, default=0) < 0 < max(steps, default=0)
