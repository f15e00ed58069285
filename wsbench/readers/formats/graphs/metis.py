"""METIS graphs: `N M [FORMAT]`, then a line a vertex with its weight and its neighbours."""

import io
import re
from collections.abc import Iterator

import numpy as np

from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.graphs.edges import (
    Edges,
    require_size,
    vertex_indices,
    vertex_weights,
    whole,
)


def read_metis(text: str, mark: str | None, remarks: list[str]) -> Edges:
    rows = _rows(text)
    top, head = next(((line, words) for line, words in rows if words), (1, []))
    if not 2 <= len(head) <= 4 or not re.fullmatch(r"[01]{1,3}", code := [*head, "0"][2]):
        found = quoted(" ".join(head))
        raise InputError(f"line {top}: expected 'VERTICES EDGES [FORMAT]', found {found}")
    count, promised = whole(head[0], top), whole(head[1], top)
    require_size(count, promised)
    has_size, has_weight, has_edge_weights = (digit == "1" for digit in code.zfill(3))
    weights_each = has_weight * (max(whole(head[3], top), 1) if len(head) == 4 else 1)
    lead, stride = has_size + weights_each, 1 + has_edge_weights
    lines: list[int] = []
    weights, degrees, neighbours = [], [], []
    for line, words in rows:
        if not words and (lead or len(lines) == count):  # otherwise, a vertex with no neighbour
            continue
        if len(lines) == count:
            raise InputError(
                f"line {line}: is past the {count:,} vertices that line {top} promises"
            )
        if len(words) < lead or (len(words) - lead) % stride:
            raise InputError(f"line {line}: lacks a weight that the format {code} calls for")
        lines.append(line)
        weights += words[has_size : has_size + has_weight]
        neighbours += words[lead::stride]
        degrees.append((len(words) - lead) // stride)
    # Editors drop the empty lines of the last, isolated vertices; the edge count vouches for them.
    if len(lines) < count and (lead or len(neighbours) != 2 * promised):
        raise InputError(f"line {top}: promises {count:,} vertices, but {len(lines):,} follow")
    owners = np.repeat(np.arange(len(lines)), degrees)
    places = np.repeat(lines, degrees).tolist()
    others = vertex_indices(neighbours, places, count)
    for at in np.flatnonzero(~np.isin(owners << 32 | others, others << 32 | owners))[:1]:
        raise InputError(
            f"line {places[at]}: vertex {owners[at] + 1} lists {others[at] + 1}, "
            "which does not list it in turn"
        )
    if len(others) not in (promised, 2 * promised):
        raise InputError(
            f"line {top}: promises {promised:,} edges, but {len(others) // 2:,} follow"
        )
    if has_edge_weights or weights_each > 1:
        remarks.append("Left out edge weights, and any weights of a vertex after its first.")
    pairs = np.column_stack([owners, others])[owners <= others]
    values = vertex_weights(weights, lines, mark) if has_weight else None
    return Edges(count, pairs, values, range(1, count + 1))


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    for line, content in enumerate(io.StringIO(text), 1):
        if not content.lstrip().startswith(("%", "#")):
            yield line, content.split()
