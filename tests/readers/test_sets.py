"""Several files, stacks of matrices and traces give folders of instances."""

import gzip

import numpy as np
import pytest
from scipy.io import savemat

from tests.readers.fuzzing import saved
from wsbench.readers.rates.options import RateOptions
from wsbench.readers.rates.traces import traces_of_users

NR = "rates --cqi --family nr"
SUMRATE = "gains --unit linear --per-link --family sumrate"
CQI = np.array([[[7, 9], [3, 14]], [[8, 5], [4, 13]], [[2, 6], [0, 15]]])  # [step][user][group]


def test_one_bad_file_is_named_and_the_rest_are_written(import_set):
    files = {"a.txt": "1 2\n", "a.txt.gz": gzip.compress(b"1 2\n3 4\n"), "b.clq": "p edge 2 9\n"}
    graphs, said = import_set("graph", files | {"README": "two graphs\nof ours\n"}, status=2)
    assert {name: len(graph.edges) for name, graph in graphs.items()} == {"a": 1, "a_2": 2}
    assert "b.clq: as DIMACS" in said
    assert "README" in said


def test_one_bad_graph_in_a_file_is_named(import_set):
    graphs, said = import_set("graph", {"all.g6": "Bw\nDh\nDhc\n"}, status=2)
    assert {name: len(graph.edges) for name, graph in graphs.items()} == {"all-0": 3, "all-2": 5}
    assert "graph 1 (from 0): line 2" in said


def test_a_cell_array_of_graphs_with_their_weights(import_set):
    cells = {name: np.empty((1, 2), dtype=object) for name in ("A", "weights")}
    for at, size in enumerate((2, 3)):
        cells["A"][0, at], cells["weights"][0, at] = 1 - np.eye(size), np.arange(size) + 2.0
    graphs, _ = import_set("graph", {"g.mat": saved(savemat, cells)})
    assert [graph.weights.tolist() for graph in graphs.values()] == [[2, 3], [2, 3, 4]]


def test_numbered_arrays_are_a_set(import_set):
    arrays = {f"adj_{size}": 1 - np.eye(size) for size in (10, 2)}
    arrays |= {f"w_{size}": np.full(size, size) for size in (2, 10)}
    graphs, _ = import_set("graph", {"g.npz": saved(lambda file: np.savez(file, **arrays))})
    assert [graph.weights.tolist() for graph in graphs.values()] == [[2] * 2, [10] * 10]


@pytest.mark.parametrize("axis", [0, 2])
def test_a_stack_of_gain_matrices(import_set, refusal, axis):
    stack, weights = np.arange(1.0, 13).reshape(3, 2, 2), np.arange(6.0).reshape(3, 2)
    content = saved(
        savemat, {"G": np.moveaxis(stack, 0, axis), "w": weights.T if axis else weights}
    )
    networks, _ = import_set(SUMRATE, {"g.mat": content})
    assert [it.gains.tolist() for it in networks.values()] == stack.tolist()
    assert [it.weights.tolist() for it in networks.values()] == weights.tolist()
    assert "give a folder" in refusal(SUMRATE, content)


def test_a_cube_is_asked_about(import_set, refusal):
    cube = np.arange(1.0, 9).reshape(2, 2, 2)
    assert "--stack-axis" in refusal(SUMRATE, saved(np.save, cube))
    networks, _ = import_set(f"{SUMRATE} --stack-axis last", {"g.npy": saved(np.save, cube)})
    assert networks["g-1"].gains.tolist() == cube[:, :, 1].tolist()


def lines(rows, head=""):
    return head + "".join(" ".join(map(str, row)) + "\n" for row in rows)


