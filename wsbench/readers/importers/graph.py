"""A conflict graph from a graph file."""

from functools import partial
from pathlib import Path

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Ints, pair_matrix, unordered
from wsbench.core.errors import InputError
from wsbench.families.graph.instance import GraphInstance
from wsbench.readers.formats.arrays.choosing import ArrayChoice
from wsbench.readers.formats.graphs.reading import GraphReader, read_graphs
from wsbench.readers.formats.tables.reading import Dialect
from wsbench.readers.formats.text import read_unpacked
from wsbench.readers.formats.wording import counted
from wsbench.readers.importers.imported import TABLES, Imported, listing_formats

_FORMATS = (
    "DIMACS, METIS, edge lists, adjacency lists, graph6, GraphML, node-link JSON, and adjacency "
    f"matrices in Matrix Market, {TABLES}"
)


def import_graph(
    path: Path,
    dialect: Dialect,
    choice: ArrayChoice,
    complement: bool = False,
    form: str | None = None,
) -> Imported:
    remarks: list[str] = []
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    with listing_formats(_FORMATS):
        readers = read_graphs(read_unpacked(path), suffix, form, choice, dialect, remarks)
    if not readers:
        raise InputError("holds no graph")
    builders = [partial(_conflict_graph, reader, complement) for reader in readers]
    origin = {"importer": "graph", "parameters": {"complement": complement}}
    return Imported(builders, origin, remarks, "graph")


def _conflict_graph(reader: GraphReader, complement: bool, remarks: list[str]) -> GraphInstance:
    with listing_formats(_FORMATS):
        found = reader(remarks)
    proper = found.pairs[found.pairs[:, 0] != found.pairs[:, 1]]
    edges = unordered(proper)
    vertices = counted(found.count, "vertex", "vertices")
    remarks.append(f"{vertices} and {counted(len(edges), 'edge')} read.")
    if loops := len(found.pairs) - len(proper):
        remarks.append(f"Left out {counted(loops, 'edge')} from a vertex to itself.")
    if repeats := len(proper) - len(edges):
        remarks.append(f"Left out {counted(repeats, 'repeat')} of an edge, in either direction.")
    if complement:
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
