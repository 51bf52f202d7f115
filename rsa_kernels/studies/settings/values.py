"""The kinds of value that a setting can hold, and the base of every group of settings."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import core_schema

from rsa_kernels.errors import InputError, SettingError, suggest
from rsa_kernels.inputs import units
from rsa_kernels.inputs.files import MAX_FILE_BYTES, MAX_MATRIX_BYTES, Source

REQUIRED: Any = ...
#: How a file is written once it is known by its bytes.
DIGEST_PREFIX = "sha256:"
_Built = TypeVar("_Built")


def setting(default: Any, description: str, **options: Any) -> Any:
    return Field(default, description=description, **options)


def rounded(value: float) -> float:
    """Twelve significant digits, so that 0.1 + 0.2 and 0.3 are one value."""
    return float(f"{value:.12g}") + 0.0


def shown(value: object) -> str:
    """A value as a message quotes it."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a mapping"
    return "an empty value" if value is None else f"'{str(value)[:60]}'"


class Value:
    """A value that one function checks and converts."""

    def read(self, value: Any) -> Any:
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return core_schema.no_info_plain_validator_function(self.read)


@dataclass(frozen=True)
class Number(Value):
    """A finite number in `unit`, or text with any unit of that dimension."""

    unit: str = ""
    above: float | None = None
    least: float | None = None
    most: float | None = None
    fraction: str = ""  # what to call a ratio below 1, which people write in per cent by mistake

    def read(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float | str):
            raise InputError(f"{shown(value)} is not a number. Give one number here; several go under `grid`.")
        number = units.quantity(value, self.unit) if isinstance(value, str) else value
        if not (abs(number) < 1e30 and math.isfinite(number)):
            raise InputError(f"{shown(value)} is not a finite number below 1e30. Give a real value.")
        number = rounded(number)
        if self.fraction and not 0 <= number < 1:
            cure = f"For {number:g}%, write {number / 100:g}." if 1 <= number < 100 else "Give a fraction."
            raise InputError(f"{number:g} is not {self.fraction} (from 0 to below 1). {cure}")
        for bound, wrong, words in (
            (self.above, self.above is not None and number <= self.above, "above"),
            (self.least, self.least is not None and number < self.least, "at least"),
            (self.most, self.most is not None and number > self.most, "at most"),
        ):
            if wrong:
                raise InputError(
                    f"{number:g} is out of range. Give a value {words} {bound:g} {self.unit}".strip() + "."
                )
        return number

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        bounds = {"exclusiveMinimum": self.above, "minimum": self.least, "maximum": self.most}
        bounds |= {"minimum": 0, "exclusiveMaximum": 1} if self.fraction else {}
        return {"type": ["number", "string"], "x-unit": self.unit} | {k: v for k, v in bounds.items() if v is not None}


@dataclass(frozen=True)
class Whole(Value):
    least: int
    most: int

    def read(self, value: Any) -> int:
        value = int(value) if isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,18}\s*", value) else value
        if isinstance(value, bool) or not isinstance(value, int | float) or value % 1 != 0:
            raise InputError(f"{shown(value)} is not a whole number. Give one from {self.least} to {self.most:,}.")
        if not self.least <= value <= self.most:
            raise InputError(f"{shown(value)} is out of range. The limits are {self.least} and {self.most:,}.")
        return int(value)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"type": "integer", "minimum": self.least, "maximum": self.most}


class Choice(Value):
    """One of a few words, in any letter case."""

    def __init__(self, *options: str) -> None:
        self.options = options

    def read(self, value: Any) -> str:
        for option in self.options:
            if str(value).strip().lower().replace("/", "_") == option.lower():
                return option
        raise InputError(f"{shown(value)} is not a choice here. {suggest(value, self.options)}")

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"enum": list(self.options)}


@dataclass(frozen=True)
class Text(Value):
    """Any short text. With `numbers`, a whole number stays one."""

    most: int = 300
    numbers: bool = False

    def read(self, value: Any) -> str | int:
        if self.numbers and isinstance(value, int) and not isinstance(value, bool):
            return value
        if value is None or isinstance(value, list | dict) or not 0 < len(str(value)) <= self.most:
            raise InputError(f"{shown(value)} is not text of 1 to {self.most} characters. Give some, in quotes.")
        return " ".join("".join(c if c.isprintable() or c in "\u200c\u200d" else " " for c in str(value)).split())

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"type": ["string", "number"]}


@dataclass(frozen=True)
class _File:
    """A path, read through the context's `files`. It is dumped as its digest, or by name if the context asks."""

    limit: int

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        def read(value: Any, info: Any) -> Source:
            if not isinstance(value, str) or not value or "\0" in value:
                raise InputError(f"{shown(value)} is not a file's path. Give one path; several go under `grid`.")
            return info.context["files"](value, self.limit)

        def dump(value: Source, info: Any) -> str:
            return value.name if (info.context or {}).get("names") else DIGEST_PREFIX + value.digest

        serialization = core_schema.plain_serializer_function_ser_schema(dump, info_arg=True)
        return core_schema.with_info_plain_validator_function(read, serialization=serialization)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"type": "string", "x-unit": "path"}


