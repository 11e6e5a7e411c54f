"""Calendar dates, which stand for days in a scenario that has a ``start_date``.

As with units, a spelling is listed only if it has one meaning, and one regular
expression serves both the reader and the JSON Schema.
"""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from dateutil import parser

from isru.scenario.plain import plain_copy
from isru.scenario.units import DAYS, one_of

EXAMPLE = "2030-03-02 or 2 March 2030"
EXCEL_DAY_0 = date(1899, 12, 30)
WEEKDAYS = [names[-1] for names in parser.parserinfo.WEEKDAYS]


def _any_name(groups: list[Any]) -> str:
    return f"(?:{one_of(name.lower() for names in groups for name in names)})"


MONTH_NAME = _any_name(parser.parserinfo.MONTHS)
WEEKDAY_NAME = _any_name(parser.parserinfo.WEEKDAYS)
YEAR = r"[1-9]\d{3}"
MONTH = r"(?:0?[1-9]|1[0-2])"
LATE_DAY = r"(?:1[3-9]|2\d|3[01])"  # a day that cannot be a month
DAY = rf"(?:{MONTH}|{LATE_DAY})"
ORDINAL = rf"{DAY}(?:st|nd|rd|th)?"
GAP = r"(?:[-/.]|\.?,?\s+)"
DAY_OF_YEAR = rf"{YEAR}-[0-3]\d\d"
DAY_OF_WEEK = rf"{YEAR}-W[0-5]\d-[1-7]"
DIGITS_ONLY = r"[12]\d{3}(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"


def _in_numbers(mark: str) -> list[str]:
    """Return the spellings that join three numbers by a mark, and have one meaning."""
    orders = [(YEAR, MONTH, DAY), (LATE_DAY, MONTH, YEAR), (MONTH, LATE_DAY, YEAR)]
    orders += [(f"0?{same}", f"0?{same}", YEAR) for same in range(1, 13)]
    return [mark.join(order) for order in orders]


SPELLINGS = [
    *(each for mark in ("[-–]", "/", r"\.") for each in _in_numbers(mark)),
    rf"{ORDINAL}(?:{GAP}|\s+of\s+){MONTH_NAME}{GAP}{YEAR}",
    rf"{DAY}{MONTH_NAME}{YEAR}",
    rf"{MONTH_NAME}{GAP}{ORDINAL}{GAP}{YEAR}",
    rf"{YEAR}{GAP}{MONTH_NAME}{GAP}{DAY}",
    DAY_OF_YEAR,
    DAY_OF_WEEK,
    DIGITS_ONLY,
]
CLOCK = r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)?"
TIME = rf"(?:{CLOCK}(?:\s*[aApP][mM])?|\d\d?\s*[aApP][mM]|(?<=T)\d{{4}}(?:\d\d)?)"
UTC = r"\s*(?:Z|UTC|GMT|[-+]00(?::?00)?)"
# Its groups are the weekday, the date and the time.
PATTERN = (
    rf"^\s*(?:({WEEKDAY_NAME})\.?,?\s+)?({'|'.join(SPELLINGS)})"
    rf"(?:(?:T|,?\s+)({TIME})(?:{UTC})?)?\s*$"
)
# Text that is meant as a date but is not among the spellings, with the reason.
REFUSED = {
    rf"{CLOCK}\s*([ap]m\s*)?(?![ap]m|utc|gmt|z)([-+](?!00:?00)\d\d|[a-z]{{2}})": (
        "has a time zone, and a scenario has none; give it in UTC, or without its zone"
    ),
    rf"{YEAR}.*[,;].*{YEAR}": "is several dates; put a list in square brackets",
    rf"^\s*{MONTH}[-/.]{MONTH}[-/.]{YEAR}\b": (
        f"could have its day or its month first; write it like {EXAMPLE}"
    ),
    rf"\d[-/.]\d+[-/.]\d|^\s*{YEAR}-\d|(?<![a-z]){MONTH_NAME}(?![a-z])": (
        f"is not a date with a day, a month and a four-digit year, such as {EXAMPLE}"
    ),
}
# These would otherwise be read as fractions: 03/2030, 2030/061 and 02/03.
PART_OF_A_DATE = rf"\s*(?:{MONTH}/20\d\d|20\d\d/\d{{1,3}}|0\d/\d\d?|\d\d?/0\d)\s*"
NUMBER_OF_DAYS = re.compile(DAYS.pattern())


