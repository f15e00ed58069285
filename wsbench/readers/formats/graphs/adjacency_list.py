"""Adjacency lists: each line has a vertex and then its neighbours."""

import re
from collections.abc import Collection

from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.graphs.edges import Edges, named_edges, whole
from wsbench.readers.formats.wording import listed

Rows = dict[int, list[str]]  # the words of each line, by its number

NETWORKX_HEAD = re.compile(r"\s*#.*\n# GMT ", re.IGNORECASE)
_MARKS = re.compile(r"[,;|\"]|:(?=\s|$)")


def rows_of_words(text: str, most: int = -1) -> Rows:
    """The first `most` lines or all, without comments, whichever usual mark separates the words."""
    lines = text.split("\n", most)[: most if most > 0 else None]
    rows = (_MARKS.sub(" ", line.partition("#")[0]).split() for line in lines)
    return {at: row for at, row in enumerate(rows, 1) if row and not row[0].startswith(("%", "//"))}


def is_adjacency_list(rows: Rows) -> bool:
    """Whether each vertex has one line, and the lines cannot be edges with further columns."""
    lists = {row[0]: set(row[1:]) for row in rows.values()}
    if len(lists) < len(rows) or not all(others <= lists.keys() for others in lists.values()):
        return False
    if any(vertex in others for vertex, others in lists.items()):  # as a line of counts may
        return False
    widths = set(map(len, rows.values()))
    mutual = all(vertex in lists[other] for vertex, others in lists.items() for other in others)
    return len(widths) > 1 or (mutual and min(widths, default=0) > 2)


def read_adjacency_list(text: str, with_attributes: Collection[int], remarks: list[str]) -> Edges:
    """`with_attributes` are the lines, from 0, that end in a dict, as in the multi-line form."""
    rows = rows_of_words(text)
    if not rows:
        raise InputError("is empty")
    lists = _joined(rows, set(with_attributes)) if with_attributes else list(rows.values())
    owners = [row[0] for row in lists]
    edges = named_edges([end for row in lists for it in row[1:] for end in (row[0], it)], owners)
    known = set(owners)
    if lacking := [label for label in edges.labels or () if label not in known]:
        cause = f"these vertices have no line of their own: {listed(lacking)}"
        if NETWORKX_HEAD.match(text):
            raise InputError(f"is cut short, since {cause}")
        remarks.append(f"Warning: {cause}. Is the file cut short?")
    return edges


def _joined(rows: Rows, with_attributes: set[int]) -> list[list[str]]:
    """The multi-line form has `VERTEX DEGREE`, and then one line per neighbour."""
    lists: list[list[str]] = []
    awaited = 0
    for line, row in rows.items():
        if (line - 1 in with_attributes) != (awaited > 0) or len(row) != (1 if awaited else 2):
            expected = "a neighbour and its attributes" if awaited else "a vertex and its degree"
            raise InputError(f"line {line}: expected {expected}, found {quoted(' '.join(row))}")
        if awaited:
            lists[-1] += row
            awaited -= 1
        else:
            lists.append(row[:1])
            awaited = whole(row[1], line)
    if awaited:
        raise InputError(f"is cut short: the last vertex lacks {awaited:,} of its neighbours")
    return lists
