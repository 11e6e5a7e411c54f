"""The value types of a scenario: numbers as people write them, names that must exist, schedules."""

import math
import re
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, NoReturn, TypeVar

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    model_validator,
)

from isru.errors import suggest
from isru.scenario import limits
from isru.scenario.text import COMMA_ADVICE, Blank

NUMBER_TEXT = re.compile(r"[-+]?(\d+(_\d+)*\.?(\d+(_\d+)*)?|\.\d+)([eE][-+]?\d+)?")
REPEATED = " (repeated)"  # marks a key given twice in different letter case
SAME_DAY = 2e-6  # days this close are one; it covers the sum of a few that were written to six decimals
Value = TypeVar("Value")


@dataclass(frozen=True)
class Outline:
    """What a first look at the file shows, so that each entry can be checked though others are faulty."""

    horizon_days: float
    names: Mapping[str, list[str]]
    counted: set[str]
    designed: set[str]
    developed: set[str]
    payload_limited: bool


OUTLINE: ContextVar[Outline] = ContextVar("outline")


class FrozenDict(dict[str, Value]):
    """A mapping that refuses changes, since a plan must keep the scenario it was solved for."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("a scenario is frozen; make a changed copy with isru.change")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = (
        update
    ) = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def is_blank(value: Any) -> bool:
    return value is None or isinstance(value, Blank)


class Entry(BaseModel):
    """A mapping with fixed keys, in any letter case. A blank optional key counts as absent."""

    model_config = ConfigDict(frozen=True, extra="forbid", serialize_by_alias=True)

    @classmethod
    def keys(cls) -> dict[str, bool]:
        """Each key as it is written, and whether it is required."""
        return {
            field.alias or name: field.is_required()
            for name, field in cls.model_fields.items()
        }

    @model_validator(mode="before")
    @classmethod
    def _fold_keys(cls, data: Any) -> Any:
        if is_blank(data):
            return {}
        if not isinstance(data, Mapping):
            return data
        required = cls.keys()
        folded: dict[str, Any] = {}
        for written, value in data.items():
            key = str(written).strip().lower()
            folded[key + REPEATED * (key in folded)] = value
        return {
            key: value
            for key, value in folded.items()
            if required.get(key, True) or not is_blank(value)
        }


def brief(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."


def number(value: Any) -> float:
    if isinstance(value, str) and re.fullmatch(r"[-+]?[\d.]+,[\d.,]+", value.strip()):
        raise ValueError(f"{brief(value)} {COMMA_ADVICE}")
    if isinstance(value, str) and NUMBER_TEXT.fullmatch(value.strip()):
        value = float(value)
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise ValueError(
            f"expected a number, got {'nothing' if value in (None, '') else brief(value)}"
        )
    if abs(value) > limits.NUMBER:  # type: ignore[operator]
        raise ValueError(f"must not exceed {limits.NUMBER:g}")
    return float(value) + 0.0


def _name(value: Any) -> str:
    if (
        isinstance(value, bool)
        or not isinstance(value, str | int)
        or not str(value).strip()
    ):
        raise ValueError(
            f"expected a name, got {'nothing' if value in (None, '') else brief(value)}"
        )
    if re.search(
        r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]", str(value)
    ):
        raise ValueError("a name must be one line, without control characters")
    return str(value)


def _known(kind: str, by_mass: bool = False) -> Callable[[str], str]:
    def check(name: str) -> str:
        outline = OUTLINE.get()
        if name not in outline.names[kind]:
            raise ValueError(
                f"unknown {kind} {brief(name)}; {suggest(name, outline.names[kind])}"
            )
        if by_mass and name in outline.counted:
            raise ValueError(
                f"'{name}' is counted in whole units, but this must be a commodity in kg"
            )
        return name

    return check


def round_day(day: float) -> float:
    """A day as it is shown. To compare days, use a ``Calendar``."""
    return round(day, 9)


def _within_horizon(day: float) -> float:
    if day - SAME_DAY > (horizon := OUTLINE.get().horizon_days):
        raise ValueError(f"day {day:.12g} is past the horizon, day {horizon:.12g}")
    return day


def as_list(value: Any) -> Any:
    if isinstance(value, np.ndarray | range):
        return list(value)
    return value if isinstance(value, list | tuple) else [value]


def distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    seen = set()
    for value in values:
        if value in seen:
            raise ValueError(f"lists {brief(value)} twice")
        seen.add(value)
    return values


def _whole(value: float) -> float:
    if value % 1:
        raise ValueError(f"must be a whole number, got {value:g}")
    return value


_AS_NUMBER = BeforeValidator(number)
Amount = Annotated[float, Field(ge=0), _AS_NUMBER]
Whole = Annotated[
    Amount, AfterValidator(_whole), Field(json_schema_extra={"multipleOf": 1})
]
Positive = Annotated[float, Field(gt=0), _AS_NUMBER]
Share = Annotated[float, Field(ge=0, le=1), _AS_NUMBER]
LossRate = Annotated[float, Field(ge=0, lt=1), _AS_NUMBER]
Change = Annotated[float, Field(gt=-1), _AS_NUMBER]
Day = Annotated[Amount, AfterValidator(_within_horizon)]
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
    every: Positive
    last: Amount | None = None

    def count(self, horizon_days: float) -> float:
        end = horizon_days if self.last is None else min(self.last, horizon_days)
        rounding = min(SAME_DAY, 0.4 * self.every)
        return float(np.floor((max(end - self.first, 0) + rounding) / self.every)) + 1

    @model_validator(mode="after")
    def _check(self) -> "Repeat":
        if self.last is not None and self.last < self.first - SAME_DAY:
            raise ValueError(f"last ({self.last:g}) is before first ({self.first:g})")
        if (
            limits.SCHEDULE_DAYS
            < (count := self.count(OUTLINE.get().horizon_days))
            < math.inf
            or self.every < 1e-6
        ):
            raise ValueError(
                f"every: {self.every:g} gives {count:.3g} days; the limit is {limits.SCHEDULE_DAYS:,}"
            )
        return self
