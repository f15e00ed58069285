"""Validation of files, settings and options by msgspec, with errors worded for users."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, TypeVar

import msgspec
from msgspec import Meta, inspect

from wsbench.core import limits
from wsbench.core.errors import InputError, quoted, unknown
from wsbench.core.measure import Measure
from wsbench.core.numerals import typed_number

T = TypeVar("T")

Real = Annotated[float, Meta(ge=-limits.MAGNITUDE, le=limits.MAGNITUDE)]
Amount = Annotated[float, Meta(ge=0, le=limits.MAGNITUDE)]
Positive = Annotated[float, Meta(gt=0, le=limits.MAGNITUDE)]
Fraction = Annotated[float, Meta(ge=0, le=1)]
Decibels = Annotated[float, Meta(ge=-300, le=300)]
Index = Annotated[int, Meta(ge=0, le=2**31 - 1)]
Count = Annotated[int, Meta(ge=1, le=limits.ITEMS)]
Seed = Annotated[int, Meta(ge=0, le=2**32 - 1)]
Pair = tuple[Index, Index]
Point = Annotated[list[Real], Meta(min_length=2, max_length=3)]

_UNIT_ENDINGS = {
    "_db": "dB",
    "_dbi": "dBi",
    "_dbm": "dBm",
    "_dbm_per_hz": "dBm/Hz",
    "_ghz": "GHz",
    "_mhz": "MHz",
    "_ms": "ms",
}
_TIME_EXPONENTS = {"s": 0, "ms": -3, "us": -6, "µs": -6, "\u03bcs": -6, "ns": -9}
_DURATION = re.compile(rf"\s*([0-9]*\.?[0-9]+)\s*({'|'.join(_TIME_EXPONENTS)})\s*")
_ACRONYMS = ("snr", "sinr", "cqi", "mimo")


class Record(msgspec.Struct, forbid_unknown_fields=True, frozen=True):
    """Base of every schema."""


def about(text: str, *, unit: str = "", words: str = "") -> Meta:
    """The help text of a setting or option; and for a paper its unit and its name in words.

    By default, those two come from its name, which may end in a unit, as `noise_dbm` does.
    """
    return Meta(description=text, extra={"unit": unit, "words": words})


def parse(data: object, schema: type[T], *, noun: str = "field", from_text: bool = False) -> T:
    """Validate decoded JSON or TOML. With `from_text`, numbers and flags may come as strings."""
    try:
        return msgspec.convert(data, schema, strict=not from_text)
    except msgspec.ValidationError as error:
        raise _reworded(str(error), data, schema, noun) from None
    except UnicodeError:
        raise InputError("holds text that is not valid Unicode") from None


@dataclass(frozen=True)
class Setting:
    """One field of a schema, as help pages and flags need it."""

    name: str
    default: Any
    description: str
    kind: str  # a metavar such as INTEGER, or the choices joined by "|"
    many: bool
    measure: Measure  # its words and its unit


@cache
def type_of(schema: type) -> inspect.Type:
    return inspect.type_info(schema)


@cache
def settings_of(schema: type[Record]) -> tuple[Setting, ...]:
    info = type_of(schema)
    assert isinstance(info, inspect.StructType)
    return tuple(map(_setting, info.fields))


def parse_settings(values: Mapping[str, object], schema: type[T], noun: str = "setting") -> T:
    """Validate named values, which may be typed as on a command line: `a-b`, "3", "1,2,4"."""
    named = {name.replace("-", "_"): value for name, value in values.items()}
    for setting in settings_of(schema):  # type: ignore[arg-type]
        if isinstance(text := named.get(setting.name), str):
            if setting.many:
                named[setting.name] = [_numeral(part) for part in text.strip("[] ").split(",")]
            elif setting.measure.unit == "s" and (found := _DURATION.fullmatch(text)):
                named[setting.name] = repr(float(f"{found[1]}e{_TIME_EXPONENTS[found[2]]}"))
            elif setting.kind in ("INTEGER", "NUMBER"):
                named[setting.name] = _numeral(text)
    return parse(named, schema, noun=noun, from_text=True)


def _numeral(text: str) -> str:
    """A number in JSON's spelling, which is the only one that msgspec reads."""
    number = typed_number(text)
    return text.strip() if number is None else repr(number)


def _setting(field: inspect.Field) -> Setting:
    details = getattr(field.type, "extra_json_schema", None) or {}
    kind = bare_type(field.type)
    names = {inspect.IntType: "INTEGER", inspect.FloatType: "NUMBER", inspect.StrType: "TEXT"}
    if isinstance(kind, inspect.LiteralType):
        name = "|".join(map(str, kind.values))
    else:
        name = "true|false" if isinstance(kind, inspect.BoolType) else names.get(type(kind), "LIST")
    measure = setting_measure(field.name, **(getattr(field.type, "extra", None) or {}))
    description = details.get("description", "")
    return Setting(field.name, field.default, description, name, name == "LIST", measure)


def setting_measure(name: str, unit: str = "", words: str = "") -> Measure:
    stem = name
    for ending, symbol in _UNIT_ENDINGS.items():
        if name.endswith(ending):
            stem, unit = name.removesuffix(ending), unit or symbol
    spelled = (word.upper() if word in _ACRONYMS else word for word in stem.split("_"))
    return Measure(name, words or " ".join(spelled), unit)


def bare_type(kind: inspect.Type) -> inspect.Type:
    """A type without its annotations and without `| None`."""
    if isinstance(kind, inspect.Metadata):
        return bare_type(kind.type)
    if isinstance(kind, inspect.UnionType):
        return bare_type(next(t for t in kind.types if not isinstance(t, inspect.NoneType)))
    return kind


_TYPE_WORDS = {
    "float": "a number",
    "int": "a whole number",
    "str": "text",
    "bool": "true or false",
    "array": "a list",
    "object": "an object",
}


def _reworded(message: str, data: Any, schema: type, noun: str) -> InputError:
    cause, _, path = message.rpartition(" - at `$") if " - at `$" in message else (message, "", "")
    path = path.rstrip("`").lstrip(".")
    value, kind = _follow(path, data, bare_type(type_of(schema)))
    if found := re.fullmatch(r"Object contains unknown field `(.*)`", cause, re.DOTALL):
        fields = [field.encode_name for field in getattr(kind, "fields", ())]
        cause = str(unknown(noun, found[1], fields))
    elif found := re.fullmatch(r"Object missing required field `(.*)`", cause):
        cause = f"the {noun} '{found[1]}' is missing"
    elif isinstance(kind, inspect.LiteralType):
        cause = str(unknown("value", value, map(str, kind.values)))
    elif found := re.fullmatch(r"Expected `(\w+)[^`]*`(.*?)(, got .*)?", cause):
        expected = _TYPE_WORDS.get(found[1], found[1]) + found[2].removesuffix(".0")
        cause = f"expected {expected}, found {quoted(value)}"
    return InputError(f"{path}: {cause}" if path else cause)


def _follow(path: str, value: Any, kind: inspect.Type) -> tuple[Any, inspect.Type]:
    """The value and the declared type at a path such as `bands[1].free`."""
    for name, index in re.findall(r"(\w+)|\[(\d+)\]", path):
        try:
            value = value[name or int(index)]
        except (LookupError, TypeError):  # msgspec's paths leave out the keys of a dict
            break
        if name:
            fields = getattr(kind, "fields", ())
            kind = next((field.type for field in fields if field.encode_name == name), kind)
        else:
            kind = getattr(kind, "item_type", kind)
        kind = bare_type(kind)
    return value, kind
