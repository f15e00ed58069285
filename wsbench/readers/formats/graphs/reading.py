"""Graph files: tells the formats apart by their content, and hands each to its reader."""

import dataclasses
import re
from contextlib import suppress

from wsbench.core import limits
from wsbench.core.errors import InputError, located
from wsbench.readers.formats.archives import ZIP_MARK
from wsbench.readers.formats.arrays import read_variables
from wsbench.readers.formats.graphs.adjacency import read_adjacency, read_matrix_market
from wsbench.readers.formats.graphs.dimacs import read_dimacs
from wsbench.readers.formats.graphs.edge_list import is_edge_header, read_edge_list
from wsbench.readers.formats.graphs.edges import Edges
from wsbench.readers.formats.graphs.metis import read_metis
from wsbench.readers.formats.tables.reading import Dialect, read_table, text_table
from wsbench.readers.formats.text import decode_noting

GRAPH_FORMATS = {
    "dimacs": "DIMACS",
    "metis": "METIS",
    "edges": "an edge list",
    "mtx": "Matrix Market",
}
_BANNER = re.compile(r"\s*%+ ?matrixmarket", re.IGNORECASE)
_DIMACS = re.compile(r"^[ \t]*p[ \t]+[a-z]+[ \t]+[0-9]+", re.IGNORECASE | re.MULTILINE)
_DIMACS_EDGE = re.compile(r"^e +[0-9]+ +[0-9]+ *\ne +[0-9]+ +[0-9]+", re.MULTILINE)
_COUNTS_OVER_WEIGHTS = re.compile(r" *[0-9]+ +[0-9]+ *\n *[0-9]+ +[0-9]+ +-?[0-9]")
_SNAP_EDGES = re.compile(r"^# Nodes: [0-9]+ Edges: ([0-9]{1,18})", re.MULTILINE)
_NETWORKX_DATA = re.compile(r" \{[^{}\n]*\}$", re.MULTILINE)


def read_graph(
    data: bytes,
    suffix: str,
    form: str | None,
    variable: str | None,
    dialect: Dialect,
    remarks: list[str],
) -> Edges:
    if (arrays := read_variables(data)) is not None:
        remarks.append("Read the file as an adjacency matrix.")
        return read_adjacency(arrays, variable, remarks)
    if data.startswith(ZIP_MARK):
        table = read_table(data, dialect, is_edge_header, remarks)
        return read_edge_list(table, dialect.header is not None, remarks)
    text = decode_noting(data, dialect.encoding, remarks)
    if not text.strip():
        raise InputError("is empty")
    limits.require_at_most(text.count("\n"), limits.CELLS, "lines")
    form = form or _format(text, suffix.lower())
    remarks.append(f"Read the file as {GRAPH_FORMATS[form]} (--format).")
    if form == "mtx":
        return read_matrix_market(text, remarks)
    if form == "edges":
        return _edge_list(_NETWORKX_DATA.sub("", text), dialect, remarks)
    with located(f"as {GRAPH_FORMATS[form]} (--format)"):
        return (read_dimacs if form == "dimacs" else read_metis)(text, dialect.mark, remarks)


def _edge_list(text: str, dialect: Dialect, remarks: list[str]) -> Edges:
    if dialect.header is None and _COUNTS_OVER_WEIGHTS.match(text):
        dialect = dataclasses.replace(dialect, header=True)
    table = text_table(text, dialect, is_edge_header, remarks)
    if (stated := _SNAP_EDGES.search(text, endpos=4096)) and len(table.rows) < int(stated[1]):
        remarks.append(
            f"Warning: a comment states {int(stated[1]):,} edges, but {len(table.rows):,} follow."
        )
    return read_edge_list(table, dialect.header is not None, remarks)


def _format(text: str, suffix: str) -> str:
    if _BANNER.match(text):
        return "mtx"
    if _DIMACS.search(text) or _DIMACS_EDGE.search(text) or suffix in (".clq", ".col", ".dimacs"):
        return "dimacs"
    if suffix in (".graph", ".metis"):
        return "metis"
    if text.lstrip().startswith(("{", "<")):
        raise InputError("is JSON or XML; expected DIMACS, METIS, an edge list or a matrix")
    # An edge list hardly ever has METIS's counts and its symmetry by chance.
    with suppress(InputError):
        if len(read_metis(text, None, []).pairs):
            return "metis"
    rows = [line.split() for line in text.split("\n", 200)[:200]]
    widths = {len(row) for row in rows if row and "".join(row).isdigit()}
    return "metis" if len(widths) > 2 or (1 in widths and len(rows[0]) > 1) else "edges"
