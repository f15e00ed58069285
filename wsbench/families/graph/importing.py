"""A conflict graph from a graph file."""

from typing import Annotated

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Ints, pair_matrix, unordered
from wsbench.core.importer import Importer
from wsbench.core.schema import Record, about
from wsbench.families.graph.instance import GraphInstance
from wsbench.readers.formats.graphs.edges import Edges
from wsbench.readers.formats.wording import counted


class ConflictSettings(Record, frozen=True):
    complement: Annotated[
        bool, about("swap edges and non-edges. Use it for a maximum-clique benchmark")
    ] = False


def conflict_graph(found: Edges, settings: ConflictSettings, remarks: list[str]) -> GraphInstance:
    proper = found.pairs[found.pairs[:, 0] != found.pairs[:, 1]]
    edges = unordered(proper)
    vertices = counted(found.count, "vertex", "vertices")
    remarks.append(f"{vertices} and {counted(len(edges), 'edge')} read.")
    if loops := len(found.pairs) - len(proper):
        remarks.append(f"Left out {counted(loops, 'edge')} from a vertex to itself.")
    if repeats := len(proper) - len(edges):
        remarks.append(f"Left out {counted(repeats, 'repeat')} of an edge, in either direction.")
    if settings.complement:
        edges = _complement(edges, found.count)
        remarks.append(f"Took the complement, which has {counted(len(edges), 'edge')}.")
    limits.require_at_most(len(edges), limits.IMPORTED_EDGES, "edges")
    if found.weights is None:
        remarks.append("Assumed a weight of 1 for each vertex.")
    return GraphInstance(
        weights=np.ones(found.count) if found.weights is None else found.weights,
        edges=edges,
        labels=tuple(map(str, found.labels)) if found.labels else None,
    )


def _complement(edges: Ints, count: int) -> Ints:
    absent = count * (count - 1) // 2 - len(edges)
    limits.require_at_most(absent, limits.IMPORTED_EDGES, "edges of the complement")
    return np.argwhere(np.triu(~pair_matrix(edges, count), 1))


FROM_GRAPH = Importer(ConflictSettings, conflict_graph, is_default=True)
