"""Numbers as people type them, such as ``10%``, ``1/3``, ``$150M`` and ``280 t``.

A spelling is listed only if it has one meaning. One regular expression for each unit
serves both the reader and the JSON Schema, so it keeps to the syntax that both know.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from itertools import permutations

Sizes = dict[str, Fraction]  # the size of each spelling, in the key's own unit

DIGITS = r"\d+(?:_\d+)*"
NUMBER = rf"(?:{DIGITS}(?:\.(?:{DIGITS})?)?|\.\d+)(?:[eE][-+]?\d+)?"
AMBIGUOUS = {
    r"tons?|mt": "write t for 1,000 kg, since a ton may be 907, 1,000 or 1,016 kg",
    r"months?|mo": "write days or years, since months differ in length",
}


def _sizes(by_spellings: dict[str, int | str]) -> Sizes:
    """Return the size of each spelling, given sizes for lists of spellings."""
    return {
        spelling: Fraction(size)
        for spellings, size in by_spellings.items()
        for spelling in spellings.split(", ")
    }


def _in_terms_of(spelling: str, sizes: Sizes) -> Sizes:
    return {name: size / sizes[spelling] for name, size in sizes.items()}


MASSES = _sizes(
    {
        "kg, kgs, kilogram, kilograms": 1,
        "g, gram, grams": "1/1000",
        "t, tonne, tonnes, metric ton, metric tons": 1000,
        "lb, lbs, lbm": "0.45359237",
    }
)
_A_DAY = _sizes({"d, day, days": 1})
_A_YEAR = _sizes({"y, yr, yrs, year, years, annum": 1})
TIMES = (
    _A_DAY
    | dict.fromkeys(_A_YEAR, Fraction(365))
    | _sizes(
        {
            "s, sec, second, seconds": "1/86400",
            "min, minute, minutes": "1/1440",
            "h, hr, hrs, hour, hours": "1/24",
            "wk, week, weeks": 7,
        }
    )
)
_YEARS = _in_terms_of("year", TIMES)
_SPEEDS = _sizes({"km/s, km/sec": 1, "m/s, m/sec": "1/1000", "ft/s": "0.0003048"})
_PERCENT = _sizes({"%, percent": "1/100"})
_DOLLARS = _sizes({"$, us$, usd, dollar, dollars": 1})
CURRENCY_SIGNS = {"eur": "€", "gbp": "£", "jpy": "¥", "cny": "¥", "inr": "₹"}
MULTIPLES = _sizes(
    {"k, thousand": 10**3, "m, mm, million": 10**6, "b, bn, billion": 10**9}
)


@dataclass(frozen=True, eq=False)
class Unit:
    """The unit of a key, and the other ways in which its values may be written."""

    name: str
    expected: str  # what an error says that it should have been
    sizes: Sizes
    per: tuple[Sizes, ...] = ()  # each of these may be left out
    is_money: bool = False  # it may have a multiple, and its sign may come first

    def convert(self, text: str) -> float:
        """Return the number that some text stands for. Raises ValueError otherwise."""
        match = self._expression.fullmatch(text)
        if not match:
            raise ValueError(text)
        sign, top, bottom, *words = match.groups()
        numerator, denominator = float(top), float(bottom or 1)
        if not denominator or math.isinf(denominator):
            raise ValueError(text)
        if math.isinf(numerator):
            return numerator
        # In fractions, so that 4330 m/s is the very float that 4.33 is.
        value = Fraction(repr(numerator)) / Fraction(repr(denominator))
        for word, (sizes, power) in zip(words, self._groups, strict=True):
            if word:
                value *= (sizes.get(word) or sizes[word.lower()]) ** power
        size = float(min(value, Fraction(10**300)))
        return -size if sign == "-" else size

    def priced_in(self, cost_unit: str) -> "Unit":
        """Return this unit as it is written in a scenario with that ``cost_unit``."""
        if not self.is_money or cost_unit == "usd":
            return self
        return PLAIN if cost_unit == "kg" else _in_currency(self, cost_unit)

    def pattern(self, may_be_negative: bool = True, any_currency: bool = False) -> str:
        """Return the regular expression of the text that this unit accepts."""
        spellings = one_of(self.sizes)
        if self.is_money and any_currency:
            spellings += f"|[A-Z]{{3}}|[{''.join(CURRENCY_SIGNS.values())}]"
        sign = "([-+]?)" if may_be_negative else r"(\+?)"
        before = multiple = unit = per = ""
        if self.is_money:
            multiple = rf"(?:\s*({one_of(MULTIPLES)}))?"
            before = rf"(?:(?:{spellings})\s*)?"
        if self.sizes:
            unit = rf"(?:\s*({spellings}))?"
        if self.per:
            divided_by = r"(?:\s*/\s*|\s+(?:[pP][eE][rR]|a)\s+)"
            orders = [
                "".join(f"(?:{divided_by}({one_of(sizes)}))?" for sizes in order)
                for order in permutations(self.per)
            ]
            per = f"(?:{'|'.join(orders)})"
        fraction = rf"({NUMBER})(?:\s*/\s*({NUMBER}))?"
        return rf"^\s*{sign}{before}{fraction}{multiple}{unit}{per}\s*$"

    @cached_property
    def _expression(self) -> re.Pattern[str]:
        return re.compile(self.pattern())

    @cached_property
    def _groups(self) -> list[tuple[Sizes, int]]:
        """The sizes and the power of each word that the pattern can capture."""
        factors = [MULTIPLES if self.is_money else {}, self.sizes]
        divisors = [sizes for order in permutations(self.per) for sizes in order]
        return [(s, 1) for s in factors if s] + [(s, -1) for s in divisors]


def one_of(spellings: Iterable[str]) -> str:
    """Return a regular expression for any of these spellings.

    A small letter stands for either case, and a capital only for itself.
    """

    def either_case(letter: str) -> str:
        if letter.islower():
            return f"[{letter}{letter.upper()}]"
        return f"\\{letter}" if letter in "$^" else letter

    return "|".join("".join(map(either_case, spelling)) for spelling in spellings)


@cache
def _in_currency(unit: Unit, code: str) -> Unit:
    """Return a unit of money that takes this currency's code or sign, and no other."""
    spellings = [code.upper(), CURRENCY_SIGNS.get(code, code.upper())]
    expected = unit.expected.replace("$", f"{code.upper()} ")
    return replace(unit, expected=expected, sizes=dict.fromkeys(spellings, Fraction(1)))


