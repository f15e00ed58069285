"""Graph files: tells the formats apart by their content, and hands each to its reader."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from wsbench.core import limits
from wsbench.core.errors import InputError, located
from wsbench.readers.formats.archives import ZIP_MARK
from wsbench.readers.formats.arrays import read_variables
from wsbench.readers.formats.arrays.choosing import ArrayChoice
from wsbench.readers.formats.graphs import adjacency_list, graph6, networkx_text, node_link
from wsbench.readers.formats.graphs.adjacency import graphs_in_arrays, read_matrix_market
from wsbench.readers.formats.graphs.counts import commented_counts
from wsbench.readers.formats.graphs.dimacs import read_dimacs
from wsbench.readers.formats.graphs.edge_list import is_edge_header
from wsbench.readers.formats.graphs.edges import Edges, require_size
from wsbench.readers.formats.graphs.graph_tables import graph_in_table, graph_in_text
from wsbench.readers.formats.graphs.metis import read_metis
from wsbench.readers.formats.numbers import is_digits
from wsbench.readers.formats.structured import is_json, is_xml, parse_json_value, parse_xml
from wsbench.readers.formats.tables.reading import Dialect, read_table, refuse_octave_text
from wsbench.readers.formats.text import UnknownFormatError, decode_noting
from wsbench.readers.formats.wording import listed

GraphReader = Callable[[list[str]], Edges]  # reads one graph of a file, and adds its remarks

GRAPH_FORMATS = {
    "dimacs": "DIMACS",
    "metis": "METIS",
    "edges": "an edge list",
    "adjlist": "an adjacency list",
    "matrix": "an adjacency matrix",
    "mtx": "Matrix Market",
    "graph6": "graph6",
    "graphml": "GraphML",
    "json": "node-link JSON",
}
_SUFFIXES = {
    **dict.fromkeys((".clq", ".col", ".dimacs"), "dimacs"),
    **dict.fromkeys((".graph", ".metis"), "metis"),
    **dict.fromkeys((".g6", ".graph6"), "graph6"),
    ".adjlist": "adjlist",
}
_FLAGS = re.IGNORECASE | re.MULTILINE
_BANNER = re.compile(r"\s*%+ ?matrixmarket", re.IGNORECASE)
_DIMACS = re.compile(
    r"^[ \t]*p(?:[ \t]+[a-z]+[ \t]+|[,;|] ?(?:edges?|col)[,;|] ?[0-9]+[,;|] ?)[0-9]", _FLAGS
)
_DIMACS_EDGE = re.compile(r"^e +[0-9]+ +[0-9]+ *\ne +[0-9]+ +[0-9]+", re.MULTILINE)
_GRAPH_PER_LINE = re.compile(r"(?:[0-9]+ ){4,}+(?:weights?|labels?|output) [0-9]")
_OTHER_FORMATS = {
    "GML": re.compile(r"^[ \t]*graph\s*\[", _FLAGS),
    "DOT": re.compile(r"^[ \t]*(?:strict +)?(?:di)?graph\b[^{\n]*\n?\{", _FLAGS),
    "Pajek": re.compile(r"^\*(?:vertices|edges|arcs)\b", _FLAGS),
    "LEDA": re.compile(r"^LEDA\.GRAPH", _FLAGS),
    "TSPLIB": re.compile(r"^DIMENSION *:", _FLAGS),
    "UCINET": re.compile(r"\Adl\s+n *=", _FLAGS),
    "sparse6 or digraph6": re.compile(r"\A(?:>>(?:sparse|digraph)6<<|[:&][?-~]+$)", _FLAGS),
}


def graph_readers(
    data: bytes,
    suffix: str,
    form: str | None,
    choice: ArrayChoice,
    dialect: Dialect,
    remarks: list[str],
) -> list[GraphReader]:
    """A reader for each graph of the file, so that a damaged one does not stop the others."""
    if (found := read_variables(data)) is not None:
        return graphs_in_arrays(found, choice, remarks)
    if data.startswith(ZIP_MARK):
        table = read_table(data, dialect, is_edge_header, remarks)
        return [partial(graph_in_table, table, form, dialect)]
    text = decode_noting(data, dialect.encoding, remarks)
    if not text.strip():
        raise InputError("is empty")
    limits.require_at_most(text.count("\n"), limits.CELLS, "lines")
    form = form or _marked_format(text, suffix.lower())
    if choice.weights not in (None, "none") and form not in ("graphml", "json"):
        raise InputError("--weights names an array or a field of the nodes, and this file has none")
    if form in (None, "edges", "matrix", "adjlist"):
        return [partial(_unmarked, text, form, dialect)]
    assert form is not None
    remarks.append(f"Read the file as {GRAPH_FORMATS[form]} (--format).")
    if form == "graph6":
        return [partial(graph6.read_graph6, *line) for line in graph6.graph6_lines(text).items()]
    if form == "graphml":
        graphs = node_link.graphs_in_graphml(parse_xml(text))
        return [partial(node_link.node_link_edges, graph, choice.weights) for graph in graphs]
    if form == "json":
        documents = node_link.graphs_in_json(parse_json_value(text))
        return [partial(_from_json, document, choice.weights) for document in documents]
    if form == "mtx":
        return [partial(read_matrix_market, text)]
    return [partial(_numbered, text, form, dialect)]


def _marked_format(text: str, suffix: str) -> str | None:
    """The format, if the file's content or name states it."""
    if _BANNER.match(text):
        return "mtx"
    if graph6.is_graph6(text) or _SUFFIXES.get(suffix) == "graph6":
        return "graph6"
    if is_xml(text) or is_json(text):
        return "graphml" if is_xml(text) else "json"
    if _DIMACS.search(text) or _DIMACS_EDGE.search(text):
        return "dimacs"
    for name, mark in _OTHER_FORMATS.items():
        if mark.search(text, endpos=4096):
            raise UnknownFormatError(f"is in the {name} format")
    if _GRAPH_PER_LINE.match(text):
        raise UnknownFormatError("holds one whole graph per line, as some training sets do")
    refuse_octave_text(text)
    return "adjlist" if adjacency_list.NETWORKX_HEAD.match(text) else _SUFFIXES.get(suffix)


