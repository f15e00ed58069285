"""Lists of nodes in JSON, GraphML or arrays, turned into tables with one node per row."""

from typing import Any

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.arrays.choosing import chosen_variable, real_array, with_names
from wsbench.readers.formats.arrays.variables import Variables
from wsbench.readers.formats.structured import Fields, cell_text, flattened, lowered
from wsbench.readers.formats.tables.table import TextTable, table_of
from wsbench.readers.formats.text import UnknownFormatError
from wsbench.readers.formats.wording import listed

_POINTS = "pos position positions xy xyz coord coords coordinate coordinates loc location locations"
_ENDS = [
    " ".join([short, long, f"{long}s", *(short + word for word in _POINTS.split())])
    for short, long in (("tx", "transmitter"), ("rx", "receiver"))
]


def json_table(document: Any, variable: str | None, remarks: list[str]) -> TextTable:
    """From a list of nodes, an object with such a list, or an object from ids to nodes."""
    while isinstance(document, dict) and not _is_by_column(document):
        if (name := _list_name(document, variable)) is None:
            break
        remarks.append(f"Took the nodes from the field {quoted(name)} (--variable).")
        if others := [key for key in document if key != name]:
            remarks.append(f"Left out the other fields: {listed(others)}.")
        document, variable = document[name], None
        if name.lower() == "nodes" or not _wraps_records(document):
            break
    if isinstance(document, dict) and _is_by_column(document):
        nodes = _by_row(document)
    elif isinstance(document, dict):
        nodes = [{"id": name} | _record(node) for name, node in document.items()]
    elif document and all(isinstance(node, list) for node in document):
        if len(set(map(len, document))) > 1 or not document[0]:
            raise InputError("the inner lists must all have the same length, such as [x, y]")
        return table_of(None, [list(map(cell_text, node)) for node in document], "JSON lists")
    else:
        nodes = list(map(_record, document))
    return records_table(nodes, "JSON; a row is a node")


def _is_by_column(document: Fields) -> bool:
    """Whether the fields are whole columns, as in `{"x": [...], "y": [...]}` and from pandas."""
    names = {name.lower() for name, it in document.items() if isinstance(it, list | dict)}
    return {"x", "y"} <= names or bool(names & {"lat", "latitude"})


def _by_row(columns: Fields) -> list[Fields]:
    rows: dict[str, Fields] = {}
    for name, column in columns.items():
        cells = (
            column
            if isinstance(column, dict)
            else dict(enumerate(column))
            if isinstance(column, list)
            else {0: column}
        )
        for row, value in cells.items():
            rows.setdefault(str(row), {})[name] = value
    return list(rows.values())


def _list_name(document: Fields, chosen: str | None) -> str | None:
    holders = {name: it for name, it in document.items() if isinstance(it, list | dict) and it}
    wanted = (chosen or "nodes").lower()
    if named := [name for name in holders if name.lower() == wanted]:
        return named[0]
    lists = [name for name, holder in holders.items() if _holds_nodes(holder)]
    if not lists and len(holders) == 1:
        lists = [name for name, holder in holders.items() if _wraps_records(holder)]
    if chosen is not None or len(lists) > 1:
        raise InputError(
            f"choose the field with the nodes from {listed(list(holders))} (--variable)"
        )
    if not lists and len(holders) < len(document):
        raise UnknownFormatError("is JSON, but holds no list of nodes")
    return lists[0] if lists else None


def _holds_nodes(holder: list[Any] | Fields) -> bool:
    members = holder.values() if isinstance(holder, dict) else holder
    several = isinstance(holder, list) or len(holder) > 1
    return several and all(isinstance(it, list | dict) for it in members)


def _wraps_records(holder: Any) -> bool:
    members = holder.values() if isinstance(holder, dict) else ()
    return any(isinstance(it, list) and len(it) > 1 and isinstance(it[0], dict) for it in members)