def advice_on(text: str) -> str | None:
    """Return advice if some text has a unit with more than one meaning."""
    for words, advice in AMBIGUOUS.items():
        if re.search(rf"[\d/]\s*(per\s+)?({words})\b", text, re.IGNORECASE):
            return advice
    return None


def as_percentage(number: float) -> str:
    """Return advice such as "10% is 0.1", for a share that lacks its percent sign."""
    return f"{number:g}% is {number / 100:g}"


def _money(name: str, example: str, *per: Sizes) -> Unit:
    return Unit(name, f"a cost such as {example}", _DOLLARS, per, is_money=True)


PLAIN = Unit("plain", "", {})
SHARE = Unit("share", "a percentage such as 10%", _PERCENT)
# These two compound, so a rate for another period is not a multiple of them.
SHARE_A_YEAR = Unit("share_a_year", "a yearly rate such as 10%", _PERCENT, (_A_YEAR,))
SHARE_A_DAY = Unit("share_a_day", "a daily rate such as 0.1%", _PERCENT, (_A_DAY,))
KG = Unit("kg", "a mass such as 280 t", MASSES)
KG_PER_KG = Unit("kg_per_kg", "a ratio such as 1.5 kg/kg", MASSES | _PERCENT, (MASSES,))
KG_PER_DAY = Unit("kg_per_day", "a rate such as 3 kg/day", MASSES, (TIMES,))
KG_PER_YEAR = Unit("kg_per_year", "a rate such as 50 t/year", MASSES, (_YEARS,))
KG_PER_KG_YEAR = Unit(
    "kg_per_kg_year",
    "a rate such as 5% or 0.05 kg/kg/year",
    MASSES | _PERCENT,
    (MASSES, _YEARS),
)
DAYS = Unit("days", "a time such as 10 years", TIMES)
DAY = Unit("day", "a time such as 10 years, or a date such as 2030-03-02", TIMES)
YEARS = Unit("years", "a time such as 10 years", _YEARS)
SECONDS = Unit("seconds", "a time such as 420 s", _in_terms_of("s", TIMES))
KM_S = Unit("km_s", "a speed such as 4330 m/s", _SPEEDS)
M_S2 = Unit(
    "m_s2", "an acceleration such as 9.81 m/s2", _sizes({"m/s2, m/s^2, m/s²": 1})
)
USD = _money("usd", "$150M")
USD_PER_KG = _money("usd_per_kg", "$3750/kg", MASSES)
USD_PER_YEAR = _money("usd_per_year", "$20M/year", _YEARS)
USD_PER_KG_YEAR = _money("usd_per_kg_year", "$500/kg/year", MASSES, _YEARS)