def _from_json(document: object, weights: str | None, remarks: list[str]) -> Edges:
    return node_link.node_link_edges(node_link.from_json(document), weights, remarks)


def _numbered(text: str, form: str, dialect: Dialect, remarks: list[str]) -> Edges:
    if (
        form == "dimacs"
        and (line := _DIMACS.search(text))
        and (mark := re.search("[,;|]", line[0]))
    ):
        text = text.replace(mark[0], " ")  # as a spreadsheet saves it
    with located(f"as {GRAPH_FORMATS[form]} (--format)"):
        return (read_dimacs if form == "dimacs" else read_metis)(text, dialect.mark, remarks)


def _unmarked(text: str, form: str | None, dialect: Dialect, remarks: list[str]) -> Edges:
    """Lines of vertices, which only their shape tells apart."""
    text, with_attributes, keys = networkx_text.split_attributes(text)
    if keys:
        remarks.append(f"Left out the attributes of the edges: {listed(keys)}.")
    text = networkx_text.hide_tuples(text)
    if form is None and not with_attributes and not commented_counts(text):
        form = _shaped_format(text)
    if form == "metis":
        remarks.append("Read the file as METIS (--format).")
        return _numbered(text, form, dialect, remarks)
    if form == "adjlist":
        remarks.append("Read the file as an adjacency list (--format).")
        edges = adjacency_list.read_adjacency_list(text, with_attributes, remarks)
    else:
        edges = graph_in_text(text, form, dialect, bool(with_attributes), remarks)
    return networkx_text.show_tuples(edges)


def _shaped_format(text: str) -> str | None:
    # An edge list hardly ever has METIS's counts and its symmetry by chance.
    with suppress(InputError):
        if len(read_metis(text, None, []).pairs):
            return "metis"
    top = list(adjacency_list.rows_of_words(text, 200).values())
    # METIS has two to four counts, and then vertices from 1 on lines of any length.
    counted = bool(top) and 2 <= len(top[0]) <= 4 and all(map(is_digits, top[0]))
    like_metis = counted and all("0" not in row for row in top[1:])
    if len({row[0] for row in top}) == len(top) and any(len(row) != 2 for row in top):
        rows = adjacency_list.rows_of_words(text)
        if adjacency_list.is_adjacency_list(rows):
            if like_metis and len(rows) <= int(top[0][0]):
                require_size(int(top[0][0]), 0)
                raise InputError(
                    "may be an adjacency list, or a METIS file that is cut short; "
                    "give --format adjlist or --format metis"
                )
            return "adjlist"
    widths = {len(row) for row in top[1:] if all(map(is_digits, row))}
    return "metis" if like_metis and (len(widths) > 2 or 1 in widths) else None
