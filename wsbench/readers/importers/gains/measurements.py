"""Measurements between pairs of nodes: a matrix or a list."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.arrays import read_variables
from wsbench.readers.formats.arrays.choosing import (
    chosen_variable,
    real_array,
    refuse_entries,
)
from wsbench.readers.formats.numbers import is_number, plain_signs
from wsbench.readers.formats.tables.headings import Heading, Role, heading
from wsbench.readers.formats.tables.reading import Dialect, read_table
from wsbench.readers.formats.tables.table import Table
from wsbench.readers.formats.wording import counted

_SENDING = "sender senders tx src source from transmitter"
_RECEIVING = "receiver receivers rx dst dest destination to target"
_SENDER = Role("sender", f"{_SENDING} txid srcid txnode", _SENDING)
_RECEIVER = Role("receiver", f"{_RECEIVING} rxid dstid rxnode", _RECEIVING)
_MEASURES = "value gain rssi rss rsrp loss pathloss attenuation power signal dbm db"
_VALUE = Role("value", f"{_MEASURES} meanrssi rxpower", _MEASURES)


@dataclass(frozen=True)
class GainLayout:
    """The user's word on where the values are. None leaves it to detection."""

    form: str | None = None  # "matrix" or "list"
    sender: str | None = None
    receiver: str | None = None
    value: str | None = None
    unheard: Sequence[str] = ()  # what stands for an unheard pair, beside an empty cell
    variable: str | None = None
    transpose: bool = False


@dataclass(frozen=True, eq=False)
class Measurements:
    values: Floats  # [sender][receiver]; NaN for an unheard pair and on the diagonal
    labels: tuple[str, ...]
    heading: Heading  # of the values, which may name their unit


def read_measurements(
    data: bytes, dialect: Dialect, layout: GainLayout, remarks: list[str]
) -> Measurements:
    if (arrays := read_variables(data)) is not None:
        name = chosen_variable(arrays, layout.variable, "gains gain rssi")
        values = real_array(arrays.arrays[name], name, (2,))
        labels = _numbered(values.shape, remarks)
        np.fill_diagonal(values, np.nan)
        values[values == -np.inf] = np.nan
        for mark in filter(is_number, layout.unheard):
            values[values == _marker(mark)] = np.nan
        refuse_entries(values, name, np.abs(values) > limits.MAGNITUDE, "is too large")
        remarks.append(f"Took '{name}' as [sender][receiver], and NaN as unheard.")
        found = Measurements(values, labels, heading(name))
    else:
        table = read_table(data, dialect, names_both_ends, remarks)
        table, is_list = _form(table, dialect.header, layout)
        remarks.append(table.summary())
        found = (_from_list if is_list else _from_matrix)(table, layout, remarks)
    return dataclasses.replace(found, values=found.values.T) if layout.transpose else found


def names_both_ends(headings: Sequence[Heading]) -> bool:
    return bool(_SENDER.candidates(headings) and _RECEIVER.candidates(headings))


def _form(table: Table, has_header: bool | None, layout: GainLayout) -> tuple[Table, bool]:
    """The table, with numeric labels taken as its header, and whether it is a list."""
    named = set(_SENDER.candidates(table.headings)) ^ set(_RECEIVER.candidates(table.headings))
    by_names = (names_both_ends(table.headings) and len(named) > 1) or layout.sender or layout.value
    if layout.form == "list" or (layout.form is None and by_names):
        return table, True
    top, side = table.rows[0], table.texts(0)
    if table.header is None and has_header is None and len(side) > 1:
        # Without labels the corner is on the diagonal, and may be empty too.
        mirrored = len(set(top[1:])) == len(top) - 1 and set(top[1:]) == set(side[1:])
        ordinal = all(cell.isdigit() for cell in top[1:] if is_number(cell)) and all(top[1:])
        ordinal = ordinal and (top[0] == "0" or not is_number(top[0]))
        if ordinal and (mirrored or (not is_number(top[0]) and all(map(str.isdigit, side[1:])))):
            table = table.with_header()
    if layout.form == "matrix" or table.width != 3 or _has_empty_diagonal(table):
        return table, False
    if table.header and (not table.header[0] or set(table.header[1:]) & set(table.texts(0))):
        return table, False
    if table.header is None and (len(side) != 3 or (all(side) and not any(map(is_number, side)))):
        return table, True
    if table.header and set(side) & set(table.texts(1)):
        return table, True
    raise InputError(
        "three columns may be a list or a matrix; give --layout list or --layout matrix"
    )


def _has_empty_diagonal(table: Table) -> bool:
    square = len(table.rows) == table.width
    return square and not any(row[at] for at, row in enumerate(table.rows))


