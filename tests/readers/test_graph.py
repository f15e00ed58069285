import numpy as np
import pytest
import scipy.io
import scipy.sparse

from tests.readers.fuzzing import saved

EDGES = [[0, 1], [1, 2], [1, 3]]
MATRIX = scipy.sparse.coo_array(([1, 1, 1], np.transpose(EDGES)), shape=(4, 4))
STAR = {
    "dimacs": "Star\nc with three rays\np edge 4 3\ne 1 2\ne 2 3\ne 2 4\n",
    "dimacs with repeats": "P COL 4 6\nE 1 2\nE 2 1\nE 3 2\nE 2 3\nE 2 4\nE 4 4\n",
    "pace": "p td 4 3\n1 2\n2 3\n2 4\n",
    "metis": "% a star\n4 3\n2\n1 3 4\n2\n2\n",
    "metis with edge weights": "4 3 001\n2 9\n1 9 3 9 4 9\n2 9\n2 9\n",
    "edge list": "# FromNodeId\tToNodeId\n0\t1\n1\t2\n1\t3\n",
    "named vertices": "a b\nb c\nb d\n",
    "named columns": "weight,source,target\n5,a,b\n5,b,c\n5,b,d\n",
    "networkx": "0 1 {}\n1 2 {'weight': 3}\n1 3 {}\n",
    "savetxt": saved(np.savetxt, EDGES),
    "dense text": "0 1 0 0\n1 0 1 1\n0 1 0 0\n0 1 0 0\n",
    "matrix market": saved(scipy.io.mmwrite, MATRIX),
    "dense matrix market": saved(scipy.io.mmwrite, (MATRIX + MATRIX.T).toarray()),
    "pattern": "%MatrixMarket matrix coordinate pattern symmetric\n4 4 3\n2 1\n3 2\n4 2",
    "npy": saved(np.save, MATRIX.toarray()),
    **{
        it: saved(scipy.sparse.save_npz, MATRIX.asformat(it)) for it in ("csr", "csc", "coo", "dia")
    },
}


@pytest.mark.parametrize("form", STAR)
def test_every_format_gives_the_same_graph(run_import, form):
    graph, _ = run_import("graph", STAR[form])
    assert (graph.edges.tolist(), graph.weights.tolist()) == (EDGES, [1] * 4)


@pytest.mark.parametrize("text", ["p edge 3 1\nn 1 2.5\nn 3 4\ne 1 2\n", "3 1 10\n2.5 2\n1 1\n4\n"])
def test_weights_and_complement(run_import, text):
    graph, _ = run_import("graph --complement", text)
    assert (graph.weights.tolist(), graph.edges.tolist()) == ([2.5, 1, 4], [[0, 2], [1, 2]])


def test_an_empty_metis_line_is_an_isolated_vertex(run_import):
    graph, _ = run_import("graph", "4 1\n3\n\n1\n", "g.graph")
    assert (len(graph.weights), graph.edges.tolist()) == (4, [[0, 2]])


def test_a_first_row_of_counts_is_asked_about(run_import, refusal):
    text = "4 3\n1 2\n2 3\n2 4\n"
    assert "--header" in refusal("graph", text)
    assert run_import("graph --header", text).instance.edges.tolist() == EDGES


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [
        ("p edge 3 1\ne 1 4\n", "g", "line 2: '4' is no vertex"),
        ("p edge 9 5\ne 1 2\n", "g", "cut short"),
        ("p edge 2 0\nn 1 -1\n", "g", "line 2: the weight -1"),
        ("3 2\n2 3\n1\n2\n", "g.graph", "in turn"),
        ("1 2\n2 3\n3 n/a\n", "g", "row 3, column 2"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 0,5\n", "g", "line 3"),
        ("%%MatrixMarket matrix coordinate real general\n2 3 0\n", "g", "square"),
    ],
)
def test_refusals_name_the_cause(refusal, content, name, words):
    assert words in refusal("graph", content, name)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("6 3\n1 2\n2 3\n2 4\n", "--header"),
        ("6 3\n0 1\n1 2\n1 3\n", "--header"),
        ("6 3\n1 2 1\n2 3 -1\n2 4 1\n", ""),
    ],
)
def test_an_edge_list_under_counts_keeps_its_lone_vertices(run_import, refusal, content, options):
    graph, _ = run_import(f"graph {options}", content)
    assert (len(graph.weights), graph.edges.tolist()) == (6, EDGES)
    assert "promises 4 edges, but 3" in refusal(f"graph {options}", content.replace("6 3", "6 4"))


def test_snap_counts_are_heeded(run_import, refusal):
    assert "5 edges, but 2 follow" in refusal("graph", "# Nodes: 6 Edges: 5\n0\t1\n1\t2\n")
    assert len(run_import("graph", "# Nodes: 6 Edges: 2\n0\t1\n1\t2\n").instance.weights) == 6


def test_a_symmetric_matrix_has_no_repeats(run_import):
    assert "repeat" not in run_import("graph", STAR["pattern"]).said
