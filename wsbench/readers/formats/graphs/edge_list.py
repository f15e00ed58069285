"""Edge lists: tables with one edge per row. Almost any table looks like one, so each is checked."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from wsbench.core.arrays import Ints
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.graphs.counts import (
    Counts,
    counted_edges,
    first_line_counts,
    lists_vertices_first,
    require_listed,
)
from wsbench.readers.formats.graphs.edges import Edges, named_edges, require_size
from wsbench.readers.formats.numbers import is_digits, is_number
from wsbench.readers.formats.tables.headings import Heading, Role
from wsbench.readers.formats.tables.table import TextTable
from wsbench.readers.formats.text import UnknownFormatError
from wsbench.readers.formats.wording import counted

_FIRST = Role("source", "source src from u node1 vertex1 v1 id1 fromnodeid tail sender tx")
_SECOND = Role("target", "target dst dest to v node2 vertex2 v2 id2 tonodeid head receiver rx")
_NO_VERTEX = Role("", "weight weights time timestamp date lat lon lng latitude longitude degree")
_MOST_UNNAMED_COLUMNS = 4  # the two ends, a weight and a time


def is_edge_header(headings: Sequence[Heading]) -> bool:
    return bool(_FIRST.candidates(headings) and _SECOND.candidates(headings))


def is_header(headings: Sequence[Heading]) -> bool:
    """Of an edge list, or of a table that must not be taken for one."""
    return is_edge_header(headings) or _names_other_data(headings)


def _names_other_data(headings: Sequence[Heading]) -> bool:
    later = {it.name for it in headings[1:]}
    return bool(_NO_VERTEX.candidates(headings[:2])) or {"x", "y"} <= later


def read_edge_list(
    table: TextTable, counts: Counts | None, header_stated: bool, stated: bool, remarks: list[str]
) -> Edges:
    """`stated` is the user's word that this is an edge list."""
    named = is_edge_header(table.headings)
    if table.width < 2 or not (named or stated):
        _vouch_for_edges(table)
    columns = (
        [role.candidates(table.headings)[0] for role in (_FIRST, _SECOND)] if named else [0, 1]
    )
    if counts is None and (numbers := _counts_in(table.header)):
        counts, table = first_line_counts(numbers), dataclasses.replace(table, header=None)
    names = [name for pair in zip(*map(table.ids, columns), strict=True) for name in pair]
    if not all(map(is_digits, names)) and 2 * sum(map(is_number, names)) > len(names):
        names = _whole_numbers(table, columns)
    numbered = all(map(is_digits, names))
    # Among vertices with names, a first row of words is an edge unless it reads as a header.
    if table.header and not (header_stated or named or numbered):
        names = table.header[:2] + names
        if not all(names[:2]):
            raise InputError("the first row lacks a vertex; if it is a header, give --header")
        remarks.append("Took the first row as an edge (--header if it is a header).")
        table = dataclasses.replace(table, header=None)
    else:
        remarks.append(table.summary())
    titles = " and ".join(map(table.title, columns))
    remarks.append(f"Read the file as an edge list (--format), with the ends in {titles}.")
    remarks += table.unused(columns)
    if counts:
        require_listed(counts, len(names) // 2)
    if not numbered:
        edges = named_edges(names)
        if counts and counts.vertices > edges.count:
            remarks.append(f"Warning: {counts.source} promises {counts.vertices:,} vertices.")
        return edges
    ends = np.array(list(map(int, names))).reshape(-1, 2)
    if counts and (whole := counted_edges(ends, counts, remarks)):
        return whole
    if not (counts or table.header or header_stated):
        _refuse_counts(table, ends)
    ids, indices = np.unique(ends, return_inverse=True)
    require_size(len(ids), len(ends))
    remarks.append("Assumed no vertices but those that an edge names.")
    return Edges(len(ids), indices.reshape(-1, 2), labels=ids.tolist())


def _vouch_for_edges(table: TextTable) -> None:
    if not 2 <= table.width <= _MOST_UNNAMED_COLUMNS:
        raise UnknownFormatError(
            f"has {counted(table.width, 'column')}, but an edge list has two vertices in each row "
            "(--format)"
        )
    if _names_other_data(table.headings):
        raise InputError(
            f"the columns {table.names(range(table.width))} do not look like edges; name the two "
            "ends 'source' and 'target' in the header"
        )
    if table.width == 2:
        return
    first, second, third = (set(table.texts(column)) for column in range(3))
    wordy = not any(map(is_number, third - {""})) and bool(first & third)
    if wordy or (len(second) == 1 and not any(map(str.isalnum, min(second)))):
        raise InputError(
            "column 3 seems to hold vertices too. If each row is a vertex and its neighbours, give "
            "--format adjlist; if the first two columns are the edge, give --format edges"
        )
    if len(table.rows) > 2 and all(set(row) <= {"0", "1"} for row in table.rows[1:]):
        raise InputError(
            f"looks like an adjacency matrix, but has {len(table.rows):,} rows of {table.width} "
            "columns; if each row is an edge, give --format edges"
        )


def _counts_in(header: list[str] | None) -> list[int] | None:
    cells = list(filter(None, header or ()))
    return list(map(int, cells)) if len(cells) in (2, 3) and all(map(is_digits, cells)) else None


def _refuse_counts(table: TextTable, ends: Ints) -> None:
    """Stop if the first row fits the others as their counts."""
    first, others = table.rows[0], ends[1:]
    vertices, edges = ends[0].tolist()
    if table.width == 3 and vertices == edges and is_digits(first[2]):
        edges = int(first[2])
    fits = edges == len(others) > 0 and others.max() <= vertices
    is_matrix = vertices == len(others) == 2 and others.tolist() == [[0, 1], [1, 0]]
    if fits or is_matrix or (edges and lists_vertices_first(others[:, 0], vertices, edges)):
        raise InputError(
            f"row {table.lines[0]}: {quoted(' '.join(first))} may be an edge, or the counts "
            "of vertices and edges; give --no-header or --header"
        )


def _whole_numbers(table: TextTable, ends: list[int]) -> list[str]:
    """Vertices that are numbers, however spelled; a word among them is a fault and no name."""
    values = table.numbers(ends)
    wrong = (values != np.floor(values)) | (values < 0) | (values > 2**53)
    table.refuse(wrong, ends, "is not the number of a vertex")
    return list(map(str, values.astype(np.int64).ravel().tolist()))