def _from_matrix(table: Table, layout: GainLayout, remarks: list[str]) -> Measurements:
    count = len(table.rows)
    if table.width < 2:
        raise InputError("has one column; expected a matrix or a list (--delimiter)")
    if table.header is None:
        labelled = table.width == count + 1
        senders = table.distinct_ids(0) if labelled else _numbered((count, table.width), remarks)
        receivers = list(senders)
        gaps = table.places[-1] > table.width and not all(map(all, table.rows))
        if gaps and not labelled and not _has_empty_diagonal(table):
            raise InputError("has empty columns, which may be nodes; label the rows and columns")
    else:
        first = table.texts(0)
        labelled = table.width != count or any(cell and not is_number(cell) for cell in first)
        labelled = labelled or not table.header[0] or bool(set(first) & set(table.header[1:]))
        receivers = table.header[labelled:]
        senders = table.distinct_ids(0) if labelled else receivers
        receivers = _matched(receivers, senders, table, remarks) if labelled else receivers
        if not all(receivers) or len(set(receivers)) < len(receivers):
            raise InputError("the header must give each column a label of its own")
    numbers = _numbers([*senders, *receivers])
    if not set(senders) & set(receivers):
        remarks.append("Warning: no row has a column's label, so senders and receivers differ.")
    columns = range(labelled, table.width)
    own_column = dict(zip(receivers, columns, strict=True))
    for sender, row in zip(senders, table.rows, strict=True):
        if sender in own_column:
            row[own_column[sender]] = ""  # whatever marks the diagonal
    values = np.full((len(numbers), len(numbers)), np.nan)
    at = [[numbers[name] for name in names] for names in (senders, receivers)]
    values[np.ix_(*at)] = _values(table, columns, layout.unheard)
    corner = table.headings[0] if table.header and labelled else heading("")
    flipped = len(corner.words) > 1 and corner.words[0] in _RECEIVING.split()
    rows, others = ("receivers", "senders")[:: 1 if flipped != layout.transpose else -1]
    remarks.append(f"Took the rows as {rows} and the columns as {others} (--transpose).")
    return Measurements(values.T if flipped else values, tuple(numbers), corner)


def _matched(
    receivers: list[str], senders: list[str], table: Table, remarks: list[str]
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


def _from_list(table: Table, layout: GainLayout, remarks: list[str]) -> Measurements:
    ends = end_columns(table, layout.sender, layout.receiver)
    others = [column for column in range(table.width) if column not in ends]
    value = others[0] if len(others) == 1 else table.find(_VALUE, layout.value)
    if value is None or value in ends:
        raise InputError(
            f"found no values among {table.names(range(table.width))} (--value-column)"
        )
    roles = zip((*ends, value), ("sender", "receiver", "value"), strict=True)
    remarks.append(f"Took {', '.join(f'{table.title(at)} as {role}' for at, role in roles)}.")
    remarks += table.unused([*ends, value])
    names = [table.ids(column) for column in ends]
    numbers = _numbers([*names[0], *names[1]])
    count = len(numbers)
    senders, receivers = (np.array([numbers[name] for name in column]) for column in names)
    values = _values(table, [value], layout.unheard).ravel()
    if loops := int((senders == receivers).sum()):
        remarks.append(f"Left out {counted(loops, 'row')} from a node to itself.")
    heard = ~np.isnan(values) & (senders != receivers)
    slots, slot_of = np.unique((senders * count + receivers)[heard], return_inverse=True)
    repeats = np.bincount(slot_of)
    if repeated := int((repeats > 1).sum()):
        remarks.append(
            f"Took the mean, in the file's unit, of {counted(repeated, 'repeated pair')}."
        )
    matrix = np.full((count, count), np.nan)
    matrix.flat[slots] = np.bincount(slot_of, values[heard]) / repeats
    return Measurements(
        matrix, tuple(numbers), heading(table.header[value] if table.header else "")
    )


def end_columns(table: Table, sender: str | None, receiver: str | None) -> list[int]:
    found = [table.find(_SENDER, sender), table.find(_RECEIVER, receiver)]
    if found == [None, None] and table.width in (2, 3):
        return [0, 1]
    ends = [column for column in found if column is not None]
    if len(set(ends)) < 2:
        raise InputError(
            f"found no sender and receiver among the columns {table.names(range(table.width))}"
        )
    return ends


def _numbered(shape: tuple[int, ...], remarks: list[str]) -> tuple[str, ...]:
    if shape[0] != shape[1]:
        raise InputError(
            f"has {shape[0]} rows of {shape[1]} values and no labels; expected a square matrix, "
            "or a list with the columns sender, receiver and value"
        )
    remarks.append("Assumed ids 1, 2, ..., as the matrix has no labels.")
    return tuple(str(number + 1) for number in range(shape[0]))


def _numbers(names: list[str]) -> dict[str, int]:
    numbers = {name: index for index, name in enumerate(dict.fromkeys(names))}
    limits.require_at_most(len(numbers) ** 2, limits.CELLS, "pairs of nodes")
    return numbers


def _marker(mark: str) -> float:
    try:
        return float(plain_signs(mark))
    except ValueError:
        raise InputError(f"--unheard: write {quoted(mark)} with a decimal point only") from None


def _values(table: Table, columns: Sequence[int], unheard: Sequence[str]) -> Floats:
    if marks := {mark.lower() for mark in unheard if not is_number(mark)}:
        rows = [["" if cell.lower() in marks else cell for cell in row] for row in table.rows]
        table = dataclasses.replace(table, rows=rows)
    try:
        values = table.numbers(columns, may_be_empty=True)
    except InputError as error:
        hint = "; if it marks an unheard pair, give it in --unheard"
        raise InputError(f"{error}{hint * str(error).endswith('not a number')}") from None
    values[np.isin(values, [_marker(mark) for mark in unheard if is_number(mark)])] = np.nan
    return values
