"""The cells of a table of gains: plain numbers, numbers with a unit, or complex numbers."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError
from wsbench.readers.formats.numbers import is_number, split_complex, split_unit
from wsbench.readers.formats.tables.headings import Heading
from wsbench.readers.formats.tables.table import Table
from wsbench.readers.importers.gains.measurements import COMPLEX, GainLayout, squared_magnitudes


def cell_values(
    table: Table, columns: Sequence[int], about: Heading, layout: GainLayout, remarks: list[str]
) -> tuple[Floats, Heading]:
    """The values, NaN where unheard; and their heading, with the unit that the cells state."""
    marks = {mark.lower() for mark in layout.unheard if not is_number(mark)}
    try:
        values = table.numbers(columns, may_be_empty=True)
    except InputError:
        rows = [["" if cell.lower() in marks else cell for cell in row] for row in table.rows]
        values, about = _spelled(dataclasses.replace(table, rows=rows), columns, about, remarks)
    values[np.isin(values, layout.unheard_numbers)] = np.nan
    return values, about


def _spelled(
    table: Table, columns: Sequence[int], about: Heading, remarks: list[str]
) -> tuple[Floats, Heading]:
    cells = [row[column] for row in table.rows for column in columns]
    if any(map(split_complex, cells)):
        parts = [split_complex(cell) or (cell, "0") for cell in cells]
        real, imaginary = (_numbers(table, columns, it) for it in zip(*parts, strict=True))
        remarks.append(COMPLEX)
        return squared_magnitudes(real, imaginary), Heading(about.text, (), "complex")
    numbers, units = zip(*map(split_unit, cells), strict=True)
    if unit := next(filter(None, units), ""):
        other = np.array([it not in ("", unit) for it in units])
        table.refuse(other, columns, "has another unit than the cells before it")
        about = Heading(cells[units.index(unit)], about.words, unit.replace("mw", "linear"))
    return _numbers(table, columns, numbers), about


def _numbers(table: Table, columns: Sequence[int], cells: Sequence[str]) -> Floats:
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