LONG = [(10 * t, u, g, CQI[t, u, g]) for u in range(2) for t in range(3) for g in range(2)]
TRACES = {
    "bare files": {"ue2.log": lines(CQI[:, 0]), "ue10.log": lines(CQI[:, 1])},
    "files with times": {
        f"{u}.log": lines(np.c_[[0, 20, 40], CQI[:, u]], "time sb0 sb1\n" * u) for u in range(2)
    },
    "arrays": {f"{u}.npy": saved(np.save, CQI[:, u]) for u in range(2)},
    "long": {"t.txt": lines(LONG, "tti rnti subband cqi\n")},
    "wide": {
        "t.txt": lines(
            [(t, u, *CQI[t, u]) for t in range(3) for u in range(2)], "slot ue rb0 rb1\n"
        )
    },
}


@pytest.mark.parametrize("form", TRACES)
def test_a_trace_gives_one_instance_per_step(import_set, form):
    slots, _ = import_set(NR, TRACES[form])
    assert [slot.cqi.tolist() for slot in slots.values()] == CQI.tolist()
    (slot,) = import_set(f"{NR} --step 1", TRACES[form]).instance.values()
    assert slot.cqi.tolist() == CQI[1].tolist()
    assert "has 3 steps" in import_set(f"{NR} --step 3", TRACES[form], status=2).said


def test_an_array_of_steps(run_import):
    assert run_import(f"{NR} --step 2", saved(np.save, CQI))[0].cqi.tolist() == CQI[2].tolist()
    content = saved(savemat, {"cqi": np.moveaxis(CQI, 0, 2)})
    slot, _ = run_import(f"{NR} --step 2 --stack-axis last", content)
    assert slot.cqi.tolist() == CQI[2].tolist()


@pytest.mark.parametrize("options", ["", "--transpose"])
def test_one_column_per_user_over_time(run_import, refusal, options):
    content = "Time (ms),UE_1,UE_2\n5,9,4\n10,7,3\n"
    assert "--step" in refusal(f"{NR} {options}", content)
    slot, _ = run_import(f"{NR} --step 1 {options}", content)
    assert (slot.cqi.tolist(), slot.labels) == ([[7], [3]], ("UE_1", "UE_2"))


def test_a_report_holds_until_the_next(import_set):
    slots, said = import_set(NR, {"t.csv": "time,ue,rsrp,cqi\n1,a,-9,5\n2,b,-9,6\n3,a,-9,7\n"})
    assert [slot.cqi.ravel().tolist() for slot in slots.values()] == [[5, 0], [5, 6], [7, 6]]
    assert "last report" in said


def test_files_that_are_whole_cells(import_set):
    assert len(import_set(f"{NR} --rows users", TRACES["bare files"]).instance["ue2"].cqi) == 3
    cells, _ = import_set(NR, {"a.csv": "ue,rb0,rb1\nu,1,2\n", "b.csv": "ue,rb0,rb1\nu,3,4\n"})
    assert [cell.cqi.tolist() for cell in cells.values()] == [[[1, 2]], [[3, 4]]]


def test_a_bad_trace_stops_all(import_set):
    slots, said = import_set(NR, {"a.log": "7 9\n8 9\n", "b.log": "7 9 4\n"}, status=2)
    assert not slots
    assert "b.log: has other columns" in said


@pytest.mark.parametrize(
    ("content", "trace"),
    [
        ("7 9\n8.5 5\n", [[7, 9], [8, 5]]),
        ("7\n9\n", [[7], [9]]),
        ("Timestamp,RSRP,CQI\n08:00:01,-90,7\n08:00:01,-91,9\n", [[7], [9]]),
        ("tti,subband,cqi\n0,0,7\n0,1,9\n1,0,8\n1,1,5\n", [[7, 9], [8, 5]]),
    ],
)
def test_one_users_trace(tmp_path, content, trace):
    (tmp_path / "ue.log").write_text(content)
    (found,), _ = traces_of_users([tmp_path / "ue.log"], RateOptions(), [])
    assert found.astype(int).tolist() == trace


@pytest.mark.parametrize("form", TRACES)
def test_a_simulation_reads_each_form_of_a_trace(tmp_path, form):
    for name, content in TRACES[form].items():
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    found, _ = traces_of_users([tmp_path / name for name in TRACES[form]], RateOptions(), [])
    assert np.array_equal(found, CQI.swapaxes(0, 1))