def _record(node: Any) -> Fields:
    if not isinstance(node, dict):
        return _record({"position": node}) if isinstance(node, list) else {"id": node}
    record: Fields = {}
    fields = dict(flattened(node))
    for name, value in fields.items():
        owner, _, last = name.rpartition(".")
        if isinstance(value, list) and 2 <= len(value) <= 4 and last.lower() in _POINTS.split():
            is_geojson = lowered(fields).get(f"{owner}.type".lower()) == "Point"
            axes = ("lon", "lat", "z", "m") if is_geojson else ("x", "y", "z", "m")
            record |= {f"{name}.{axis}": it for axis, it in zip(axes, value, strict=False)}
        elif value is not None:
            record[name] = value
    return record


def records_table(nodes: list[Fields], source: str) -> TextTable:
    names = list(dict.fromkeys(name for node in nodes for name in node))
    if not names:
        raise InputError("holds no nodes")
    limits.require_at_most(len(nodes) * len(names), limits.CELLS, "cells")
    rows = [[cell_text(node.get(name)) for name in names] for node in nodes]
    return table_of(list(map(cell_text, names)), rows, source)


def array_table(found: Variables, variable: str | None, remarks: list[str]) -> TextTable:
    """From vectors such as x and y, or from one array with a node in each row or each column."""
    ends = [name for words in _ENDS for name in with_names(found, words)[:1]]
    if variable is None and len(ends) == 2:
        remarks += found.unused(ends)
        return _links_table(found, ends, remarks)
    for axes in (("lon lng longitude", "lat latitude"), ("x", "y")) if variable is None else ():
        names = [name for axis in (*axes, "z") for name in with_names(found, axis)[:1]]
        if all(with_names(found, axis) for axis in axes):
            vectors = [real_array(found.arrays[name], name, (1, 2)).squeeze() for name in names]
            if {vector.shape for vector in vectors} != {(vectors[0].size,)}:
                raise InputError(f"{listed(names)} must be vectors of one length (--variable)")
            remarks += found.unused(names)
            return table_of(names, _cells(np.column_stack(vectors)), "one vector per column")
    name = chosen_variable(found, variable, f"nodes {_POINTS}")
    remarks += found.unused([name])
    values, source = _points(found, name, remarks)
    return table_of(None, _cells(values), source)


def _links_table(found: Variables, ends: list[str], remarks: list[str]) -> TextTable:
    sending, receiving = (_points(found, name, remarks)[0] for name in ends)
    if sending.shape != receiving.shape or sending.shape[1] not in (2, 3):
        raise InputError(
            f"{listed(ends)} have the shapes {sending.shape} and {receiving.shape}; expected one "
            "row of 2 or 3 coordinates per link in both (--variable)"
        )
    header = [f"{end}_{axis}" for end in ("tx", "rx") for axis in "xyz"[: sending.shape[1]]]
    return table_of(header, _cells(np.hstack([sending, receiving])), f"the arrays {listed(ends)}")


def _points(found: Variables, name: str, remarks: list[str]) -> tuple[Floats, str]:
    """One row per node, and the words for where they came from."""
    array = found.arrays[name]
    if isinstance(array, np.ndarray) and array.dtype.kind == "c" and array.size in array.shape:
        remarks.append("Took the real parts as x, and the imaginary parts as y.")
        array = np.column_stack([array.real.ravel(), array.imag.ravel()])
    values = real_array(array, name, (2,))
    if turned := len(values) in (2, 3) and values.shape[1] > 4:
        values = values.T
    elif values.shape in ((2, 3), (2, 4), (3, 4)):
        remarks.append(f"Warning: took each of the {len(values)} rows as a node, not each column.")
    return values, f"the array {quoted(name)}" + ", transposed" * turned


def _cells(values: Any) -> list[list[str]]:
    limits.require_at_most(len(values), limits.ITEMS, "nodes")
    return [list(map(cell_text, row)) for row in values.tolist()]
