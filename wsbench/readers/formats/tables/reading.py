"""The shared table reader: finds the table in a text or a sheet, below any title."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from wsbench.core import limits
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.archives import ZIP_MARK
from wsbench.readers.formats.numbers import is_number, is_value
from wsbench.readers.formats.tables.delimited import DELIMITERS, UNSAVED, Grid, split_text
from wsbench.readers.formats.tables.headings import Heading, heading, is_unit
from wsbench.readers.formats.tables.table import TextTable
from wsbench.readers.formats.tables.workbook import read_sheet
from wsbench.readers.formats.text import UnknownFormatError, decode_noting
from wsbench.readers.formats.wording import counted, listed

Recogniser = Callable[[Sequence[Heading]], bool]  # is this row the header that the caller expects?

_MOST_TITLE_ROWS = 30
_TOTALS = {"total", "totals", "grand total", "sum", "mean", "average"}
_MISSING = {"nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf", "-", "?"}
_SMALL_WORDS = {"of", "the", "for", "and", "with", "each", "per"}
_MARKUP = re.compile(r'\s*(?:\{\s*"|\[\s*[\[{]|<[?!]|<\w+[ >][^\n]*\s*<)')
_OCTAVE_FIELD = re.compile(r"^# (name|type|ndims): (.*)", re.MULTILINE)


@dataclass(frozen=True)
class Dialect:
    """The user's word on how a file is written. None leaves it to detection."""

    encoding: str | None = None
    delimiter: str | None = None  # a key of DELIMITERS
    decimal: str | None = None  # "point" or "comma"
    sheet: str | None = None
    header: bool | None = None

    @property
    def mark(self) -> str | None:
        return {"point": ".", "comma": ","}.get(self.decimal or "")


def read_table(
    data: bytes, dialect: Dialect, recognise: Recogniser, remarks: list[str]
) -> TextTable:
    if data.startswith(ZIP_MARK):
        return _table(read_sheet(data, dialect.sheet, remarks), dialect, recognise, remarks)
    return text_table(decode_noting(data, dialect.encoding, remarks), dialect, recognise, remarks)


def text_table(text: str, dialect: Dialect, recognise: Recogniser, remarks: list[str]) -> TextTable:
    if _MARKUP.match(text):
        raise UnknownFormatError("is JSON or XML")
    refuse_octave_text(text)
    grid = split_text(text, DELIMITERS.get(dialect.delimiter or ""))
    return _table(grid, dialect, recognise, remarks)


def refuse_octave_text(text: str) -> None:
    """Octave's own text format is a table only if it holds a single full matrix."""
    fields = _OCTAVE_FIELD.findall(text) if text.startswith("# Created by Octave") else []
    if fields and (len(fields) != 2 or fields[1][1] not in ("matrix", "bool matrix")):
        raise InputError("is in Octave's text format; save it again with save('-v7', ...)")


def _table(grid: Grid, dialect: Dialect, recognise: Recogniser, remarks: list[str]) -> TextTable:
    if not grid.rows:
        raise InputError("is empty")
    start, has_header = _start(grid, dialect.header, recognise)
    rows, lines = grid.rows[start:], grid.lines[start:]
    header = rows[0] if has_header else None
    if header:
        skipped = 2 if rows[1:] and _is_units(rows[1], rows[2:3]) else 1
        header = _with_units(header, rows[1]) if skipped == 2 else header
        rows, lines = rows[skipped:], lines[skipped:]
    if len(rows) > 2 and _is_total(rows[-1]):
        remarks.append(
            f"Left out row {lines.pop()}, as {quoted(rows.pop()[0])} sums up the others."
        )
    if not rows:
        raise InputError("has no rows of data")
    if header is None and dialect.header is not False:
        header = _commented_header(grid, start, recognise)
        if header:
            remarks.append("Took the comment above the first row as the header (--no-header).")
    if start:
        title = quoted(" ".join(filter(None, grid.rows[0])))
        remarks.append(f"Left out {counted(start, 'row')} of title above the table: {title}.")
    if grid.comments:
        first = quoted(" ".join(next(iter(grid.comments.values()))).strip())
        remarks.append(
            f"Left out the comments in rows {listed(list(grid.comments))}, from {first}."
        )
    header, width = _squared(header, rows, lines, grid.delimiter, remarks)
    kept = [at for at in range(width) if (header and header[at]) or any(row[at] for row in rows)]
    if len(kept) < width:
        header = header and [header[at] for at in kept]
        rows = [[row[at] for at in kept] for row in rows]
    places = [at + 1 for at in kept]
    return TextTable(header, rows, lines, places, grid.source, grid.delimiter, dialect.mark)


