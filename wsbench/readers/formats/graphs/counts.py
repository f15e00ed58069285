"""What an edge list says about its own size: in a first line, or in a comment."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wsbench.core.arrays import Ints, unordered
from wsbench.core.errors import InputError
from wsbench.readers.formats.graphs.edges import Edges, require_size

_GAP, _COUNT = r"[ \t,;|]+", r"([0-9]{1,18})"
_KONECT = re.compile(
    rf"^%[ \t,;|]*(sym|asym|bip)\b.*(?:\s+%[ \t,;|]*{_COUNT}{_GAP}{_COUNT}{_GAP}{_COUNT})?",
    re.IGNORECASE | re.MULTILINE,
)
_NODES = "(?:nodes|vertices)"
_STATED = re.compile(  # `# Nodes: 5 Edges: 4` is SNAP's
    rf"^[#%][ \t,;|]*(?:{_NODES}[ \t,;|:=]+{_COUNT}{_GAP}edges[ \t,;|:=]+{_COUNT}"
    rf"|{_COUNT}{_GAP}{_NODES}{_GAP}{_COUNT}{_GAP}edges)",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass(frozen=True)
class Counts:
    source: str  # where they stand, for the user
    edges: int | None = None
    vertices: int = 0
    sides: tuple[int, int] | None = None  # of a bipartite graph, each of which is numbered from 1
    binding: bool = True  # whether a vertex beyond the count is an error


def commented_counts(text: str) -> Counts | None:
    if found := _KONECT.search(text, endpos=4096):
        edges, left, right = (int(count or 0) for count in found.groups()[1:])
        sides = (left, right) if found[1].lower() == "bip" else None
        return Counts(
            "the KONECT comment", edges or None, max(left, right), sides, binding=edges > 0
        )
    if found := _STATED.search(text, endpos=4096):
        vertices, edges = (int(count) for count in found.groups() if count)
        return Counts("the comment", edges, vertices, binding=False)
    return None


def first_line_counts(numbers: Sequence[int]) -> Counts:
    """`VERTICES EDGES`, or `ROWS COLUMNS ENTRIES` as in Matrix Market."""
    if len(numbers) == 1:
        raise InputError(
            f"begins with the single number {numbers[0]:,}, which may count vertices or edges. "
            "Write both counts in that line, as 'VERTICES EDGES', or give --format adjlist"
        )
    if len(numbers) == 3 and numbers[0] != numbers[1]:
        raise InputError("begins with three numbers; expected 'VERTICES EDGES' above the edges")
    return Counts("the first line", numbers[-1], numbers[0])


def require_listed(counts: Counts, listed: int) -> None:
    if counts.edges and listed < counts.edges and (counts.binding or 2 * listed != counts.edges):
        raise InputError(
            f"{counts.source} promises {counts.edges:,} edges, but {listed:,} follow; "
            "if the file is not cut short, correct that line"
        )


def lists_vertices_first(first_ends: Ints, vertices: int, edges: int) -> bool:
    """Whether the rows are one per vertex, in order, and then one per edge."""
    if len(first_ends) != vertices + edges or vertices < 3:
        return False
    return first_ends[0] <= 1 and bool((np.diff(first_ends[:vertices]) == 1).all())


def counted_edges(ends: Ints, counts: Counts, remarks: list[str]) -> Edges | None:
    """With the vertices that no edge names, as each adds to the optimum; None if none are known."""
    if counts.sides:
        return _two_sided(ends, counts.sides, remarks)
    if counts.edges is not None and len(ends) not in (counts.edges, 2 * counts.edges):
        cause = f"{counts.source} promises {counts.edges:,} edges, but {len(ends):,} rows follow"
        if len(ends) == counts.vertices + counts.edges and counts.binding:
            raise InputError(f"{cause}; if the first {counts.vertices:,} are vertices, delete them")
        if len(unordered(ends % 2**31)) != counts.edges:
            remarks.append(f"Warning: {cause}.")
    named = len(np.unique(ends))
    if ends.max() > counts.vertices or (named >= counts.vertices and not counts.binding):
        if named > counts.vertices and counts.binding:
            raise InputError(
                f"{counts.source} promises {counts.vertices:,} vertices, "
                f"but the edges name {named:,}"
            )
        if named < counts.vertices:
            remarks.append(
                f"Warning: {counts.source} promises {counts.vertices:,} vertices, but the edges "
                f"name only {named:,}. The others are left out, as their numbers are unknown."
            )
        return None
    first = int(ends.min() > 0)
    count = max(counts.vertices, int(ends.max()) + 1 - first)
    require_size(count, len(ends))
    remarks.append(f"Took {counts.source} as the counts of vertices, from {first}, and of edges.")
    return Edges(count, ends - first, labels=range(first, first + count))


def _two_sided(ends: Ints, sides: tuple[int, int], remarks: list[str]) -> Edges:
    first = int(ends.min() > 0)
    left, right = np.maximum(sides, ends.max(axis=0) + 1 - first).tolist()
    require_size(left + right, len(ends))
    remarks.append(
        f"Took the graph as bipartite, since its comment says 'bip': column 1 numbers the {left:,} "
        f"left vertices, and column 2 the {right:,} right ones."
    )
    sizes = {"left": left, "right": right}
    labels = [f"{side} {at + first}" for side, size in sizes.items() for at in range(size)]
    return Edges(left + right, ends - first + (0, left), labels=labels)