class OneOrMany:
    """A list, for which one bare value may stand."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return core_schema.no_info_before_validator_function(
            lambda value: value if self.is_many(value) else [value], handler(source)
        )

    def is_many(self, value: Any) -> bool:
        return isinstance(value, list | tuple)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        many = handler(schema)
        return {"anyOf": [many, many["items"]]}


def _acceleration_unit(value: Any) -> str:
    units.factor(str(value), units.ACCELERATION)
    return str(value)


ONE_OR_MANY = OneOrMany()
File = Annotated[Source, _File(MAX_FILE_BYTES)]
MatrixFile = Annotated[Source, _File(MAX_MATRIX_BYTES)]
Label = Annotated[str, Text()]
NameOrNumber = Annotated[str | int, Text(numbers=True)]
AccelerationUnit = Annotated[str, BeforeValidator(_acceleration_unit)]
Ratio = Annotated[float, Number()]
Factor = Annotated[float, Number(least=1e-9, most=1e9)]
DampingRatio = Annotated[float, Number(fraction="a damping ratio")]
Length = Annotated[float, Number("m", above=0)]
Distance = Annotated[float, Number("m", least=0)]
Position = Annotated[float, Number("m")]
Seconds = Annotated[float, Number("s", above=0, least=1e-6, most=1e4)]
Mass = Annotated[float, Number("kg", above=0)]
Stiffness = Annotated[float, Number("N/m", least=0)]
Speed = Annotated[float, Number("m/s", above=0)]
Acceleration = Annotated[float, Number(units.ACCELERATION, above=0)]
CircularFrequency = Annotated[float, Number("rad/s", least=1e-3, most=1e5)]
Hertz = Annotated[float, Number("Hz", least=1e-4, most=1e5)]
Degrees = Annotated[float, Number("degree")]
Seed = Annotated[int, Whole(0, 2**53)]
Samples = Annotated[int, Whole(1, 100_000)]


class Settings(BaseModel):
    """A mapping in the study file. While a batch is computed, number settings may hold arrays."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, arbitrary_types_allowed=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                homes = [name for name, inner in data.items() if key in _keys_of(cls, name, inner)]
                cure = f"It belongs under `{homes[0]}`." if homes else suggest(key, cls.model_fields)
                raise SettingError((key,), f"unknown key. {cure}")
        return data

    def remarks(self) -> list[str]:
        """What a user should be told about these settings, and about the groups inside them, before they run."""
        return [remark for name in type(self).model_fields for remark in _remarks_in(getattr(self, name))]

    def one_of(self, *names: str, required: bool = True) -> None:
        given = [name for name in names if getattr(self, name) is not None]
        listed = " or ".join(f"`{name}`" for name in names)
        if len(given) > 1:
            raise SettingError(given[1], f"it contradicts `{given[0]}`. Give only one of {listed}.")
        if required and not given:
            raise SettingError((), f"a setting is missing. Give {listed}.")


def _remarks_in(value: Any) -> list[str]:
    if isinstance(value, Settings):
        return value.remarks()
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return [remark for item in inner for remark in _remarks_in(item)]


def parts_of(annotation: Any) -> list[Any]:
    """A type and everything inside it, its metadata included."""
    return [annotation, *(part for inner in get_args(annotation) for part in parts_of(inner))]


def model_for(owner: type[Settings], name: str, value: Any) -> type[Settings] | None:
    """The group of settings that reads this value of a field (or this item of it), going by its `type`."""
    if name not in owner.model_fields:
        return None
    tag = value.get("type") if isinstance(value, dict) else None
    for part in parts_of(owner.model_fields[name].annotation):
        if isinstance(part, type) and issubclass(part, Settings):
            tagged = part.model_fields.get("type")
            if tagged is None or tag in get_args(tagged.annotation):
                return part
    return None


def _keys_of(owner: type[Settings], name: str, value: Any) -> list[str]:
    model = model_for(owner, name, value)
    return list(model.model_fields) if model else []


def remembered(*ignored: str) -> Callable[[Callable[[Any], _Built]], Callable[[Any], _Built]]:
    """Keep a costly method's last few results, by the settings other than `ignored`."""

    def decorate(method: Callable[[Any], _Built]) -> Callable[[Any], _Built]:
        results: dict[str, _Built] = {}

        @wraps(method)
        def lookup(self: Settings) -> _Built:
            key = self.model_dump_json(exclude=set(ignored))
            results[key] = results.pop(key) if key in results else method(self)
            if len(results) > 8:
                del results[next(iter(results))]
            return results[key]

        return lookup

    return decorate