def _start(grid: Grid, has_header: bool | None, recognise: Recogniser) -> tuple[int, bool]:
    """The first row after any title, and whether it is a header."""
    top = grid.rows[:_MOST_TITLE_ROWS]
    sample = grid.rows[: 4 * _MOST_TITLE_ROWS]
    ((width, _),) = Counter(map(_extent, reversed(sample))).most_common(1)
    spaced = grid.delimiter == " "
    for at, row in enumerate(top if has_header is not False else ()):
        if _is_data(row, width):
            break
        fits = abs(len(row) - width) <= 1 if spaced else _filled(row) >= min(2, width)
        if fits and recognise([heading(cell) for cell in row]):
            below = top[at + 1 : at + 2]  # a title may hold the very words that a header does
            if not any(_is_words(it) and recognise(list(map(heading, it))) for it in below):
                return at, True
    start = 0
    while start + 1 < len(top) and _is_title(top[start], top[start + 1], width, spaced):
        start += 1
    return start, _is_words(top[start]) if has_header is None else has_header


def _is_data(row: list[str], width: int) -> bool:
    numbers = sum(map(is_number, row))
    return _extent(row) == width and numbers > 1 and is_number(next(filter(None, row)))


def _is_title(row: list[str], below: list[str], width: int, spaced: bool) -> bool:
    words = sum(bool(cell) and not _is_value(cell) for cell in row)
    if _filled(row) == 1 and words:
        return width > 1
    if spaced and len(row) != width and 2 * words >= len(row):
        return len(row) != width - 1 or _is_words(below) or not _is_words(row)
    above_header = _is_words(below) and _extent(below) >= width > 2
    return above_header and words > 0 and _filled(row) < _filled(below)


def _is_value(cell: str) -> bool:
    return is_value(cell) or cell.startswith(UNSAVED)


def _is_words(row: list[str]) -> bool:
    return not any(_is_value(cell) or cell.lower() in _MISSING for cell in row)


def _is_units(row: list[str], below: list[list[str]]) -> bool:
    """Units below the header, with a dash or nothing where a column has none."""
    units = [cell for cell in row if cell not in ("", "-")]
    if all(map(is_unit, units)):
        return True
    # One unit that we know, in a column of numbers, vouches for those that we do not.
    columns = zip(row, below[0], strict=False) if below and _is_words(units) else ()
    return any(is_unit(cell) and is_number(value) for cell, value in columns)


def _with_units(header: list[str], units: list[str]) -> list[str]:
    stated = {at: unit.strip("()[]") for at, unit in enumerate(units) if unit not in ("", "-")}
    return [f"{name} ({stated[at]})" if at in stated else name for at, name in enumerate(header)]


def _is_total(row: list[str]) -> bool:
    return row[0].lower().rstrip(":") in _TOTALS and all(map(is_number, filter(None, row[1:])))


def _filled(row: list[str]) -> int:
    return len(row) - row.count("")


def _extent(row: list[str]) -> int:
    """The length without the empty cells at the end."""
    return next((at for at in range(len(row), 0, -1) if row[at - 1]), 0)


def _commented_header(grid: Grid, start: int, recognise: Recogniser) -> list[str] | None:
    """A header written as a comment, as `numpy.savetxt` does."""
    above = [line for line in grid.comments if line < grid.lines[start]]
    first = grid.rows[start]
    for line in reversed(above[-_MOST_TITLE_ROWS:]):
        cells = grid.comments[line][: _extent(grid.comments[line])]
        if len(cells) > _extent(first) and not cells[0]:  # a separator after the comment's mark
            cells = cells[1:]
        separated = len(cells) > 2 and grid.delimiter != " "
        cells = cells[0].split() if len(cells) == 1 else cells
        is_sentence = not _SMALL_WORDS.isdisjoint(cell.lower() for cell in cells)
        if is_sentence or not recognise([heading(cell) for cell in cells]):
            continue
        if _extent(first) <= len(cells) <= len(first):
            del grid.comments[line]
            return cells
        if separated and line == above[-1] and all(len(cell.split()) == 1 for cell in cells):
            raise InputError(
                f"row {line}: this comment names {len(cells)} columns, but row {grid.lines[start]} "
                f"has {_extent(first)}; correct it, or give --no-header"
            )
    return None


def _squared(
    header: list[str] | None,
    rows: list[list[str]],
    lines: list[int],
    delimiter: str,
    remarks: list[str],
) -> tuple[list[str] | None, int]:
    """Bring the rows to one width, in place. A row whose cells may have slipped is refused."""
    if header and delimiter and len(header) + 1 == max(map(_extent, rows)) == min(map(len, rows)):
        # R gives no heading to its row names. Split decimal commas look the same, so be sure.
        names = [row[0] for row in rows]
        if delimiter != "," or not any(map(is_number, names)) or set(names) == set(header):
            header = ["", *header]
    width = len(header or rows[0]) if delimiter else max(map(len, [header or [], *rows]))
    limits.require_at_most(width * len(rows), limits.CELLS, "cells")
    short = []
    for row, line in zip(rows, lines, strict=True):
        if len(row) == width:
            continue
        if any(row[width:]) or delimiter == " ":
            model = "the header" if header else f"row {lines[0]}"
            raise InputError(
                f"row {line}: has {counted(len(row), 'cell')}, but {model} has {width} "
                "(if the separator is misread, give --delimiter)"
            )
        if len(row) < width and delimiter:
            short.append(line)
        row[:] = row[:width] + [""] * (width - len(row))
    if short:
        remarks.append(f"Assumed empty cells at the end of the short rows {listed(short)}.")
    return header and header + [""] * (width - len(header)), width
