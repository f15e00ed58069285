"""Graphs as other programs write them, checked against the graph that was written."""

import gzip
import json

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from tests.readers.fuzzing import saved


def written(write, **options):
    return lambda graph: saved(lambda file: write(graph, file, **options))


def edges_of(instance):
    return {frozenset((instance.labels[a], instance.labels[b])) for a, b in instance.edges}


WRITERS = {
    "edge list": written(nx.write_edgelist),
    "bare edge list": written(nx.write_edgelist, data=False),
    "comma edge list": written(nx.write_edgelist, delimiter=","),
    "weighted edge list": written(nx.write_weighted_edgelist, delimiter="\t"),
    "adjacency list": written(nx.write_adjlist),
    "comma adjacency list": written(nx.write_adjlist, delimiter=","),
    "bare adjacency list": lambda graph: "\n".join(nx.generate_adjlist(graph)),
    "multi-line list": written(nx.write_multiline_adjlist),
    "graphml": written(nx.write_graphml),
    "node-link": lambda graph: json.dumps(nx.node_link_data(graph)),
    "older node-link": lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
    "adjacency json": lambda graph: json.dumps(nx.adjacency_data(graph)),
}
GRAPHS = {
    "random": nx.gnp_random_graph(30, 0.1, seed=2),
    "grid": nx.grid_2d_graph(3, 4),
    "nested tuples": nx.line_graph(nx.grid_2d_graph(2, 3)),
    "named": nx.relabel_nodes(nx.cycle_graph(4), dict(enumerate(["north", "süd", "e", "w"]))),
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("kind", GRAPHS)
def test_what_networkx_writes(run_import, kind, writer):
    graph = GRAPHS[kind].copy()
    nx.set_edge_attributes(graph, 0.5, "weight")
    found, _ = run_import("graph", WRITERS[writer](graph))
    assert edges_of(found) == {frozenset(map(str, edge)) for edge in graph.edges}
    if "edge list" not in writer:
        assert sorted(found.labels) == sorted(map(str, graph))


@pytest.mark.parametrize("writer", ["graphml", "node-link"])
def test_weights_of_nodes(run_import, writer):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: 0.25, 2: 7}, "weight")
    nx.set_node_attributes(graph, 3, "queue")
    found, said = run_import("graph", WRITERS[writer](graph))
    assert found.weights.tolist() == [0.25, 1, 7]
    assert "(--weights): queue" in said
    found, _ = run_import("graph --weights queue", WRITERS[writer](graph))
    assert found.weights.tolist() == [3, 3, 3]


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("size", [2, 7, 28, 60, 63, 130])
def test_graph6(run_import, refusal, size, header):
    graph = nx.gnp_random_graph(size, 0.3, seed=size)
    content = nx.to_graph6_bytes(graph, header=header)
    found, _ = run_import("graph", content)
    assert (len(found.weights), found.edges.tolist()) == (size, sorted(map(sorted, graph.edges)))
    assert "line 1" in refusal("graph", content[:-2], "cut.g6")


