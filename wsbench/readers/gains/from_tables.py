"""Gains in a table: tells a matrix from a list, and reads the matrix."""

import re

import numpy as np

from wsbench.core.errors import InputError
from wsbench.readers.formats.numbers import is_value, plain_signs
from wsbench.readers.formats.tables.headings import heading
from wsbench.readers.formats.tables.table import TextTable
from wsbench.readers.gains import from_lists
from wsbench.readers.gains.cells import cell_values
from wsbench.readers.gains.from_lists import RECEIVER, RECEIVING, SENDER, names_both_ends
from wsbench.readers.gains.measurements import (
    GainOptions,
    Measurements,
    indexed,
    numbered,
    orientation,
)

_NO_ID = re.compile(r"-|^0?[.,]0*[1-9]")


def gains_in_table(table: TextTable, options: GainOptions, remarks: list[str]) -> Measurements:
    if from_lists.is_tossim(table):
        return from_lists.from_list(from_lists.tossim_gains(table, remarks), options, remarks)
    table, is_list = _form(table, options)
    remarks.append(table.summary())
    return (from_lists.from_list if is_list else _from_matrix)(table, options, remarks)


def _form(table: TextTable, options: GainOptions) -> tuple[TextTable, bool]:
    """The table, with numeric labels taken as its header, and whether it is a list."""
    ends = [role.candidates(table.headings) for role in (SENDER, RECEIVER)]
    by_names = names_both_ends(table.headings) and len(set(ends[0]) ^ set(ends[1])) > 1
    by_options = options.sender or options.receiver or options.value
    if options.form == "list" or (options.form is None and (by_names or by_options)):
        return table, True
    top, side = table.rows[0], table.texts(0)
    if table.header is None and options.dialect.header is None and len(side) > 1:
        # Without labels the corner is on the diagonal, and may be empty too.
        mirrored = len(set(top[1:])) == len(top) - 1 and set(top[1:]) == set(side[1:])
        ordinal = all(cell.isdigit() for cell in top[1:] if is_value(cell)) and all(top[1:])
        ordinal = ordinal and (top[0] == "0" or not is_value(top[0]))
        if ordinal and (mirrored or (not is_value(top[0]) and all(map(str.isdigit, side[1:])))):
            table = table.with_header()
    if options.form is None and _is_wide_list(table):
        return table, True
    if options.form == "matrix" or table.width != 3 or _has_empty_diagonal(table):
        return table, False
    if table.header and (not table.header[0] or set(table.header[1:]) & set(table.texts(0))):
        return table, False
    if table.header is None and (len(side) != 3 or (all(side) and not any(map(is_value, side)))):
        return table, True
    if table.header and set(side) & set(table.texts(1)):
        return table, True
    if (options.per_link and not table.header) or any(
        map(_is_measured, (*table.texts(0), *table.texts(1)))
    ):
        return table, False
    raise InputError(
        "three columns may be a list or a matrix; give --layout list or --layout matrix"
    )


def _is_measured(cell: str) -> bool:
    """Whether a cell is a value that cannot be an id: it is negative, or less than 1."""
    return is_value(cell) and bool(_NO_ID.search(plain_signs(cell)))


def _is_wide_list(table: TextTable) -> bool:
    """Whether a header names further columns of a list, such as a time, and no nodes."""
    if table.header is None or table.width < 4 or set(table.header[1:]) & set(table.texts(0)):
        return False
    repeated = len(set(table.texts(0))) < len(table.rows) != table.width
    has_end = SENDER.candidates(table.headings[1:]) or RECEIVER.candidates(table.headings[1:])
    return repeated or len(from_lists.VALUE.candidates(table.headings[not has_end :])) == 1


def _has_empty_diagonal(table: TextTable) -> bool:
    square = len(table.rows) == table.width
    return square and not any(row[at] for at, row in enumerate(table.rows))


