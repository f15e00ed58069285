"""Graph files: tells the formats apart by their content, and hands each to its reader."""

import re
from contextlib import suppress

from wsbench.core import limits
from wsbench.core.errors import InputError, located
from wsbench.readers.adjacency import read_adjacency, read_matrix_market
from wsbench.readers.archives import ZIP_MARK
from wsbench.readers.arrays import read_arrays
from wsbench.readers.dimacs import read_dimacs
from wsbench.readers.edge_list import is_edge_header, read_edge_list
from wsbench.readers.edges import Edges
from wsbench.readers.metis import read_metis
from wsbench.readers.tables import Dialect, read_table, text_table
from wsbench.readers.text import decode_noting

GRAPH_FORMATS = {
    "dimacs": "DIMACS",
    "metis": "METIS",
    "edges": "an edge list",
    "mtx": "Matrix Market",
}
_BANNER = re.compile(r"\s*%+ ?matrixmarket", re.IGNORECASE)
_DIMACS = re.compile(r"^[ \t]*p[ \t]+[a-z]+[ \t]+[0-9]+", re.IGNORECASE | re.MULTILINE)
_DIMACS_EDGE = re.compile(r"^e +[0-9]+ +[0-9]+ *\ne +[0-9]+ +[0-9]+", re.MULTILINE)
_NETWORKX_DATA = re.compile(r" \{[^{}\n]*\}$", re.MULTILINE)


def read_graph(
    data: bytes,
    suffix: str,
    form: str | None,
    variable: str | None,
    dialect: Dialect,
    remarks: list[str],
) -> Edges:
    stated = dialect.header is not None
    if (arrays := read_arrays(data)) is not None:
        remarks.append("Read the file as an adjacency matrix.")
        return read_adjacency(arrays, variable, remarks)
    if data.startswith(ZIP_MARK):
        return read_edge_list(read_table(data, dialect, is_edge_header, remarks), stated, remarks)
    text = decode_noting(data, dialect.encoding, remarks)
    if not text.strip():
        raise InputError("is empty")
    limits.require_at_most(text.count("\n"), limits.CELLS, "lines")
    form = form or _format(text, suffix.lower())
    remarks.append(f"Read the file as {GRAPH_FORMATS[form]} (--format).")
    if form == "mtx":
        return read_matrix_market(text, remarks)
    if form == "edges":
        table = text_table(_NETWORKX_DATA.sub("", text), dialect, is_edge_header, remarks)
        return read_edge_list(table, stated, remarks)
    with located(f"as {GRAPH_FORMATS[form]} (--format)"):
        return (read_dimacs if form == "dimacs" else read_metis)(text, dialect.mark, remarks)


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
