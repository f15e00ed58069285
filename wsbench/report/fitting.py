"""Fitting a table into a width, by wrapping its words and splitting it. Figures stay whole.

The terminal and LaTeX share this; each measures text in its own unit.
"""

import dataclasses
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from wsbench.report.printed import PrintedTable

# A line may end after a space or a separator, or before a solver's options.
_BREAK = re.compile(r"(?<=[ /:_=])(?=\S)|(?<=\w\w[-,])(?=[^\s\d])|(?<=\S)(?=\[)")


@dataclass(frozen=True)
class Ruler:
    measure: Callable[[str], float]
    gap: float  # between two columns
    name_width: float  # a name up to this wide is never wrapped; sentences get at least half of it

    def pieces(self, text: str, width: float) -> list[str]:
        """The parts between which a line may end. A part wider than the line gives its letters."""
        return [
            piece
            for part in _BREAK.split(text)
            for piece in ([part] if self.measure(part.rstrip()) <= width else part)
        ]

    def lines(self, text: str, width: float) -> list[str]:
        lines = [""]
        for piece in [text] if self.measure(text) <= width else self.pieces(text, width):
            if lines[-1] and self.measure((lines[-1] + piece).rstrip()) > width:
                lines.append("")
            lines[-1] += piece
        return [line.strip() for line in lines]

    def total(self, widths: Sequence[float]) -> float:
        return sum(widths) + self.gap * (len(widths) - 1)

    def natural(self, table: PrintedTable) -> list[float]:
        """The width of each column with nothing wrapped."""
        return [
            max(map(self.measure, cells)) for cells in zip(table.columns, *table.rows, strict=True)
        ]

    def least(self, table: PrintedTable) -> list[float]:
        """The width of each column with its heading, and any long text, wrapped."""
        widths = []
        for at, (heading, *cells) in enumerate(zip(table.columns, *table.rows, strict=True)):
            word = max(self.measure(part.rstrip()) for part in _BREAK.split(heading))
            cell = max((self._least_for(cell, at < table.labels) for cell in cells), default=0)
            # A third of the heading keeps it to about three lines.
            widths.append(max(cell, min(max(word, self.measure(heading) / 3), self.name_width)))
        return widths

    def _least_for(self, cell: str, is_label: bool) -> float:
        width = self.measure(cell)
        if not is_label and width <= 2 * self.name_width:
            return width
        word = min(max(map(self.measure, cell.split(" "))), self.name_width)
        return min(width, max(word, self.name_width / 2))

    def fits(self, table: PrintedTable, width: float) -> bool:
        return self.total(self.least(table)) <= width

    def widths(self, table: PrintedTable, width: float) -> list[float]:
        """Each column's width. Spare room goes to the rows' labels first, then to the headings."""
        natural, widths = self.natural(table), self.least(table)
        spare = max(width - self.total(widths), 0)
        texts = sorted(
            range(min(table.labels, len(widths))), key=lambda at: natural[at] - widths[at]
        )
        for done, at in enumerate(texts):
            weights = [math.sqrt(natural[one]) for one in texts[done:]]
            share = spare * weights[0] / (sum(weights) or 1)
            wider = min(natural[at], widths[at] + share)
            widths[at], spare = wider, spare - (wider - widths[at])
        # A heading gains only from room that saves it a line: first two lines each, then one.
        for wanted in (list(map(self._in_two_lines, table.columns)), natural):
            needs = {at: wanted[at] - widths[at] for at in range(len(texts), len(widths))}
            for at, need in sorted(needs.items(), key=lambda item: item[1]):
                if 0 < need <= spare:
                    widths[at], spare = wanted[at], spare - need
        return widths

    def _in_two_lines(self, text: str) -> float:
        cuts = [0, *(found.start() for found in _BREAK.finditer(text))]
        return min(max(self.measure(text[:at].rstrip()), self.measure(text[at:])) for at in cuts)

    def split(self, table: PrintedTable, width: float) -> list[PrintedTable]:
        """Parts that each fit the width. Each repeats the columns that name the rows."""
        count = len(table.columns)
        if self.fits(table, width) or count < 3:
            return [table]
        least = self.least(table)
        names = list(range(table.labels if table.labels < count else 1))
        parts: list[list[int]] = [[]]
        for at in range(len(names), count):
            if parts[-1] and self.total([least[one] for one in (*names, *parts[-1], at)]) > width:
                parts.append([])
            parts[-1].append(at)
        return [selection(table, columns=[*names, *part]) for part in parts]

    def blocks(
        self, table: PrintedTable, width: float, label_room: float
    ) -> Iterator[tuple[str, PrintedTable]]:
        """The table; or, if it is too wide, a block for each value of its first labels.

        Those labels move into the block's heading, until the others need at most `label_room`.
        """
        least, lead = self.least(table), 0
        while (
            lead + 1 < table.labels < len(least)
            and self.total(least[lead:]) > width
            and self.total(least[lead : table.labels]) > label_room
        ):
            lead += 1
        groups: dict[tuple[str, ...], list[int]] = {}
        for number, row in enumerate(table.rows):
            groups.setdefault(tuple(row[:lead]), []).append(number)
        for values, rows in (groups or {(): []}).items():
            heading = ", ".join(map(" ".join, zip(table.columns, values, strict=False)))
            yield heading, selection(table, rows, range(lead, len(least)))


def selection(
    table: PrintedTable, rows: Sequence[int] | None = None, columns: Sequence[int] | None = None
) -> PrintedTable:
    rows = range(len(table.rows)) if rows is None else rows
    columns = range(len(table.columns)) if columns is None else columns
    bold = set(table.bold)
    return dataclasses.replace(
        table,
        columns=[table.columns[at] for at in columns],
        rows=[[table.rows[row][at] for at in columns] for row in rows],
        labels=sum(at < table.labels for at in columns),
        bold={
            (new_row, new_column)
            for new_row, row in enumerate(rows if bold else ())
            for new_column, column in enumerate(columns)
            if (row, column) in bold
        },
    )
