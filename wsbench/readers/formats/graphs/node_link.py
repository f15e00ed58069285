"""Graphs as records of nodes and edges: GraphML, node-link JSON and NetJSON."""

from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError, quoted, unknown
from wsbench.readers.formats.graphs.edges import Edges, require_size
from wsbench.readers.formats.numbers import parse_numbers
from wsbench.readers.formats.structured import Fields, cell_text, flattened, lowered
from wsbench.readers.formats.text import UnknownFormatError
from wsbench.readers.formats.wording import listed

_WEIGHT_NAMES = ("weight", "weights", "w", "node_weight", "properties.weight")
_ENDS = (("source", "target"), ("from", "to"), ("src", "dst"))
_FRAME = {"nodes", "links", "edges", "adjacency", "directed", "multigraph", "type"}


@dataclass(frozen=True)
class NodeLink:
    nodes: list[Fields]  # the names of all fields are in lower case
    edges: list[Fields]
    others: list[str]  # what else the graph holds


def graphs_in_json(document: Any) -> list[Any]:
    """The one graph, or the members of a list of graphs."""
    if isinstance(document, dict):
        fields = lowered(document)
        lists = [] if "nodes" in fields else [fields.get("collection"), fields.get("graphs")]
        document = next((it for it in lists if isinstance(it, list)), [document])
    if not any(isinstance(it, dict) and "nodes" in lowered(it) for it in document):
        raise UnknownFormatError("is JSON, but has no list of 'nodes'")
    return list(document)


def from_json(graph: Any) -> NodeLink:
    fields = lowered(graph) if isinstance(graph, dict) else {}
    present = [name for name in ("links", "edges", "adjacency") if name in fields]
    if len(present) != 1 or not all(isinstance(fields.get(it), list) for it in ("nodes", *present)):
        raise InputError("expected a list of 'nodes', and one list of 'links' or 'edges'")
    nodes = [_record(node) for node in fields["nodes"]]
    if present != ["adjacency"]:
        edges = [_edge(edge) for edge in fields[present[0]]]
    elif len(lists := fields["adjacency"]) == len(nodes) and all(type(it) is list for it in lists):
        edges = [
            {"source": node.get("id"), "target": other.pop("id", None), **other}
            for node, others in zip(nodes, lists, strict=True)
            for other in map(_record, others)
        ]
    else:
        raise InputError("adjacency: expected one list of neighbours per node")
    return NodeLink(nodes, edges, [name for name in fields if name not in _FRAME and fields[name]])


def _record(node: Any) -> Fields:
    return lowered(dict(flattened(node))) if isinstance(node, dict) else {"id": node}


def _edge(edge: Any) -> Fields:
    if isinstance(edge, list):
        return dict(zip(("source", "target", "third entry"), edge, strict=False))
    return _record(edge)


def graphs_in_graphml(root: Element) -> list[NodeLink]:
    if root.tag != "graphml" or not (graphs := root.findall("graph")):
        raise UnknownFormatError("is XML, but holds no GraphML graph")
    if root.find(".//hyperedge") is not None:
        raise InputError("has hyperedges, which a conflict graph cannot hold")
    names, defaults = {}, {}
    for key in root.findall("key"):
        about: dict[str, str] = lowered(key.attrib)
        name = names[about.get("id", "")] = about.get("attr.name", about.get("id", "")).lower()
        if (default := key.find("default")) is not None and about.get("for") in (
            "node",
            "all",
            None,
        ):
            defaults[name] = default.text

    def record(element: Element) -> Fields:
        keys = [(str(lowered(it.attrib).get("key")), it.text) for it in element.findall("data")]
        return {names.get(key, key.lower()): text for key, text in keys} | lowered(element.attrib)

    return [
        NodeLink(
            [defaults | record(node) for node in graph.iter("node")],
            [record(edge) for edge in graph.iter("edge")],
            [name for name in record(graph) if name not in ("id", "edgedefault")]
            + ["the nesting of graphs inside nodes"] * (graph.find("node/graph") is not None),
        )
        for graph in graphs
    ]


def node_link_edges(graph: NodeLink, weight_name: str | None, remarks: list[str]) -> Edges:
    require_size(len(graph.nodes), len(graph.edges))
    fields = list(dict.fromkeys(name for node in graph.nodes for name in node))
    identity = next((name for name in ("id", "name") if name in fields), None)
    labels = [
        cell_text(node.get(identity) if identity else at) for at, node in enumerate(graph.nodes)
    ]
    numbers: dict[str, int] = {}
    for index, label in enumerate(labels):
        if not label or numbers.setdefault(label, index) != index:
            cause = f"repeats the id {quoted(label)}" if label else "has no id"
            raise InputError(f"node {index} (counting from 0): {cause}")
    keys = next((it for it in _ENDS if graph.edges and it[0] in graph.edges[0]), _ENDS[0])
    ends = [edge.get(key) for edge in graph.edges for key in keys]
    names = list(map(cell_text, ends))
    if ends and all(type(end) is int for end in ends) and not numbers.keys() & names:
        remarks.append("Took the ends of the edges as places in the list of nodes, from 0.")
        numbers = {str(index): index for index in range(len(labels))}
    pairs = np.array([numbers.get(name, -1) for name in names], dtype=np.int64)
    for at in np.flatnonzero(pairs < 0)[:1].tolist():
        raise InputError(
            f"edge {at // 2} (counting from 0): its {keys[at % 2]} {quoted(names[at])} is no node"
        )
    weight = _weight_field(fields, weight_name)
    edge_fields = dict.fromkeys(name for edge in graph.edges for name in edge)
    for owner, unused in (
        ("the nodes (--weights)", [name for name in fields if name not in (identity, weight)]),
        ("the edges", [name for name in edge_fields if name not in keys]),
        ("the graph", graph.others),
    ):
        if unused:
            remarks.append(f"Left out these fields of {owner}: {listed(unused, 40)}.")
    weights = None if weight is None else _weights(graph.nodes, weight, labels, remarks)
    return Edges(len(labels), pairs.reshape(-1, 2), weights, labels)


def _weight_field(fields: list[str], chosen: str | None) -> str | None:
    if chosen is None:
        return next((name for name in _WEIGHT_NAMES if name in fields), None)
    if chosen.lower() not in (*fields, "none"):
        raise unknown("field of the nodes", chosen, fields[:40])
    return None if chosen.lower() == "none" else chosen.lower()


def _weights(nodes: list[Fields], field: str, labels: list[str], remarks: list[str]) -> Floats:
    def place(index: int) -> str:
        return f"node {quoted(labels[index])}, {field}"

    weights = parse_numbers([cell_text(it.get(field)) for it in nodes], place, may_be_empty=True)
    for at in np.flatnonzero(weights < 0)[:1].tolist():
        raise InputError(f"{place(at)}: the weight {weights[at]:g} is negative")
    remarks.append(f"Took the weights from the nodes' field {quoted(field)} (--weights).")
    if missing := [labels[at] for at in np.flatnonzero(np.isnan(weights))]:
        remarks.append(f"Assumed weight 1 for the nodes that have none: {listed(missing)}.")
    return np.nan_to_num(weights, nan=1.0)
