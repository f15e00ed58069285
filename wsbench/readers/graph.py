"""Graphs, from a file in any format."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from wsbench.core.errors import InputError
from wsbench.readers.contents import TABLES, Contents, listing_formats
from wsbench.readers.formats.arrays.choosing import ArrayChoice
from wsbench.readers.formats.graphs.edges import Edges
from wsbench.readers.formats.graphs.reading import GraphReader, graph_readers
from wsbench.readers.formats.tables.reading import Dialect
from wsbench.readers.formats.text import read_unpacked

_FORMATS = (
    "DIMACS, METIS, edge lists, adjacency lists, graph6, GraphML, node-link JSON, and adjacency "
    f"matrices in Matrix Market, {TABLES}"
)


@dataclass(frozen=True)
class GraphOptions:
    form: str | None = None  # a key of GRAPH_FORMATS; None leaves it to detection
    arrays: ArrayChoice = ArrayChoice()
    dialect: Dialect = Dialect()


def read_graphs(path: Path, options: GraphOptions) -> Contents[Edges]:
    remarks: list[str] = []
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    with listing_formats(_FORMATS):
        readers = graph_readers(
            read_unpacked(path), suffix, options.form, options.arrays, options.dialect, remarks
        )
    if not readers:
        raise InputError("holds no graph")
    return Contents([partial(_read, reader) for reader in readers], "graph", remarks, {})


def _read(reader: GraphReader, remarks: list[str]) -> Edges:
    with listing_formats(_FORMATS):
        return reader(remarks)
