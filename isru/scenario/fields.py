"""The value types of a scenario: numbers, names that must exist, and schedules."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import date
from numbers import Real
from typing import Annotated, Any, NoReturn, TypeVar

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import core_schema

from isru.errors import InputError, suggest
from isru.scenario import dates, limits, units
from isru.scenario.commas import COMMA_ADVICE
from isru.scenario.plain import plain_copy
from isru.scenario.text import Blank
from isru.scenario.units import Unit

NUMBER_WITH_COMMA = re.compile(r"[\d.],[\d.]")
CONTROL_CHARACTER = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]"
)
REPEATED = " (repeated)"  # marks a key given twice in different letter case
# Days this close are one day. It allows for adding a few days written to six decimals.
SAME_DAY = 2e-6
Value = TypeVar("Value")


@dataclass(frozen=True)
class Outline:
    """Facts about the whole file, gathered before it is validated.

    With them each entry can be checked, even if other entries are faulty.
    """

    horizon_days: float
    start_date: date | None
    names: Mapping[str, list[str]]  # by kind, such as "node"
    counted: set[str]  # items that come in whole units
    designed: set[str]  # items with a design
    developed: set[str]  # vehicles with a development cost
    payload_limited: bool  # whether any vehicle has a payload capacity
    cost_unit: str


# The outline of the scenario that is being validated.
OUTLINE: ContextVar[Outline] = ContextVar("outline")


class FrozenDict(dict[str, Value]):
    """A dict that refuses changes, so that a plan's scenario stays as it was solved."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a scenario is frozen; make a changed copy with isru.change")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def is_blank(value: Any) -> bool:
    return value is None or isinstance(value, Blank)


class Entry(BaseModel):
    """A mapping with fixed keys, in any letter case. A blank optional key is absent."""

    model_config = ConfigDict(frozen=True, extra="forbid", serialize_by_alias=True)

    @classmethod
    def keys(cls) -> dict[str, bool]:
        """Return each key as it is written, and whether it is required."""
        return {
            field.alias or name: field.is_required()
            for name, field in cls.model_fields.items()
        }

    @model_validator(mode="before")
    @classmethod
    def _normalise_keys(cls, data: Any) -> Any:
        """Put the keys in lower case, and drop the optional keys that are blank."""
        if is_blank(data):
            return {}
        if not isinstance(data, Mapping):
            return data
        required = cls.keys()
        lowered: dict[str, Any] = {}
        for written, value in data.items():
            key = str(written).strip().lower()
            if key in lowered:
                key += REPEATED  # so pydantic refuses it as an unknown key
            lowered[key] = value
        return {
            key: value
            for key, value in lowered.items()
            if required.get(key, True) or not is_blank(value)
        }


def brief(value: Any) -> str:
    """Return a value's repr, cut to a length that suits a message."""
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."


def _expected(kind: str, value: Any) -> ValueError:
    """Return the error for a value of the wrong kind."""
    got = "nothing" if value in (None, "") else brief(value)
    if isinstance(value, list):
        got = f"the list {got}"
    return ValueError(f"expected {kind}, got {got}")


def number(value: Any, unit: Unit = units.PLAIN) -> float:
    """Convert a number, or the text of one, to a float in a unit.

    Raises ValueError if it is not a number, or is written in a unit of another kind.
    """
    value = plain_copy(value)
    if isinstance(value, str):
        value = _from_text(value, unit)
    # Only NaN differs from itself.
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise _expected("a number", value)
    if abs(value) > limits.NUMBER:  # type: ignore[operator]
        raise ValueError(f"must not exceed {limits.NUMBER:g}")
    return float(value) + 0.0  # turns -0.0 into 0.0


def _from_text(text: str, unit: Unit) -> float:
    with suppress(ValueError):
        return unit.convert(text)
    if unit is units.DAYS and dates.is_date(text):
        cause = "is a date, but this key is a length of time, such as 30 days"
        raise ValueError(f"{brief(text)} {cause}")
    if NUMBER_WITH_COMMA.search(text):
        raise ValueError(f"{brief(text)} {COMMA_ADVICE}")
    error = _expected(" or ".join(filter(None, ["a number", unit.expected])), text)
    advice = units.advice_on(text) if unit.sizes else None
    raise ValueError(f"{error}; {advice}") if advice else error


