"""Numbers as people write them: either decimal mark, grouped thousands, a Unicode minus."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError, quoted

_PLAIN_SIGNS = str.maketrans("\u2212\u2012\u2013\u00a0\u202f\u2009\u2019'", "---     ")
_PLAIN_SIGNS |= {ord(sign) + 0xFEE0: ord(sign) for sign in "0123456789+-.,"}  # full-width forms
_NOT_PLAIN = re.compile(r"[^0-9eE+\-.]")
_EITHER_MARK = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # 1,234: a fraction or thousands
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} ][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}

_WITH_UNIT = re.compile(r"(.*[0-9.,]) ?(dbm|db|mw)", re.IGNORECASE)
_COMPLEX = re.compile(
    r"\(?([+-]?[0-9.,]+(?:e[+-]?[0-9]+)?)?? ?([+-] ?[0-9.,]+(?:e[+-]?[0-9]+)?)[ij]\)?"
)


def plain_signs(text: str) -> str:
    return text if text.isascii() and "'" not in text else text.translate(_PLAIN_SIGNS)


def is_number(text: str) -> bool:
    """With either decimal mark."""
    return any(pattern.fullmatch(plain_signs(text)) for pattern in _NUMBER.values())


def split_unit(text: str) -> tuple[str, str]:
    """The number and the unit, in lower case, of a cell such as `-70 dBm`; else the cell itself."""
    found = _WITH_UNIT.fullmatch(text) if text[-1:] in "mMbBwW" else None
    return (found[1], found[2].lower()) if found and is_number(found[1]) else (text, "")


def split_complex(text: str) -> tuple[str, str] | None:
    """The real and the imaginary part of a cell such as `0.1-2e-3i`."""
    if text[-1:] not in ("i", "j", "I", "J", ")") or len(text) > 100:
        return None
    text = plain_signs(text.lower())
    found = _COMPLEX.fullmatch(text) or _COMPLEX.fullmatch(f"+{text}")
    return (found[1] or "0", found[2].replace(" ", "")) if found else None


def is_value(text: str) -> bool:
    """Whether a cell holds numbers in any form, so that it cannot be a title or a heading."""
    if is_number(split_unit(text)[0]) or split_complex(text):
        return True
    parts = re.split(r"[\s,;]+", text.strip("()[] "))
    return len(parts) > 1 and all(map(is_number, parts))


def is_digits(text: str) -> bool:
    """A whole number without a sign that fits 64 bits."""
    return text.isascii() and text.isdigit() and len(text) <= 18


def decimal_mark(cells: Sequence[str], place: Callable[[int], str], semicolons: bool) -> str:
    """The mark that the cells show. Files with semicolons come from where the comma is usual."""
    doubtful = None
    for index, cell in enumerate(cells):
        if "," not in cell and "." not in cell:
            continue
        text = plain_signs(cell)
        if not _EITHER_MARK.fullmatch(text):
            for mark, pattern in _NUMBER.items():
                if pattern.fullmatch(text):
                    return mark
        elif doubtful is None and ("." if semicolons else ",") in text:
            doubtful = index
    if doubtful is not None:
        raise InputError(
            f"{place(doubtful)}: {quoted(cells[doubtful])} may be a fraction or thousands; "
            "give --decimal point or --decimal comma"
        )
    return "," if semicolons and any("," in cell for cell in cells) else "."


def parse_numbers(
    cells: Sequence[str], place: Callable[[int], str], mark: str = ".", may_be_empty: bool = False
) -> Floats:
    """Finite numbers, and NaN for the empty cells if those are allowed."""
    values = _plain_numbers(cells, may_be_empty) if mark == "." else None
    if values is None:
        values = np.empty(len(cells))
        for index, cell in enumerate(cells):
            try:
                values[index] = math.nan if may_be_empty and not cell else _number(cell, mark)
            except InputError as error:
                raise InputError(f"{place(index)}: {error}") from None
    for huge in np.flatnonzero(np.abs(values) > limits.MAGNITUDE)[:1].tolist():
        raise InputError(f"{place(huge)}: {quoted(cells[huge])} is beyond ±{limits.MAGNITUDE:g}")
    return values


def _plain_numbers(cells: Sequence[str], may_be_empty: bool) -> Floats | None:
    """The quick way, for cells with no character that `float` reads more freely than we do."""
    if _NOT_PLAIN.search("".join(cells)):
        return None
    try:
        return np.array([float(cell) if cell or not may_be_empty else math.nan for cell in cells])
    except ValueError:
        return None


def _number(cell: str, mark: str) -> float:
    text = plain_signs(cell)
    if _NUMBER[mark].fullmatch(text):
        group = "," if mark == "." else "."
        return float(text.replace(group, "").replace(" ", "").replace(",", "."))
    if not cell:
        raise InputError("is empty; expected a number")
    if is_number(cell):
        name = "point" if mark == "." else "comma"
        raise InputError(f"{quoted(cell)} is not a number with a decimal {name} (--decimal)")
    raise InputError(f"{quoted(cell)} is not a number")
