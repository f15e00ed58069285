"""XML and JSON documents of other programs, and the records that they hold."""

import io
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from wsbench.core import limits
from wsbench.core.arrays import plain_number
from wsbench.core.errors import InputError, TooLargeError
from wsbench.readers.documents import parse_json

Fields = dict[str, Any]

_MOST_LEVELS = 500
_COMMENTS = r"(?:\s*+(?://|#).*+)*+\s*"
_JSON = re.compile(_COMMENTS + r'(?:\{|\[\s*[\[{"\]])')
_LIST = re.compile(_COMMENTS + r"\[")
_XML = re.compile(r"\s*<[?!A-Za-z]")
_WRAPPING = '{"":'


def is_json(text: str) -> bool:
    return bool(_JSON.match(text))


def is_xml(text: str) -> bool:
    return bool(_XML.match(text))


def parse_json_value(text: str) -> Any:
    """A JSON object or list."""
    if not (opening := _LIST.match(text)):
        return parse_json(text)
    start = opening.end() - 1
    try:
        return parse_json(f"{text[:start]}{_WRAPPING}{text[start:]}}}")[""]
    except InputError as error:
        line = text.count("\n", 0, start) + 1
        place = re.compile(rf"(?<=^line {line}, column )[0-9]+")
        message = place.sub(lambda column: str(int(column[0]) - len(_WRAPPING)), str(error))
        raise InputError(message) from None


def parse_xml(text: str) -> Element:
    """The root. Tags are in lower case and without their namespace; entities are refused."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    limits.require_at_most(text.count("<"), limits.CELLS, "XML tags")
    level = 0
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            level += 1 if event == "start" else -1
            if level > _MOST_LEVELS:
                raise TooLargeError(f"is nested too deeply: the limit is {_MOST_LEVELS} levels")
            if event == "end":
                element.tag = element.tag.rpartition("}")[2].lower()
    except DefusedXmlException:
        raise InputError("declares XML entities, which are never expanded; remove them") from None
    except ParseError as error:
        raise InputError(f"is not valid XML: {error}") from None
    root: Element = element
    return root


def lowered(record: Fields) -> Fields:
    return {name.lower(): value for name, value in record.items()}


def flattened(record: Fields, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The fields, with those of inner objects under names such as `location.lat`."""
    for name, value in record.items():
        if isinstance(value, dict) and prefix.count(".") < 8:
            yield from flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _as_tuple(value: object, levels: int = 8) -> object:
    if isinstance(value, list) and levels:
        return tuple(_as_tuple(member, levels - 1) for member in value)
    return ... if isinstance(value, list | dict) else value


def cell_text(value: object) -> str:
    """A JSON value as it would stand in a table. A list is written as Python's tuple."""
    if isinstance(value, list):
        text = str(_as_tuple(value))
    else:
        value = plain_number(value) if isinstance(value, float) else value
        text = str(value).strip() if isinstance(value, str | int | float) else ""
    return text.encode(errors="replace").decode()  # JSON can spell a lone surrogate
