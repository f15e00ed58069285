"""DIMACS graphs: `p edge N M`, then `e U V` for an edge and `n V WEIGHT` for a weight."""

import io
from collections import Counter

import numpy as np

from wsbench.core.arrays import Floats, unordered
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.graphs.edges import (
    Edges,
    require_size,
    vertex_indices,
    vertex_weights,
    whole,
)
from wsbench.readers.formats.wording import counted

_TITLE_LINES = 10
_SKIPPED = {
    "d": "the dimension and metric of the coordinates",
    "v": "coordinates of vertices, not weights",
    "x": "parameters of the graph's generator",
}


def read_dimacs(text: str, mark: str | None, remarks: list[str]) -> Edges:
    size = None
    ends: list[str] = []
    end_lines: list[int] = []
    weighted: dict[int, list[str]] = {}
    skipped: Counter[str] = Counter()
    has_edge_weights = False
    for line, content in enumerate(io.StringIO(text.lower()), 1):
        words = content.split()
        if not words or words[0][0] in "c#%":
            continue
        if words[0].isdigit():  # the PACE challenges leave out the `e`
            words.insert(0, "e")
        if words[0] == "p" and size is None:
            size = _size(words, line)
        elif size is None and len(words[0]) > 1 and line < _TITLE_LINES:
            remarks.append(f"Left out line {line} as a title: {quoted(content.strip())}.")
        elif size is None:
            raise InputError(f"line {line}: expected 'p edge VERTICES EDGES' before anything else")
        elif words[0] in ("e", "a") and len(words) in (3, 4):
            ends += words[1:3]
            end_lines += (line, line)
            has_edge_weights |= len(words) == 4
        elif words[0] in ("n", "v") and len(words) == 3:
            weighted[line] = words
        elif words[0] in ("d", "x") or (words[0] == "v" and len(words) > 3):
            skipped[words[0]] += 1
        else:
            found = quoted(content.strip())
            raise InputError(f"line {line}: expected 'e U V' or 'n VERTEX WEIGHT', found {found}")
    if size is None:
        raise InputError("the line 'p edge VERTICES EDGES' is missing")
    count, promised = size
    if skipped["d"] or skipped["v"]:  # in a geometric graph, `v` lines hold coordinates
        skipped["v"] += sum(words[0] == "v" for words in weighted.values())
        weighted = {line: words for line, words in weighted.items() if words[0] == "n"}
    for kind, number in (+skipped).items():
        remarks.append(f"Left out {counted(number, f'{kind!r} line')}: {_SKIPPED[kind]}.")
    if has_edge_weights:
        remarks.append("Left out the weights of the edges.")
    pairs = vertex_indices(ends, end_lines, count).reshape(-1, 2)
    # Published files count an edge once or twice, whichever way they list it.
    if promised not in (len(pairs), 2 * len(pairs)) and promised != len(unordered(pairs)):
        cause = f"the 'p' line promises {promised:,} edges, but {len(pairs):,} are listed"
        if promised > len(pairs):
            raise InputError(f"{cause}; if the file is not cut short, correct that line")
        remarks.append(f"Warning: {cause}.")
    elif promised == 2 * len(pairs) > 0:
        remarks.append(
            f"Warning: the 'p' line promises {promised:,} edges, and {len(pairs):,} are listed. "
            "Assumed that it counts each edge in both directions."
        )
    return Edges(count, pairs, _weights(weighted, count, mark, remarks), range(1, count + 1))


def _size(words: list[str], line: int) -> tuple[int, int]:
    if len(words) not in (3, 4) or words[1] in ("cnf", "wcnf"):
        found = quoted(" ".join(words))
        raise InputError(f"line {line}: expected 'p edge VERTICES EDGES', found {found}")
    count, edges = whole(words[-2], line), whole(words[-1], line)
    require_size(count, edges)
    return count, edges


def _weights(
    weighted: dict[int, list[str]], count: int, mark: str | None, remarks: list[str]
) -> Floats | None:
    if not weighted:
        return None
    lines = list(weighted)
    vertices = vertex_indices([words[1] for words in weighted.values()], lines, count)
    values = vertex_weights([words[2] for words in weighted.values()], lines, mark)
    weights = np.ones(count)
    weights[vertices] = values
    for at in np.flatnonzero(weights[vertices] != values)[:1]:
        raise InputError(f"line {lines[at]}: vertex {vertices[at] + 1} has another weight later")
    if missing := count - len(np.unique(vertices)):
        remarks.append(f"Assumed weight 1 for the vertices with no 'n' line: {missing:,}.")
    return weights
