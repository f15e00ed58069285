"""What the readers of gains take and give."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.arrays.choosing import ArrayChoice
from wsbench.readers.formats.numbers import is_number, plain_signs
from wsbench.readers.formats.tables.headings import Heading
from wsbench.readers.formats.tables.reading import Dialect

UNITS = ("dbm", "db", "linear", "amplitude")


@dataclass(frozen=True)
class GainOptions:
    """The user's word on where the values are and what they mean.

    None leaves it to detection.
    """

    unit: str | None = None  # one of UNITS
    values: str | None = None  # "gain" or "loss"
    symmetric: bool = False  # whether a pair with no value gets that of the way back
    form: str | None = None  # "matrix" or "list"
    sender: str | None = None
    receiver: str | None = None
    value: str | None = None
    unheard: Sequence[str] = ()  # what stands for an unheard pair, beside an empty cell
    transpose: bool = False
    per_link: bool | None = None  # whether the rows and columns are links, not nodes
    links: Path | None = None  # a table of the links between the nodes
    arrays: ArrayChoice = ArrayChoice()
    dialect: Dialect = Dialect()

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
    """As the file has them; `linear_gains` converts them."""

    values: NDArray[Any]  # [transmitter][receiver], real or complex; NaN for an unheard pair
    labels: tuple[str, ...]
    heading: Heading  # of the values, which may name their unit
    options: GainOptions
    weights: Floats | None = None  # of the links
    taken: str = ""  # for errors: the columns of a list that it was read from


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


def orientation(rows_transmit: bool) -> str:
    first, second = ("transmitter", "receiver") if rows_transmit else ("receiver", "transmitter")
    return (
        f"Took the first index (the row) as the {first}, and the second (the column) as the "
        f"{second}; --transpose turns this."
    )
