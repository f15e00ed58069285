"""Logs of several cells. An RNTI names a user only within its cell."""

from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.tables.headings import Role
from wsbench.readers.formats.tables.table import TextTable
from wsbench.readers.formats.wording import listed
from wsbench.readers.rates.options import RateOptions

CELL = Role("cell", "cellid cell pci physcellid cellidx enb enbid gnb gnbid bs bsid sector")
_LASTING_IDS = ("imsi", "imei", "supi", "name")  # which a phone keeps when it changes its cell


def cell_column(table: TextTable, options: RateOptions) -> int | None:
    if options.cell is not None:
        return table.find(CELL, options.cell)
    found = CELL.candidates(table.headings)
    return max(found, key=lambda column: len(set(table.texts(column))), default=None)


def of_chosen_cell(table: TextTable, options: RateOptions, remarks: list[str]) -> TextTable:
    if options.only_cell is None:
        return table
    if (column := cell_column(table, options)) is None:
        raise InputError("--cell: found no column of cells (--cell-column)")
    ids = table.ids(column)
    if options.only_cell not in ids:
        cells = listed(list(dict.fromkeys(ids)))
        raise InputError(
            f"--cell: {table.title(column)} has {cells}, not {quoted(options.only_cell)}"
        )
    remarks.append(f"Took only the rows with {quoted(options.only_cell)} in {table.title(column)}.")
    return table.with_rows([row for row, one in enumerate(ids) if one == options.only_cell])


def require_one_cell(table: TextTable, user: int, options: RateOptions, remarks: list[str]) -> None:
    column = cell_column(table, options)
    if column is None or column == user:
        return
    pairs = dict.fromkeys(zip(table.texts(column), table.ids(user), strict=True))
    cells, users = (list(dict.fromkeys(ids)) for ids in zip(*pairs, strict=True))
    if len(cells) < 2:
        return
    found = f"{table.title(column)} has the cells {listed(cells)}"
    is_lasting = table.header and table.headings[user].name in _LASTING_IDS
    if len(pairs) > len(users) and not is_lasting:
        raise InputError(
            f"{found}, and the same ids of {table.title(user)} are in several of them. Take one "
            f"cell, as in --cell {cells[0]}; or, if an id is one phone in all cells, give "
            "--cell-column none"
        )
    if len(users) > 1:
        remarks.append(f"Warning: {found}, but all users were put in one. --cell takes only one.")
