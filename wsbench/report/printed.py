"""A table's numbers as text. All that depends on the numbers is decided here."""

import dataclasses
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass

from wsbench.core.measure import NO_FIGURE
from wsbench.core.table import Cell, Table

CUT_NOTE = "[a, b] is a confidence interval that was cut to the range of its measure."

Place = tuple[int, int]  # row and column


@dataclass(frozen=True)
class PrintedTable:
    """A `Table` whose cells are finished text."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str]  # the caption comes first
    labels: int
    label: str
    bold: Collection[Place]


def printed(table: Table) -> PrintedTable:
    def text(cell: Cell | str) -> str:
        if isinstance(cell, str):
            return cell
        return cell.measure.text(cell.figure, cut=table.cuts_intervals) + cell.mark

    notes = [table.caption, *table.notes] if table.caption else list(table.notes)
    if table.cuts_intervals and any(cell.estimate.is_cut for cell in _numbers(table).values()):
        notes.append(CUT_NOTE)
    rows = [list(map(text, row)) for row in table.rows]
    bold = best_places(table)
    return PrintedTable(table.title, table.columns, rows, notes, table.labels, table.label, bold)


def _numbers(table: Table) -> dict[Place, Cell]:
    return {
        (row, column): cell
        for row, cells in enumerate(table.rows)
        for column, cell in enumerate(cells)
        if isinstance(cell, Cell)
    }


def best_places(table: Table) -> set[Place]:
    """The best cell of each contest, and those that it leads by too little to be printed."""
    contests: dict[Hashable, dict[Place, Cell]] = {}
    for place, cell in _numbers(table).items():
        if cell.contest is not None and cell.measure.better and cell.estimate.value is not None:
            contests.setdefault((cell.measure.name, cell.contest), {})[place] = cell
    places = set()
    for rivals in contests.values():
        if len(rivals) > 1:
            measure = next(iter(rivals.values())).measure
            tops = {place: cell.estimate.top or 0.0 for place, cell in rivals.items()}
            best = max(tops.values()) if measure.better == "more" else min(tops.values())
            places |= {at for at, top in tops.items() if measure.text(top) == measure.text(best)}
    return places


def without_empty_columns(table: Table, needed: Collection[str] = ()) -> tuple[Table, list[str]]:
    """The table without its columns of only dashes and zeros, and the headings of those with zeros.

    Zeros stay in the columns that are `needed`, and in a table that has no other figure.
    """
    empty, zeros = set(), set()
    for at in range(table.labels, len(table.columns)):
        cells = [row[at] for row in table.rows if not _is_empty(row[at])]
        if table.rows and not cells:
            empty.add(at)
        elif cells and table.columns[at] not in needed and all(map(_is_zero, cells)):
            zeros.add(at)
    if len(empty | zeros) == len(table.columns) - table.labels:
        zeros.clear()
    kept = [at for at in range(len(table.columns)) if at not in empty | zeros]
    narrower = dataclasses.replace(
        table,
        columns=[table.columns[at] for at in kept],
        rows=[[row[at] for at in kept] for row in table.rows],
    )
    return narrower, [table.columns[at] for at in sorted(zeros)]


def _is_empty(cell: Cell | str) -> bool:
    return cell.estimate.value is None if isinstance(cell, Cell) else cell in ("", NO_FIGURE)


def _is_zero(cell: Cell | str) -> bool:
    if isinstance(cell, str):
        return False
    return not (cell.estimate.value or cell.estimate.margin or cell.estimate.upper)