def day_number(value: Any, start_date: date | None) -> float:
    """Convert a number of days, or a date, to a day. Raises ValueError otherwise."""
    value = plain_copy(value)
    if dates.is_date(value, start_date):
        return dates.day_of(value, start_date)
    return number(value, units.DAY)


def day_argument(name: str, value: Any, start_date: date | None) -> float:
    """Convert a function's argument to a day, which may be infinite.

    Raises InputError, with the argument's name, if it is not a day or a date.
    """
    value = plain_copy(value)
    try:
        if isinstance(value, int | float) and abs(value) > limits.NUMBER:
            return float(value)
        return day_number(value, start_date)
    except OverflowError:
        raise InputError(f"{name}: a day is too large for a float") from None
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


@dataclass(frozen=True)
class In:
    """Marks a number's unit, which tells pydantic how to read it from text."""

    unit: Unit
    if_counted: Unit | None = None  # its unit if the entry's item is counted

    def _read(self, value: Any, info: ValidationInfo) -> float:
        unit, outline = self.unit, OUTLINE.get(None)
        if outline is None:
            return number(value, unit)
        reason = None  # why the unit is not the key's usual one
        if self.if_counted and info.data.get("item") in outline.counted:
            unit = self.if_counted
            reason = f"'{info.data['item']}' is counted in whole units"
        if unit.is_money and outline.cost_unit != "usd":
            unit = unit.priced_in(outline.cost_unit)
            reason = f"the cost_unit is {outline.cost_unit}"
        try:
            return number(value, unit)
        except ValueError as error:
            if reason and isinstance(value, str):
                raise ValueError(f"{error}; {reason}") from None
            raise

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        inner = handler(source)
        return core_schema.with_info_before_validator_function(self._read, inner)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        described = handler(schema)
        signed = described.get("exclusiveMinimum", 0) < 0
        return described | {
            "type": ["number", "string"],
            "pattern": self.unit.pattern(may_be_negative=signed, any_currency=True),
            "unit": f"signed_{self.unit.name}" if signed else self.unit.name,
        }


@dataclass(frozen=True)
class DayOrDate(In):
    """Marks a day, for which a date may stand."""

    unit: Unit = units.DAY

    def _read(self, value: Any, info: ValidationInfo) -> float:
        # A futures file has no outline. Its context is the scenario's start date.
        outline = OUTLINE.get(None)
        return day_number(value, outline.start_date if outline else info.context)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        described = super().__get_pydantic_json_schema__(schema, handler)
        return described | {"pattern": f"{described['pattern']}|{dates.PATTERN}"}


def _name(value: Any) -> str:
    """Convert text or an integer to a name. Raises ValueError otherwise."""
    has_name_type = isinstance(value, str | int) and not isinstance(value, bool)
    if not has_name_type or not str(value).strip():
        raise _expected("a name", value)
    if CONTROL_CHARACTER.search(str(value)):
        raise ValueError("a name must be one line, without control characters")
    return str(value)


def _known(kind: str, by_mass: bool = False) -> Callable[[str], str]:
    """Return a validator which checks that the scenario has a `kind` of that name."""

    def check(name: str) -> str:
        outline = OUTLINE.get()
        known = outline.names[kind]
        if name not in known:
            raise ValueError(f"unknown {kind} {brief(name)}; {suggest(name, known)}")
        if by_mass and name in outline.counted:
            raise ValueError(
                f"'{name}' is counted in whole units, "
                "but this must be a commodity in kg"
            )
        return name

    return check


def round_day(day: float) -> float:
    """Round a day for display. To compare days, use a ``Calendar``."""
    return round(day, 9)


def _within_horizon(day: float) -> float:
    horizon = OUTLINE.get().horizon_days
    if day - SAME_DAY > horizon:
        cause = f"{as_day(day)} is past the horizon, {as_day(horizon)}"
        start_date = OUTLINE.get().start_date
        if start_date and 0 <= day - (start_date - dates.EXCEL_DAY_0).days <= horizon:
            cause += "; if it is Excel's serial number for a date, pass the date"
        raise ValueError(cause)
    return day


def as_day(day: float) -> str:
    """Describe a day of the scenario that is being validated."""
    return dates.describe_day(day, OUTLINE.get().start_date, f"{day:.12g}")


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range | np.ndarray)


