"""What the readers of gains take and give."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.numbers import is_number, plain_signs
from wsbench.readers.formats.tables.headings import Heading

COMPLEX = "Took the complex values as channel coefficients: each gain is the squared magnitude."


@dataclass(frozen=True)
class GainLayout:
    """The user's word on where the values are. None leaves it to detection."""

    form: str | None = None  # "matrix" or "list"
    sender: str | None = None
    receiver: str | None = None
    value: str | None = None
    unheard: Sequence[str] = ()  # what stands for an unheard pair, beside an empty cell
    transpose: bool = False
    per_link: bool | None = None  # whether the rows and columns are links, not nodes

    @property
    def unheard_numbers(self) -> list[float]:
        numbers = []
        for mark in filter(is_number, self.unheard):
            try:
                numbers.append(float(plain_signs(mark)))
            except ValueError:
                cause = f"write {quoted(mark)} with a decimal point only"
                raise InputError(f"--unheard: {cause}") from None
        return numbers


@dataclass(frozen=True, eq=False)
class Measurements:
    values: Floats  # [transmitter][receiver]; NaN for an unheard pair
    labels: tuple[str, ...]
    heading: Heading  # of the values, which may name their unit
    weights: Floats | None = None  # of the links


def numbered(shape: tuple[int, ...], remarks: list[str]) -> tuple[str, ...]:
    if shape[0] != shape[1]:
        raise InputError(
            f"has {shape[0]} rows of {shape[1]} values and no labels; expected a square matrix, "
            "or a list with the columns transmitter, receiver and value"
        )
    remarks.append("Assumed ids 1, 2, ..., as the matrix has no labels.")
    return tuple(str(number + 1) for number in range(shape[0]))


def indexed(names: list[str]) -> dict[str, int]:
    numbers = {name: index for index, name in enumerate(dict.fromkeys(names))}
    limits.require_at_most(len(numbers) ** 2, limits.CELLS, "pairs of nodes")
    return numbers


def squared_magnitudes(real: Floats, imaginary: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return real**2 + imaginary**2


def orientation(rows_transmit: bool) -> str:
    first, second = ("transmitter", "receiver")[:: 1 if rows_transmit else -1]
    return (
        f"Took the first index (the row) as the {first}, and the second (the column) as the "
        f"{second}; --transpose turns this."
    )