def _from_matrix(table: TextTable, options: GainOptions, remarks: list[str]) -> Measurements:
    labelled, senders, receivers = _labels(table, bool(options.per_link), remarks)
    rows_are_named_receivers = all(
        name.lower().startswith(start)
        for start, names in (("rx", senders), ("tx", receivers))
        for name in names
    )
    if options.per_link and set(senders) != set(receivers):
        if len(senders) != len(receivers) or set(senders) & set(receivers):
            raise InputError("with --per-link, each link needs one row and one column")
        remarks.append("Took the first row and the first column as the first link, and so on.")
        receivers = senders
    numbers = indexed([*senders, *receivers])
    if not set(senders) & set(receivers):
        remarks.append(
            "Warning: no row has a column's label, so transmitters and receivers are different "
            "nodes. If each row belongs to the column of the same place, give --per-link."
        )
    columns = range(labelled, table.width)
    own_column = dict(zip(receivers, columns, strict=True))
    for sender, row in zip(senders, table.rows, strict=True):
        if not options.per_link and sender in own_column and not is_value(row[own_column[sender]]):
            row[own_column[sender]] = ""  # whatever marks the diagonal
    corner = table.headings[0] if table.header and labelled else heading("")
    found, about = cell_values(table, columns, corner, options)
    values = np.full((len(numbers), len(numbers)), np.nan, found.dtype)
    values[np.ix_(*([numbers[name] for name in names] for names in (senders, receivers)))] = found
    rows_receive = len(corner.words) > 1 and corner.words[0] in RECEIVING.split()
    rows_transmit = rows_receive == options.transpose
    if rows_are_named_receivers:
        rows_transmit = False
        remarks.append(
            "Took the rows as receivers and the columns as transmitters, by their labels."
        )
    else:
        remarks.append(orientation(rows_transmit))
    return Measurements(values if rows_transmit else values.T, tuple(numbers), about, options)


def _labels(
    table: TextTable, per_link: bool, remarks: list[str]
) -> tuple[bool, list[str], list[str]]:
    """Whether the first column holds labels; and the labels of the rows and of the columns."""
    count = len(table.rows)
    if table.width < 2 and not (per_link and count == 1):
        raise InputError("has one column; expected a matrix or a list (--delimiter)")
    first = table.texts(0)
    if table.header is None:
        labelled = table.width == count + 1 and not any(map(_is_measured, first))
        senders = (
            table.distinct_ids(0) if labelled else list(numbered((count, table.width), remarks))
        )
        gaps = table.places[-1] > table.width and not all(map(all, table.rows))
        if gaps and not labelled and not _has_empty_diagonal(table):
            raise InputError("has empty columns, which may be nodes; label the rows and columns")
        return labelled, senders, senders
    labelled = table.width != count or any(cell and not is_value(cell) for cell in first)
    labelled = labelled or not table.header[0] or bool(set(first) & set(table.header[1:]))
    receivers = table.header[labelled:]
    senders = table.distinct_ids(0) if labelled else receivers
    receivers = _matched(receivers, senders, table, remarks) if labelled else receivers
    if not all(receivers) or len(set(receivers)) < len(receivers):
        raise InputError("the header must give each column a label of its own")
    return labelled, senders, receivers


def _matched(
    receivers: list[str], senders: list[str], table: TextTable, remarks: list[str]
) -> list[str]:
    """The columns' labels as the rows spell them."""
    spellings = {heading(name.lower()).name: name for name in senders}
    if len(spellings) == len(senders) and len(set(receivers) - set(senders)) > 1:
        receivers = [spellings.get(heading(name.lower()).name, name) for name in receivers]
    square = len(receivers) == len(senders) and not set(receivers) & set(senders)
    if square and not any(row[at + 1] for at, row in enumerate(table.rows)):
        remarks.append("Assumed that the columns are the rows' nodes, as the diagonal is empty.")
        return senders
    return receivers
