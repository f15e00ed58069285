"""Tables with one measurement per row: a transmitter, a receiver and a value."""

import dataclasses
import re
from collections.abc import Sequence

import numpy as np

from wsbench.core.arrays import is_whole
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.numbers import is_digits, is_number
from wsbench.readers.formats.tables.headings import Heading, Role, heading
from wsbench.readers.formats.tables.table import TextTable
from wsbench.readers.formats.wording import counted
from wsbench.readers.gains.cells import cell_values
from wsbench.readers.gains.measurements import GainOptions, Measurements, indexed
from wsbench.readers.gains.scale import squared_magnitudes

_SENDING = "sender senders tx src source from transmitter transmitters"
RECEIVING = "receiver receivers rx dst dest destination to target"


def _end_names(words: str) -> str:
    """Each word alone, and joined to the usual words for an id, as in `srcmac` and `node_tx`."""
    kinds = ("id", "node", "nodeid", "mac", "addr", "address", "ip", "idx", "index", "name", "mote")
    joined = (f"{word}{kind} {kind}{word}" for word in words.split() for kind in kinds)
    return " ".join([words, *joined])


SENDER = Role("sender", _end_names(f"{_SENDING} emitter origin"), _SENDING)
RECEIVER = Role("receiver", _end_names(f"{RECEIVING} rcv recv listener"), RECEIVING)
_CELL = re.compile(r"(?:tx|rx|serving)?(?:cell|enb|enodeb|gnb|bs|basestation|ap|pci|site|sector)")
_PHONE = re.compile(r"(?:tx|rx)?(?:imsi|imei|c?rnti|ue|user|phone|terminal|sta|client|device)")
_NO_VALUE = re.compile(r"nan|n/a|-?inf|null|#.*[!?]|#n/a", re.IGNORECASE)
_MEASURES = "value gain rssi rss rsrp loss pathloss attenuation power signal dbm db"
VALUE = Role("value", f"{_MEASURES} meanrssi rxpower", _MEASURES)


def names_both_ends(headings: Sequence[Heading]) -> bool:
    return bool(SENDER.candidates(headings) and RECEIVER.candidates(headings))


def is_tossim(table: TextTable) -> bool:
    kinds = {kind.lower() for kind in table.texts(0)}
    return table.width == 4 and "gain" in kinds and kinds <= {"gain", "noise"}


def tossim_gains(table: TextTable, remarks: list[str]) -> TextTable:
    """TOSSIM's rows are `gain FROM TO DB` and `noise NODE FLOOR VARIANCE`."""
    kinds = np.array([kind.lower() for kind in table.texts(0)])
    remarks.append("Read the file as TOSSIM's: a 'gain' row has a transmitter, receiver and value.")
    if noise := np.flatnonzero(kinds == "noise").tolist():
        floors = table.with_rows(noise).numbers([2])
        remarks.append(
            f"Warning: left out {counted(len(noise), 'noise row')}, with floors from "
            f"{floors.min():g} to {floors.max():g} dBm. All nodes share one noise (--noise-dbm)."
        )
    gains = table.with_rows(np.flatnonzero(kinds == "gain").tolist())
    rows = [row[1:] for row in gains.rows]
    return dataclasses.replace(gains, header=None, rows=rows, places=table.places[1:])


def from_list(table: TextTable, options: GainOptions, remarks: list[str]) -> Measurements:
    ends = end_columns(table, options.sender, options.receiver)[:: -1 if options.transpose else 1]
    others = [column for column in range(table.width) if column not in ends]
    value = others[0] if len(others) == 1 else table.find(VALUE, options.value)
    if value is None or value in ends:
        raise InputError(
            f"found no values among {table.names(range(table.width))} (--value-column)"
        )
    roles = zip((*ends, value), ("transmitter", "receiver", "value"), strict=True)
    taken = ", ".join(f"{table.title(at)} as {role}" for at, role in roles)
    remarks.append(f"Took {taken} (--transpose swaps the first two).")
    remarks += table.unused([*ends, value])
    names = _node_ids(table, ends)
    if options.per_link and not set(names[0]) & set(names[1]):
        names = _by_link_number(names, remarks)
    elif not options.per_link:
        names = _cells_apart_from_phones(table, ends, names, remarks)
    numbers = indexed(
        [name for column in names[:: -1 if options.transpose else 1] for name in column]
    )
    count = len(numbers)
    senders, receivers = (np.array([numbers[name] for name in column]) for column in names)
    about = heading(table.header[value] if table.header else "")
    values, about = cell_values(table, [value], about, options)
    if np.iscomplexobj(values):  # repeats are averaged as powers, or their phases would cancel
        values, about = squared_magnitudes(values, options, remarks), Heading("", (), "")
        options = dataclasses.replace(options, unit="linear")
    heard = ~np.isnan(values.ravel())
    slots, slot_of = np.unique((senders * count + receivers)[heard], return_inverse=True)
    repeats = np.bincount(slot_of)
    if repeated := int((repeats > 1).sum()):
        remarks.append(
            f"Took the mean, in the file's unit, of {counted(repeated, 'repeated pair')}."
        )
    matrix = np.full((count, count), np.nan)
    matrix.flat[slots] = np.bincount(slot_of, values.ravel()[heard]) / repeats
    flags = "--sender-column, --receiver-column, --value-column"
    return Measurements(matrix, tuple(numbers), about, options, taken=f"Took {taken} ({flags})")


