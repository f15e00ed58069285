"""One sheet of an .xlsx workbook as rows of cells."""

import io
from collections.abc import Iterable
from contextlib import closing

from wsbench.core import limits
from wsbench.core.arrays import plain_number
from wsbench.core.errors import InputError, quoted, unknown
from wsbench.readers.formats.archives import open_archive, reading
from wsbench.readers.formats.numbers import is_number
from wsbench.readers.formats.tables.delimited import Grid, tidy
from wsbench.readers.formats.wording import listed

_EXCEL_ROWS = 2**20


def read_sheet(data: bytes, name: str | None, remarks: list[str]) -> Grid:
    """The named sheet, or the first visible one with rows of numbers."""
    import openpyxl

    if "[Content_Types].xml" not in open_archive(data).namelist():
        raise InputError("is a zip archive, but no .xlsx workbook; unpack it, or save it as CSV")
    with (
        reading("workbook"),
        closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book,
    ):
        titles = [sheet.title for sheet in book.worksheets]
        if name is None:
            sheets = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        elif not (sheets := [s for s in book.worksheets if s.title.lower() == name.lower()]):
            raise unknown("sheet", name, titles)
        grids = {}
        for sheet in sheets:
            sheet.reset_dimensions()  # writers often misstate them
            grid = grids[sheet.title] = _grid(sheet.title, sheet.iter_rows(values_only=True))
            if sum(len(row) > 1 and any(map(is_number, row)) for row in grid.rows[:100]) > 1:
                chosen = sheet.title
                break
        else:
            chosen = max(grids, key=lambda title: len(grids[title].rows))
    if name is None and (others := [title for title in titles if title != chosen]):
        remarks.append(f"Left out the other sheets (--sheet): {listed(others)}.")
    return grids[chosen]


def _grid(title: str, rows: Iterable[tuple[object, ...]]) -> Grid:
    grid, cells = Grid(f"sheet {quoted(title)}"), 0
    for number, values in enumerate(rows, 1):
        cells += len(values)
        limits.require_at_most(number, _EXCEL_ROWS, "rows")
        limits.require_at_most(cells, limits.SHEET_CELLS, "cells")
        row = ["" if value is None else _text(value) for value in values]
        if not any(row):
            continue
        if row[0].startswith("# ") and not any(row[1:]):
            grid.comments[number] = row
        else:
            grid.rows.append(row)
            grid.lines.append(number)
    return grid


def _text(value: object) -> str:
    return tidy(str(plain_number(value) if isinstance(value, float) else value))
