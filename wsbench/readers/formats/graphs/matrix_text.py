"""Adjacency matrices written as tables: bare, labelled, or below their counts and weights."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError
from wsbench.readers.formats.graphs.adjacency import matrix_edges
from wsbench.readers.formats.graphs.edges import Edges, vertex_weights
from wsbench.readers.formats.numbers import is_number
from wsbench.readers.formats.tables.table import TextTable

_MOST_EDGE_COLUMNS = 4


def read_matrix(table: TextTable, stated: bool, remarks: list[str]) -> Edges | None:
    """None if the table is no adjacency matrix, unless the user has `stated` that it is one."""
    if table.header is None and len(table.rows) == table.width > 1 and not table.rows[0][0]:
        table = table.with_header()  # numbers as labels, as pandas writes a frame
    count = len(table.rows)
    named_rows = table.header is not None or not any(map(is_number, table.texts(0)))
    labelled = table.width == count + 1 and named_rows
    if not (labelled or table.width == count):
        if stated:
            raise InputError(f"has {count:,} rows of {table.width:,} columns, so it is not square")
        return None
    labels = table.header[labelled:] if table.header else table.ids(0) if labelled else None
    own_labels = labelled and table.header is not None and labels == table.texts(0)
    sure = stated or (own_labels and count > 1)
    if not sure and (count < 3 or not all(map(is_number, table.rows[-1][labelled:-1]))):
        return None
    try:
        values = table.numbers(range(labelled, table.width), may_be_empty=True)
    except InputError:
        if sure or table.width > _MOST_EDGE_COLUMNS:
            raise
        return None
    if not (stated or _is_adjacency(np.nan_to_num(values))):
        if (
            sure
            or (values == values.T).all()
            or (table.width > _MOST_EDGE_COLUMNS and not table.header)
        ):
            raise InputError(
                "is a square table, but not of zeros and ones. If every entry that is not 0 is an "
                "edge, give --format matrix; if each row is an edge, give --format edges"
            )
        return None
    if labelled and table.header and not own_labels:
        raise InputError("the rows and the columns of an adjacency matrix need the same labels")
    remarks.append("Took the square table as an adjacency matrix (--format).")
    if np.isnan(values).any():
        remarks.append("Assumed no edge where a cell is empty.")
    return matrix_edges(np.nan_to_num(values), labels, remarks)


def _is_adjacency(values: Floats) -> bool:
    weighted = (values == values.T).all() and not values.diagonal().any() and values.min() >= 0
    return bool(weighted or np.isin(values, (0, 1)).all())


def read_counted_matrix(
    table: TextTable,
    counts: Sequence[int],
    weights: dict[int, list[str]],
    stated: bool,
    remarks: list[str],
) -> Edges | None:
    """The matrix below its count of vertices. `weights` are the lines of single numbers between."""
    count, cells = counts[0], [cell for row in weights.values() for cell in row]
    lines = [line for line, row in weights.items() for _ in row]
    if table.width != count or table.header:
        return None
    if not cells and len(table.rows) == count + 1:
        cells, lines = table.rows[0], [table.lines[0]] * count
        table = table.with_rows(range(1, count + 1))
    binary = all(cell in ("0", "1") for row in table.rows[-3:] for cell in row)
    stated = (
        stated
        or count > _MOST_EDGE_COLUMNS
        or (binary and count > 2)
        or len(counts) == 1 < count < 3
    )
    if stated and len(table.rows) != count:
        raise InputError(f"promises a matrix of {count:,} rows, but {len(table.rows):,} follow")
    if not (edges := read_matrix(table, stated, remarks)):
        return None
    loops = int((edges.pairs[:, 0] == edges.pairs[:, 1]).sum())
    proper = len(edges.pairs) - loops
    if not cells and "0" not in table.rows[0] and table.rows[0] != table.texts(0):
        raise InputError(
            f"row {table.lines[0]}: looks like the weights, but then only {count - 1:,} rows "
            "of the matrix follow; is the file cut short?"
        )
    if len(counts) > 1 and counts[-1] not in (
        count,
        proper,
        2 * proper,
        proper + loops,
        2 * proper + loops,
    ):
        raise InputError(f"promises {counts[-1]:,} edges, but its matrix has {proper:,}")
    remarks.append("Took the first line as the size of the matrix.")
    if not cells:
        return edges
    if len(cells) != count:
        raise InputError(f"promises {count:,} vertices, but has {len(cells):,} weights")
    remarks.append("Took the numbers between the size and the matrix as the vertices' weights.")
    return dataclasses.replace(edges, weights=vertex_weights(cells, lines, table.decimal))