def _cells_apart_from_phones(
    table: TextTable, ends: list[int], names: list[list[str]], remarks: list[str]
) -> list[list[str]]:
    """Cells and phones are numbered separately, so cell 1 is not phone 1."""
    headings = [table.headings[end] for end in ends] if table.header else []
    kinds = [[bool(kind.match(it.name)) for kind in (_CELL, _PHONE)] for it in headings]
    if sorted(kinds) != [[False, True], [True, False]] or not set(names[0]) & set(names[1]):
        return names
    first, second = (it.text for it in headings)
    remarks.append(
        f"Took {quoted(first)} and {quoted(second)} as separate nodes with their own ids."
    )
    if "rnti" in f"{first} {second}".lower():
        remarks.append("Warning: took an RNTI as one phone in all cells. An IMSI would be certain.")
    return [[f"{it.text} {name}" for name in own] for it, own in zip(headings, names, strict=True)]


def _node_ids(table: TextTable, ends: list[int]) -> list[list[str]]:
    """Where the nodes are numbered, `1` and `1.0` are one node, and `NaN` is none."""
    names = [table.ids(column) for column in ends]
    distinct = dict.fromkeys(name for column in names for name in column)
    words = [name for name in distinct if not is_number(name)]
    if not all(map(_NO_VALUE.fullmatch, words)) or all(map(is_digits, distinct)):
        return names
    values = table.numbers(ends)
    if not is_whole(values):  # addresses such as 0.1 and 0.10
        return names
    spellings: dict[float, str] = {}
    return [
        list(map(spellings.setdefault, *it)) for it in zip(values.T.tolist(), names, strict=True)
    ]


def _by_link_number(names: list[list[str]], remarks: list[str]) -> list[list[str]]:
    """`tx3` and `rx3` are the two ends of link 3."""
    bare = [[re.sub(r"^\D+", "", name) for name in column] for column in names]
    distinct = all(len(set(it)) == len(set(column)) for it, column in zip(bare, names, strict=True))
    if not distinct or set(bare[0]) != set(bare[1]):
        raise InputError(
            "with --per-link, a link's transmitter and receiver must have the same id or number; "
            "for a list of nodes, leave out --per-link and name the links with --links"
        )
    remarks.append("Took the transmitter and the receiver of the same number as one link.")
    return bare


def end_columns(table: TextTable, sender: str | None, receiver: str | None) -> list[int]:
    found = [table.find(SENDER, sender), table.find(RECEIVER, receiver)]
    if found == [None, None] and table.width in (2, 3):
        return [0, 1]
    ends = [column for column in found if column is not None]
    if len(ends) == 1 and len(alike := _columns_like(table, ends[0])) == 1:
        return [alike[0] if column is None else column for column in found]
    if len(set(ends)) < 2:
        raise InputError(
            f"found no transmitter and receiver among the columns {table.names(range(table.width))}"
            "; give --sender-column and --receiver-column"
        )
    return ends


def _columns_like(table: TextTable, column: int) -> list[int]:
    """The other columns that are named as a node, and hold some of the same ids."""
    ids, named = (
        set(table.texts(column)),
        ("mac", "node", "nodeid", "mote", "addr", "neighbor", "neighbour"),
    )
    others = [at for at, it in enumerate(table.headings) if it.name in named and at != column]
    return [at for at in others if ids & set(table.texts(at))]