def as_list(value: Any) -> Any:
    """Return a sequence as a list, and any other value as a list of one."""
    return list(value) if is_list(value) else [value]


def distinct(
    values: tuple[Any, ...], describe: Callable[[Any], str] = brief, advice: str = ""
) -> tuple[Any, ...]:
    """Check that no value is listed twice, and return the values."""
    seen = set()
    for value in values:
        if value in seen:
            raise ValueError(f"lists {describe(value)} twice{advice}")
        seen.add(value)
    return values


def _whole(value: float) -> float:
    if value % 1:
        raise ValueError(f"must be a whole number, got {value:g}")
    return value


# A number's range. Each key adds its unit, as in Annotated[NotNegative, In(units.KG)].
NotNegative = Annotated[float, Field(ge=0)]
AboveZero = Annotated[float, Field(gt=0)]
BelowOne = Annotated[float, Field(ge=0, lt=1)]

Whole = Annotated[
    NotNegative,
    In(units.PLAIN),
    AfterValidator(_whole),
    Field(json_schema_extra={"multipleOf": 1}),
]
Kg = Annotated[NotNegative, In(units.KG)]
PositiveKg = Annotated[AboveZero, In(units.KG)]
Usd = Annotated[NotNegative, In(units.USD)]
Days = Annotated[NotNegative, In(units.DAYS)]
PositiveDays = Annotated[AboveZero, In(units.DAYS)]
AnyDay = Annotated[NotNegative, DayOrDate()]  # even one past the horizon
Day = Annotated[AnyDay, AfterValidator(_within_horizon)]
StartDate = Annotated[
    date,
    BeforeValidator(dates.read_start_date),
    WithJsonSchema(
        {"type": ["string", "integer"], "pattern": dates.PATTERN, "minimum": 1000_01_01}
    ),
]
Share = Annotated[float, Field(ge=0, le=1), In(units.SHARE)]
LossRate = Annotated[BelowOne, In(units.SHARE_A_DAY)]
Change = Annotated[float, Field(gt=-1), In(units.SHARE)]
Name = Annotated[str, BeforeValidator(_name)]
NodeName = Annotated[Name, AfterValidator(_known("node"))]
ItemName = Annotated[Name, AfterValidator(_known("item"))]
VehicleName = Annotated[Name, AfterValidator(_known("vehicle"))]
PlantName = Annotated[Name, AfterValidator(_known("plant"))]
SiteName = Annotated[Name, AfterValidator(_known("site"))]
ArcName = Annotated[Name, AfterValidator(_known("arc"))]
BulkName = Annotated[Name, AfterValidator(_known("commodity", by_mass=True))]
Section = Annotated[
    dict[Name, Value],
    BeforeValidator(lambda value: {} if is_blank(value) else value),
    AfterValidator(FrozenDict),
]
ByCommodity = Annotated[dict[BulkName, Value], AfterValidator(FrozenDict)]
Several = Annotated[
    tuple[Value, ...], BeforeValidator(as_list), AfterValidator(distinct)
]


class Repeat(Entry):
    """Days at even steps, until ``last`` or the horizon."""

    first: Day
    every: PositiveDays
    last: AnyDay | None = None

    def count(self, horizon_days: float) -> float:
        """Return the number of days, as a float because it may be infinite."""
        end = horizon_days if self.last is None else min(self.last, horizon_days)
        rounding = min(SAME_DAY, 0.4 * self.every)
        span = max(end - self.first, 0) + rounding
        return float(np.floor(span / self.every)) + 1

    @model_validator(mode="after")
    def _check(self) -> "Repeat":
        if self.last is not None and self.last < self.first - SAME_DAY:
            last, first = as_day(self.last), as_day(self.first)
            raise ValueError(f"last, {last}, is before first, {first}")
        count = self.count(OUTLINE.get().horizon_days)
        # An invalid horizon makes the count infinite, and is reported on its own.
        too_many = limits.SCHEDULE_DAYS < count < math.inf
        if too_many or self.every < 1e-6:
            raise ValueError(
                f"every: {self.every:g} gives {count:.3g} days; "
                f"the limit is {limits.SCHEDULE_DAYS:,}"
            )
        return self
