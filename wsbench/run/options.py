"""The options in a solver's name: `NAME[option=value,sizes=[64,64]]`."""

import json
import re
from typing import Any

from wsbench.core.errors import InputError, quoted
from wsbench.core.numerals import typed_number

_FIRST_OPTION = re.compile(r"\s*(?:[A-Za-z_][\w-]*\s*=|$)")
_PIECE = re.compile(r'"(?:[^"\\]|\\.)*"|.', re.DOTALL)  # a quoted text, or one character
_DEEPEST = 32


def split_options(text: str) -> tuple[str, dict[str, str]]:
    """The name, and each option's value as it was typed."""
    start = _opening_bracket(text)
    if start is None or not _FIRST_OPTION.match(text[start + 1 : -1]):
        return text, {}
    options: dict[str, str] = {}
    for part in _items(text[start + 1 : -1]):
        name, equals, value = (piece.strip() for piece in part.partition("="))
        name = name.replace("-", "_")
        if not equals or not name.isidentifier():
            raise InputError(
                f"expected option=value, found {quoted(part)}; a list is written option=[1,2]"
            )
        if name in options:
            raise InputError(f"the option '{name}' is given twice")
        options[name] = value
    return text[:start], options


def option_value(text: str) -> Any:
    """A number, true, false, null or a list as such; anything else as text."""
    if _opening_bracket(text) == 0:
        return [option_value(item) for item in _items(text[1:-1])]
    number = typed_number(text)
    if number is not None and not re.match(r"0[0-9]", text):  # 007 is a name
        return number
    try:
        return json.loads(text.lower() if text in ("True", "False") else text)
    except ValueError:
        return text


def _opening_bracket(text: str) -> int | None:
    """Where the bracket opens that the text ends with."""
    depth = 0
    for place in range(len(text) - 1, -1, -1) if text.endswith("]") else ():
        depth += (text[place] == "]") - (text[place] == "[")
        if depth > _DEEPEST:
            raise InputError("the options are nested too deeply")
        if not depth:
            return place
    return None


def _items(text: str) -> list[str]:
    """Split at the commas that are outside brackets and quotes."""
    items, depth = [""], 0
    for piece in _PIECE.findall(text):
        depth += (piece == "[") - (piece == "]")
        if piece == "," and not depth:
            items.append("")
        else:
            items[-1] += piece
    return [item.strip() for item in items if item.strip()]