def is_date(value: Any, start_date: date | None = None) -> bool:
    """Return whether a plain value is meant as a date, rightly spelt or not.

    What is also a number, such as 20300302, is a date only if there is a start date.
    """
    if start_date and (
        _is_in_digits(value) or re.fullmatch(PART_OF_A_DATE, str(value))
    ):
        return True
    if not isinstance(value, str) or NUMBER_OF_DAYS.fullmatch(value):
        return False
    return bool(re.fullmatch(PATTERN, value) or _why_refused(value))


def _is_in_digits(value: Any) -> bool:
    # pandas makes floats of a column that has an empty cell.
    return bool(re.fullmatch(rf"\s*{DIGITS_ONLY}(\.0)?\s*", str(value)))


def _why_refused(text: str) -> str | None:
    for pattern, cause in REFUSED.items():
        if re.search(pattern, text[:100], re.IGNORECASE):
            return cause
    return None


def read_date(value: Any) -> datetime:
    """Return the moment that a date stands for. Raises ValueError, with the cause."""
    text = " ".join(str(value).split())
    if _is_in_digits(text):
        text = text[:8]
    match = re.fullmatch(PATTERN, text)
    if not match:
        cause = _why_refused(text) or f"is not a date such as {EXAMPLE}"
        raise ValueError(f"{text[:40]!r} {cause}")
    weekday, day, clock = match.groups()
    try:
        if re.fullmatch(DAY_OF_YEAR, day):
            day = parser.isoparse(day).date()
        elif re.fullmatch(DAY_OF_WEEK, day):
            day = date.fromisoformat(day)  # isoparse takes a 53rd week in any year
        moment = parser.parse(f"{day} {clock or ''}".replace("–", "-"))
    except (ValueError, OverflowError):
        raise ValueError(f"{text!r} is not in the calendar") from None
    true_weekday = WEEKDAYS[moment.weekday()]
    if weekday and weekday[:3].lower() != true_weekday[:3].lower():
        raise ValueError(f"{text!r} has the wrong weekday: it is a {true_weekday}")
    return moment


def read_start_date(value: Any) -> date:
    """Return the date of day 0. Raises ValueError if it is not a whole day's date."""
    moment = read_date(plain_copy(value))
    if moment.time() != time():
        raise ValueError(
            f"has a time of day; day 0 starts at midnight, {moment.date()}"
        )
    return moment.date()


def day_of(value: Any, start_date: date | None) -> float:
    """Return the day on which a date falls. Raises ValueError, with the cause."""
    moment = read_date(value)
    if start_date is None:
        raise ValueError(
            f"{str(value)!r} is a date, but the scenario has no start_date; "
            "add that key, with the date of day 0"
        )
    day = (moment - datetime.combine(start_date, time())) / timedelta(days=1)
    if day < 0:
        raise ValueError(f"{str(value)!r} is before the start_date, {start_date}")
    return day


def date_of(day: float, start_date: date | None) -> str | None:
    """Return the date of a day, with its time unless that is midnight, or None."""
    if start_date is not None:
        with suppress(OverflowError):  # the calendar ends with the year 9999
            elapsed = timedelta(minutes=round(day * 24 * 60))
            moment = datetime.combine(start_date, time()) + elapsed
            return moment.isoformat(" ", "minutes").removesuffix(" 00:00")
    return None


def describe_day(day: float, start_date: date | None, number: str | None = None) -> str:
    """Return "day 60", or "2030-03-02 (day 60)" if there is a start date.

    `number` is the day as it should be written.
    """
    words = f"day {number or format(day, 'g')}"
    on_calendar = date_of(day, start_date)
    return f"{on_calendar} ({words})" if on_calendar else words
