"""Plain edge lists, a row an edge; and tables of zeros and ones, which are adjacency matrices."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from wsbench.core.arrays import Ints
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.graphs.edges import Edges, require_size
from wsbench.readers.formats.numbers import is_digits, is_number
from wsbench.readers.formats.tables.headings import Heading, Role
from wsbench.readers.formats.tables.table import Table

_FIRST = Role("source", "source src from u node1 vertex1 v1 id1 fromnodeid tail sender tx")
_SECOND = Role("target", "target dst dest to v node2 vertex2 v2 id2 tonodeid head receiver rx")
_MOST_UNNAMED_COLUMNS = 4  # the two ends, a weight and a time


def is_edge_header(headings: Sequence[Heading]) -> bool:
    return bool(_FIRST.candidates(headings) and _SECOND.candidates(headings))


def read_edge_list(table: Table, header_stated: bool, remarks: list[str]) -> Edges:
    if matrix := _matrix(table):
        remarks.append("Took the square table of zeros and ones as an adjacency matrix.")
        return matrix
    named = is_edge_header(table.headings)
    if table.width < 2 or (table.width > _MOST_UNNAMED_COLUMNS and not named):
        raise InputError(f"has {table.width} column(s); expected two vertices a row (--format)")
    ends = [role.candidates(table.headings)[0] for role in (_FIRST, _SECOND)] if named else [0, 1]
    names = [name for pair in zip(*map(table.ids, ends), strict=True) for name in pair]
    if not all(map(is_digits, names)) and 2 * sum(map(is_number, names)) > len(names):
        names = _whole_numbers(table, ends)
    # Among vertices with names, a first row of words is an edge unless it reads as a header.
    if table.header and not (header_stated or named or all(map(is_digits, names))):
        names = table.header[:2] + names
        if not all(names[:2]):
            raise InputError("the first row lacks a vertex; if it is a header, give --header")
        remarks.append("Took the first row as an edge (--header if it is a header).")
    else:
        remarks.append(table.summary())
    counts = _counts_in(table.header)
    remarks += (dataclasses.replace(table, header=None) if counts else table).unused(ends)
    if not all(map(is_digits, names)):
        numbers = {name: index for index, name in enumerate(dict.fromkeys(names))}
        require_size(len(numbers), len(names) // 2)
        pairs = np.array([numbers[name] for name in names]).reshape(-1, 2)
        return Edges(len(numbers), pairs, labels=list(numbers))
    values = np.array(list(map(int, names)))
    like_counts = values[1] == len(table.rows) - 1 > 0 and values[2:].max() <= values[0]
    if like_counts and table.header is None and not header_stated:
        raise InputError(
            f"row {table.lines[0]}: {quoted(' '.join(names[:2]))} may be an edge, or the counts "
            "of vertices and edges; give --no-header or --header"
        )
    if counts and values.max() <= counts[0]:
        return _as_counted(values, counts[0], counts[1], remarks)
    ids, indices = np.unique(values, return_inverse=True)
    require_size(len(ids), len(names) // 2)
    remarks.append("Assumed no vertices but those that an edge names.")
    return Edges(len(ids), indices.reshape(-1, 2), labels=ids.tolist())


def _counts_in(header: list[str] | None) -> list[int] | None:
    cells = list(filter(None, header or ()))
    return list(map(int, cells)) if len(cells) == 2 and all(map(is_digits, cells)) else None


def _as_counted(ends: Ints, vertices: int, edges: int, remarks: list[str]) -> Edges:
    """With the vertices that no edge names, since each adds to the optimum."""
    if len(ends) // 2 < edges:
        raise InputError(f"the header promises {edges:,} edges, but {len(ends) // 2:,} follow")
    first = int(ends.min() > 0)
    count = max(vertices, int(ends.max()) + 1 - first)
    require_size(count, edges)
    remarks.append(f"Took the header as the counts of vertices, from {first}, and of edges.")
    return Edges(count, ends.reshape(-1, 2) - first, labels=range(first, first + count))


def _whole_numbers(table: Table, ends: list[int]) -> list[str]:
    """Vertices that are numbers, however spelled; a word among them is a fault and no name."""
    values = table.numbers(ends)
    wrong = (values != np.floor(values)) | (values < 0) | (values > 2**53)
    table.refuse(wrong, ends, "is not the number of a vertex")
    return list(map(str, values.astype(np.int64).ravel().tolist()))


def _matrix(table: Table) -> Edges | None:
    count = len(table.rows)
    labelled = table.width == count + 1 and table.header is not None
    if count < 3 or not (labelled or table.width == count):
        return None
    if any(cell not in ("0", "1", "0.0", "1.0") for row in table.rows for cell in row[labelled:]):
        return None
    if labelled and table.header and table.header[1:] != table.texts(0):
        raise InputError("the rows and the columns of an adjacency matrix need the same labels")
    pairs = np.argwhere(table.numbers(range(labelled, table.width)))
    return Edges(count, pairs, labels=table.header and table.header[labelled:])
