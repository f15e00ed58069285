"""Both coordinates in one cell, such as `47.37, 8.54` or `POINT (8.54 47.37)`."""

import dataclasses
import re
from typing import Any

from wsbench.core.errors import InputError, located, quoted
from wsbench.readers.formats.numbers import is_number
from wsbench.readers.formats.tables.table import TextTable
from wsbench.readers.positions.columns import PositionOptions, is_header

_WKT = re.compile(r"\s*point ?z?\b", re.IGNORECASE)
_GAPS = (re.compile(r"[;/|]|,\s"), re.compile(r"\s+"), re.compile(","))
_LATITUDE_FIRST = re.compile(r"lat.*(?:lon|lng)")
_LONGITUDE_FIRST = re.compile(r"(?:lon|lng).*lat")


def _parts(cell: str) -> list[str] | None:
    text = _WKT.sub("", cell).strip(" ()[]")
    for gap in _GAPS:
        parts = [part.strip() for part in gap.split(text)]
        if len(parts) in (2, 3) and all(map(is_number, parts)):
            return parts
    return None


def _holds_pairs(table: TextTable, column: int, named_for_both: bool) -> bool:
    """`1,5` is a number with a decimal comma, unless the column is named for both coordinates."""
    cells = list(filter(None, table.texts(column)[:100]))
    return any(_parts(cell) and (named_for_both or not is_number(cell)) for cell in cells)


def with_split_cells(
    table: TextTable, options: PositionOptions, remarks: list[str]
) -> tuple[TextTable, PositionOptions]:
    """The table with such a column cut into one column per coordinate, if it has one."""
    if not (found := _column_and_order(table, options)):
        return table, options
    column, axes = found
    cut = [_parts(cell) if cell else [] for cell in table.texts(column)]
    width = max(len(parts or ()) for parts in cut)
    for row, parts in enumerate(cut):
        if parts is None or 0 < len(parts) < width:
            cell = quoted(table.rows[row][column])
            raise InputError(f"{table.place(row, column)}: {cell} is not {width} coordinates")
    names = [*axes, "z"][:width]
    remarks.append(f"Took each cell of {table.title(column)} as {', '.join(names)}, in this order.")
    unit = f" ({table.unit(column)})" if table.unit(column) and "x" in axes else ""

    def spliced(row: list[str], cells: list[str]) -> list[str]:
        return [*row[:column], *cells, *row[column + 1 :]]

    split = dataclasses.replace(
        table,
        header=spliced(table.header or [""] * table.width, [name + unit for name in names]),
        rows=[
            spliced(row, parts or [""] * width) for row, parts in zip(table.rows, cut, strict=True)
        ],
        places=[
            *table.places[:column],
            *[table.places[column]] * width,
            *table.places[column + 1 :],
        ],
        delimiter=table.delimiter.replace(";", ","),  # the cells say nothing for decimal commas
    )
    chosen: dict[str, Any] = dict.fromkeys(("x", "y", "lat", "lon")) | {axis: axis for axis in axes}
    return split, dataclasses.replace(options, **chosen)


def _column_and_order(
    table: TextTable, options: PositionOptions
) -> tuple[int, tuple[str, str]] | None:
    given = {axis: name for axis in ("lat", "lon", "x", "y") if (name := getattr(options, axis))}
    if given:
        first, name = next(iter(given.items()))
        with located(f"--{first}-column"):
            column = table.named(name)
        if len(set(given.values())) > 1 or not _holds_pairs(table, column, len(given) > 1):
            return None
        if first in ("x", "y"):
            return column, ("x", "y") if first == "x" else ("y", "x")
        is_wkt = _WKT.match(table.rows[0][column])  # which always has the longitude first
        order = ("lat", "lon") if first == "lat" and not is_wkt else ("lon", "lat")
        return column, (len(given) > 1 and _stated_order(table, column)) or order
    if is_header(table.headings):
        return None
    paired = [at for at in range(table.width) if _holds_pairs(table, at, False)]
    if len(paired) == 1 and (stated := _stated_order(table, paired[0])):
        return paired[0], stated
    if len(paired) == 1 and _WKT.match(table.rows[0][paired[0]]):
        return paired[0], ("x", "y")
    if paired:
        heading = table.header[paired[0]] if table.header else ""
        name = heading if heading.isalnum() else table.places[paired[0]]
        raise InputError(
            f"{table.title(paired[0])} seems to hold both coordinates. Name it with the option of "
            f"the one that comes first: --lat-column {name}, --lon-column {name} or "
            f"--x-column {name}"
        )
    return None


def _stated_order(table: TextTable, column: int) -> tuple[str, str] | None:
    heading = table.header[column].lower()[:200] if table.header else ""
    if _LATITUDE_FIRST.search(heading):
        return "lat", "lon"
    return ("lon", "lat") if _LONGITUDE_FIRST.search(heading) else None
