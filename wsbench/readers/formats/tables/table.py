"""A table of text cells that knows where each stood in the file."""

import dataclasses
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wsbench.core.arrays import Flags, Floats
from wsbench.core.errors import InputError, located, quoted, unknown
from wsbench.readers.formats.numbers import decimal_mark, is_digits, parse_numbers
from wsbench.readers.formats.tables.delimited import UNSAVED
from wsbench.readers.formats.tables.headings import Heading, Role, heading
from wsbench.readers.formats.wording import counted, listed

NO_COLUMN = "none"
_WHOLE = re.compile(r"[0-9]+\.0")


@dataclass(frozen=True, eq=False)
class TextTable:
    header: list[str] | None
    rows: list[list[str]]  # all of one width
    lines: list[int]  # each row's number in the file
    places: list[int]  # each column's
    source: str
    delimiter: str  # empty for a workbook
    decimal: str | None  # the user's choice of mark

    @property
    def width(self) -> int:
        return len(self.places)

    @cached_property
    def headings(self) -> list[Heading]:
        return [heading(text) for text in self.header or ()]

    def with_header(self) -> "TextTable":
        """The first row taken as the header."""
        if len(self.rows) < 2:
            raise InputError("has a header but no rows")
        return dataclasses.replace(
            self, header=self.rows[0], rows=self.rows[1:], lines=self.lines[1:]
        )

    def with_rows(self, kept: Sequence[int]) -> "TextTable":
        rows, lines = [self.rows[at] for at in kept], [self.lines[at] for at in kept]
        return dataclasses.replace(self, rows=rows, lines=lines)

    def summary(self) -> str:
        size = f"{counted(len(self.rows), 'row')} of {counted(self.width, 'column')}"
        return f"Read {size} ({self.source}, {'with a' if self.header else 'no'} header)."

    def title(self, column: int) -> str:
        name = self.header[column] if self.header else ""
        return f"column {self.places[column]}" + (f" ({quoted(name)})" if name else "")

    def place(self, row: int, column: int) -> str:
        sheet = "" if self.delimiter else f"{self.source} (--sheet), "
        return f"{sheet}row {self.lines[row]}, {self.title(column)}"

    def unit(self, column: int) -> str:
        return self.headings[column].unit if self.header else ""

    def names(self, columns: Sequence[int]) -> str:
        return listed([(self.header and self.header[at]) or self.places[at] for at in columns])

    def unused(self, used: Collection[int | None]) -> list[str]:
        """The remark on the other columns, if there are any."""
        taken = set(used)
        others = [column for column in range(self.width) if column not in taken]
        return [f"Left out the other columns: {self.names(others)}."] if others else []

    def find(self, role: Role, chosen: str | None = None) -> int | None:
        """The column that the user chose for a role, else the one whose heading fits it."""
        if chosen is not None:
            with located(role.option):
                return None if chosen.lower() == NO_COLUMN else self.named(chosen)
        found = role.candidates(self.headings)
        if len(found) > 1:
            raise InputError(
                f"the columns {self.names(found)} could each be the {role.noun}; "
                f"choose one with {role.option}"
            )
        return found[0] if found else None

    def named(self, name: str) -> int:
        """A column by its heading, with or without the unit, or by its number from 1."""
        bare = heading(name).name
        found = [at for at, it in enumerate(self.headings) if it.text.lower() == name.lower()]
        if not found and is_digits(name) and int(name) in self.places:
            return self.places.index(int(name))
        found = found or [at for at, it in enumerate(self.headings) if it.name == bare]
        if len(found) > 1:
            numbers = listed([self.places[at] for at in found])
            raise InputError(f"the columns {numbers} are all named {quoted(name)}; give a number")
        if not found:
            raise unknown("column", name, (self.header or list(map(str, self.places)))[:40])
        return found[0]

    def texts(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def ids(self, column: int) -> list[str]:
        texts = self.texts(column)
        self._refuse_unsaved(texts, lambda row: (row, column))
        if not all(texts):
            raise InputError(f"{self.place(texts.index(''), column)}: is empty; expected an id")
        if all(map(_WHOLE.fullmatch, texts)):  # whole numbers that were kept as floats
            return [text.removesuffix(".0") for text in texts]
        return texts

    def distinct_ids(self, column: int, hint: str = "") -> list[str]:
        rows: dict[str, int] = {}
        for row, name in enumerate(self.ids(column)):
            if (first := rows.setdefault(name, row)) != row:
                cause = f"the id {quoted(name)} is also in row {self.lines[first]}"
                raise InputError(f"{self.place(row, column)}: {cause}{hint}")
        return list(rows)

    def numbers(self, columns: Sequence[int], may_be_empty: bool = False) -> Floats:
        """[row][column]; NaN stands for an empty cell, where those are allowed."""
        cells = [row[column] for row in self.rows for column in columns]

        def position(index: int) -> tuple[int, int]:
            return index // len(columns), columns[index % len(columns)]

        def place(index: int) -> str:
            return self.place(*position(index))

        self._refuse_unsaved(cells, position)
        mark = self.decimal or self._shown_mark(cells)
        mark = mark or decimal_mark(cells, place, self.delimiter == ";")
        if mark == "," and not self.delimiter:  # a workbook's true numbers come with a point
            cells = [cell if "," in cell else cell.replace(".", ",") for cell in cells]
        return parse_numbers(cells, place, mark, may_be_empty).reshape(-1, len(columns))

    def _refuse_unsaved(self, cells: list[str], position: Callable[[int], tuple[int, int]]) -> None:
        for index, cell in enumerate(() if self.delimiter else cells):
            if cell.startswith(UNSAVED):
                raise InputError(
                    f"{self.place(*position(index))}: the formula in cell {cell[1:]} has no saved "
                    "value; open the workbook in a spreadsheet program and save it again"
                )

    def _shown_mark(self, cells: list[str]) -> str | None:
        """A workbook's true numbers say nothing about those that were typed as text."""
        if self.delimiter:
            return None
        typed = [cell for cell in cells if "," in cell]
        try:
            return decimal_mark(typed, str, semicolons=False)
        except InputError:
            return None

    def refuse(self, wrong: Flags, columns: Sequence[int], cause: str) -> None:
        """Raise for the first cell that is `wrong`, which is laid out as `numbers(columns)`."""
        for index in np.flatnonzero(wrong)[:1].tolist():
            row, column = index // len(columns), columns[index % len(columns)]
            shown = f"{quoted(cell)} " if (cell := self.rows[row][column]) else ""
            raise InputError(f"{self.place(row, column)}: {shown}{cause}")


def table_of(header: list[str] | None, rows: list[list[str]], source: str) -> TextTable:
    """A table of cells that did not come from delimited text. The rows must have one width."""
    lines, places = list(range(1, len(rows) + 1)), list(range(1, len(rows[0]) + 1))
    return TextTable(header, rows, lines, places, source, ",", None)
