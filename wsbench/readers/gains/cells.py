"""The cells of a table of gains: plain numbers, numbers with a unit, or complex numbers."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError
from wsbench.readers.formats.numbers import is_number, split_complex, split_unit
from wsbench.readers.formats.tables.headings import Heading
from wsbench.readers.formats.tables.table import TextTable
from wsbench.readers.gains.measurements import GainOptions


def cell_values(
    table: TextTable, columns: Sequence[int], about: Heading, options: GainOptions
) -> tuple[NDArray[Any], Heading]:
    """The values, NaN where unheard; and their heading, with the unit that the cells state."""
    marks = {mark.lower() for mark in options.unheard if not is_number(mark)}
    try:
        values = table.numbers(columns, may_be_empty=True)
    except InputError:
        rows = [["" if cell.lower() in marks else cell for cell in row] for row in table.rows]
        values, about = _spelled(dataclasses.replace(table, rows=rows), columns, about)
    values[np.isin(values, options.unheard_numbers)] = np.nan
    return values, about


def _spelled(
    table: TextTable, columns: Sequence[int], about: Heading
) -> tuple[NDArray[Any], Heading]:
    cells = [row[column] for row in table.rows for column in columns]
    if any(map(split_complex, cells)):
        parts = [split_complex(cell) or (cell, "0") for cell in cells]
        real, imaginary = (_numbers(table, columns, it) for it in zip(*parts, strict=True))
        return real + 1j * imaginary, about
    numbers, units = zip(*map(split_unit, cells), strict=True)
    if unit := next(filter(None, units), ""):
        other = np.array([it not in ("", unit) for it in units])
        table.refuse(other, columns, "has another unit than the cells before it")
        about = Heading(cells[units.index(unit)], about.words, unit.replace("mw", "linear"))
    return _numbers(table, columns, numbers), about


def _numbers(table: TextTable, columns: Sequence[int], cells: Sequence[str]) -> Floats:
    """As `table.numbers`, with `cells` in place of those in the columns."""
    rows, replacing = [list(row) for row in table.rows], iter(cells)
    for row in rows:
        for column in columns:
            row[column] = next(replacing)
    try:
        return dataclasses.replace(table, rows=rows).numbers(columns, may_be_empty=True)
    except InputError as error:
        hint = "; if it marks an unheard pair, give it in --unheard"
        raise InputError(f"{error}{hint * str(error).endswith('not a number')}") from None
