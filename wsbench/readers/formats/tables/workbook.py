"""One sheet of an .xlsx workbook as rows of cells."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import Any

from wsbench.core import limits
from wsbench.core.arrays import plain_number
from wsbench.core.errors import quoted, unknown
from wsbench.readers.formats.archives import open_archive, reading
from wsbench.readers.formats.numbers import is_number
from wsbench.readers.formats.tables.delimited import UNSAVED, Grid, tidy
from wsbench.readers.formats.text import UnknownFormatError
from wsbench.readers.formats.wording import listed

_EXCEL_ROWS = 2**20
_FORMULA = re.compile(rb"<(?:\w{1,9}:)?f[ >/]")


def read_sheet(data: bytes, name: str | None, remarks: list[str]) -> Grid:
    """The named sheet, or the first visible one with rows of numbers."""
    import openpyxl

    archive = open_archive(data)
    if "[Content_Types].xml" not in archive.namelist():
        raise UnknownFormatError("is a zip archive, but no .xlsx workbook; unpack it first")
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
            grid = grids[sheet.title] = _grid(sheet.title, _values(sheet, data, archive))
            if sum(len(row) > 1 and any(map(is_number, row)) for row in grid.rows[:100]) > 1:
                chosen = sheet.title
                break
        else:
            chosen = max(grids, key=lambda title: len(grids[title].rows))
    if name is None and (others := [title for title in titles if title != chosen]):
        remarks.append(f"Left out the other sheets (--sheet): {listed(others)}.")
    return grids[chosen]


def _values(sheet: Any, data: bytes, archive: zipfile.ZipFile) -> Iterator[tuple[object, ...]]:
    """The rows, with a mark in each cell whose formula was never computed."""
    import openpyxl

    parts = [name for name in archive.namelist() if "worksheets/" in name]
    if not any(_FORMULA.search(archive.read(name)) for name in parts):
        yield from sheet.iter_rows(values_only=True)
        return
    # XlsxWriter saves 0 for every formula, and asks the spreadsheet program to compute them.
    books = [name for name in archive.namelist() if name.endswith("workbook.xml")]
    postponed = any(b'fullCalcOnLoad="1"' in archive.read(name) for name in books)
    with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True)) as book:
        formulas: Any = book[sheet.title]
        formulas.reset_dimensions()
        for row, written in zip(sheet.iter_rows(), formulas.iter_rows(), strict=True):
            yield tuple(
                UNSAVED + source.coordinate
                if source.data_type == "f" and _lacks_value(cell, postponed)
                else cell.value
                for cell, source in zip(row, written, strict=True)
            )


def _lacks_value(cell: Any, postponed: bool) -> bool:
    is_empty_text = cell.data_type == "str"
    return not is_empty_text if cell.value is None else postponed and cell.value == 0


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