PATH = np.eye(4, k=1, dtype=int) + np.eye(4, k=-1, dtype=int)
ROWS = "0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n"
WEIGHTS = [5, 0.5, 2, 8]
PARTS = scipy.sparse.csr_array(PATH)
WEIGHTED = {
    "mat": saved(scipy.io.savemat, {"adj": scipy.sparse.csc_array(PATH), "weights": WEIGHTS}),
    "struct": saved(scipy.io.savemat, {"g": {"A": PATH, "w": np.c_[WEIGHTS]}}),
    "npz": saved(lambda file: np.savez(file, adj=PATH, node_weights=WEIGHTS, name="path")),
    "sparse npz": saved(
        lambda file: np.savez(
            file,
            weights=WEIGHTS,
            **{f"adj_{it}": getattr(PARTS, it) for it in ("data", "indices", "indptr", "shape")},
        )
    ),
    "weights in a line": f"4\n5 0.5 2 8\n{ROWS}",
    "weights in a column": f"4 3\n5\n0.5\n2\n8\n{ROWS}",
    "dimacs in gzip": gzip.compress(
        b"p edge 4 3\nv 1 5\nv 2 .5\nv 3 2\nv 4 8\ne 1 2\ne 2 3\ne 3 4"
    ),
}
UNWEIGHTED = {
    "count": f"4\n{ROWS}",
    "counts": f"4 3\n{ROWS}".replace(" ", ";"),
    "sides": f"# a path\n4 4\n{ROWS}",
    "pandas": ",0,1,2,3\n0,0,1,0,0\n1,1,0,1,0\n2,0,1,0,1\n3,0,0,1,0\n",
    "values": ROWS.replace("1", "7"),
    "coordinates": "p edge 4 3\nd 2 L2\nv 1 5 1\nv 2 9\ne 1 2\ne 2 3\ne 3 4\n",
    "konect": "% sym unweighted\n% 3 4 4\n1 2\n2 3\n3 4\n",
    "no banner": "4 4 3\n1 2\n2 3\n3 4\n",
    "colons": "1: 2\n2: 1 3\n3: 2 4\n4: 3\n",
    "d3": json.dumps({"nodes": [{"name": n} for n in "abcd"], "links": [[0, 1], [1, 2], [2, 3]]}),
}


@pytest.mark.parametrize("form", [*WEIGHTED, *UNWEIGHTED])
def test_a_path(run_import, form):
    found, _ = run_import("graph", (WEIGHTED | UNWEIGHTED)[form])
    assert found.edges.tolist() == [[0, 1], [1, 2], [2, 3]]
    assert found.weights.tolist() == (WEIGHTS if form in WEIGHTED else [1] * 4)


def test_an_unused_array_is_named_and_can_be_chosen(run_import):
    content = saved(lambda file: np.savez(file, adj=PATH, queues=WEIGHTS))
    assert "other variables: queues" in run_import("graph", content).said
    assert run_import("graph --weights queues", content).instance.weights.tolist() == WEIGHTS


@pytest.mark.parametrize("version", ["4", "5"])
def test_a_large_sparse_matrix_stays_sparse(run_import, version):
    matrix = scipy.sparse.eye_array(20_000, k=1, format="csc")
    content = saved(lambda file: scipy.io.savemat(file, {"A": matrix}, format=version))
    assert len(run_import("graph", content).instance.edges) == 19_999


def test_the_two_sides_of_a_konect_graph(run_import):
    found, _ = run_import("graph", "% bip unweighted\n% 3 2 3\n1 1\n1 2\n2 2\n")
    assert (len(found.weights), found.edges.tolist()) == (5, [[0, 2], [0, 3], [1, 3]])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n1\n0\n1\n", "cut short"),
        ("% bip unweighted\n% 3 2 3\n1 1\n1 2\n", "cut short"),
        (f"4 3\n{ROWS}"[:-8], "4 rows, but 3 follow"),
        (f"4\n1 1 1 1\n{ROWS}"[:-8], "cut short"),
        (WRITERS["adjacency list"](nx.path_graph(5))[:-2], "cut short"),
        ("3 2\n0\t10\t30\n1\t50\t70\n2\t90\t20\n0\t1\t62\n0\t2\t79\n", "are vertices"),
        ("3 2\n1 50\n2 70\n3 90\n1 2\n2 3\n", "--header"),
        ("id,x,y\n1,5,6\n2,7,8\n", "do not look like edges"),
        ("a -- b\nb -- c\n", "--format"),
        ("New York Boston {}\nNew York Albany {}\n", "hold spaces"),
        ("\n".join(nx.generate_gml(nx.path_graph(3))), "GML format. This importer reads DIMACS"),
        ("\n".join(nx.generate_pajek(nx.path_graph(3))), "Pajek"),
        ("\n".join(nx.generate_gexf(nx.path_graph(3))), "reads DIMACS"),
        ('{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}', "'b' is no node"),
        (saved(lambda file: np.savez(file, adj=PATH, weights=[1, 2])), "--weights none"),
    ],
    ids=range(15),
)
def test_doubtful_files_are_refused(refusal, content, words):
    assert words in refusal("graph", content)
