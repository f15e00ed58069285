"""A conflict graph from a graph file."""

from pathlib import Path

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Ints, pair_matrix, unordered
from wsbench.core.errors import located
from wsbench.families.graph.instance import GraphInstance
from wsbench.readers.formats.graphs.reading import read_graph
from wsbench.readers.formats.tables.reading import Dialect
from wsbench.readers.formats.text import read_bytes
from wsbench.readers.formats.wording import counted
from wsbench.readers.importers.imported import Imported, imported


def import_graph(
    path: Path,
    dialect: Dialect,
    complement: bool = False,
    form: str | None = None,
    variable: str | None = None,
) -> Imported[GraphInstance]:
    remarks: list[str] = []
    with located(path):
        found = read_graph(read_bytes(path), path.suffix, form, variable, dialect, remarks)
        proper = found.pairs[found.pairs[:, 0] != found.pairs[:, 1]]
        edges = unordered(proper)
        vertices = counted(found.count, "vertex", "vertices")
        remarks.append(f"{vertices} and {counted(len(edges), 'edge')} read.")
        if loops := len(found.pairs) - len(proper):
            remarks.append(f"Left out {counted(loops, 'edge')} from a vertex to itself.")
        if repeats := len(proper) - len(edges):
            remarks.append(
                f"Left out {counted(repeats, 'repeat')} of an edge, in either direction."
            )
        if complement:
            edges = _complement(edges, found.count)
            remarks.append(f"Took the complement, which has {counted(len(edges), 'edge')}.")
        limits.require_at_most(len(edges), limits.IMPORTED_EDGES, "edges")
    if found.weights is None:
        remarks.append("Assumed a weight of 1 for each vertex.")
    instance = GraphInstance(
        weights=np.ones(found.count) if found.weights is None else found.weights,
        edges=edges,
        labels=tuple(map(str, found.labels)) if found.labels else None,
    )
    origin = {"importer": "graph", "parameters": {"complement": complement}}
    return imported(instance, path, origin, remarks)


def _complement(edges: Ints, count: int) -> Ints:
    absent = count * (count - 1) // 2 - len(edges)
    limits.require_at_most(absent, limits.IMPORTED_EDGES, "edges of the complement")
    return np.argwhere(np.triu(~pair_matrix(edges, count), 1))
