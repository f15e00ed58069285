import json

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from tests import tiny
from wsbench import InputError, compare, dataset, generate, save, verify
from wsbench.campaign.datasets.reading import dataset_cases
from wsbench.campaign.datasets.writing import save_dataset
from wsbench.families import family_names

GRAPHS = [generate("graph", seed=seed, vertices=size) for seed, size in enumerate((5, 9, 7))]


@pytest.fixture(scope="module")
def labelled():
    return dataset(GRAPHS)


@pytest.mark.parametrize("family", family_names())
def test_each_format_gives_back_the_instances_and_their_optima(family, tmp_path):
    known = [(tiny.instance_of(family, **one), best) for one, best in tiny.of(family).DEGENERATE]
    known += [tiny.solved(family, seed) for seed in range(6)]
    arrays = dataset([instance for instance, _ in known])
    assert arrays["value"] == pytest.approx([best for _, best in known], rel=2e-3)
    for suffix in ("npz", "mat", "h5"):
        save_dataset(arrays, tmp_path / f"set.{suffix}")
        cases = dataset_cases(tmp_path / f"set.{suffix}")
        assert [case.name for case in cases] == list(arrays["names"])
        for case, (instance, _), value in zip(cases, known, arrays["value"], strict=True):
            assert case.load().to_dict() == instance.to_dict() | {"name": case.name}
            assert case.record[0] == value


def test_arrays_of_unlike_sizes_are_padded(labelled):
    assert labelled["weights_shape"].tolist() == [[5], [9], [7]]
    assert labelled["weights"][0].tolist() == [*GRAPHS[0].weights, 0, 0, 0, 0]
    assert verify(GRAPHS[2], labelled["solution"][2, :7]).value == labelled["value"][2]


def test_the_command_resumes_and_names_the_seeds(wsbench, tmp_path):
    said = wsbench("generate", "graph", "--vertices", 8, "--count", 4, "-o", "train").stderr
    assert "seeds 0 to 3" in said
    assert "--seed 4" in said
    command = "dataset", "train", "-o", "train.mat", "--out", "store"
    assert "start at seed 4" in wsbench(*command).stderr
    assert "Reused 4 of 4" in wsbench(*command).stderr
    assert loadmat(tmp_path / "train.mat")["solution"].shape == (4, 8)
    runs = json.loads(
        wsbench("compare", "train.mat", "--solver", "greedy", "--format", "json").stdout
    )["runs"]
    assert [(run["solver"], run["ratio"][0] == run["ratio"][1]) for run in runs] == [
        ("greedy", True)
    ] * 4
    assert "Replaced 2 files" in wsbench("generate", "graph", "--count", 2, "-o", "train").stderr


def test_a_slice_keeps_its_bounds_and_an_edited_instance_loses_them(labelled, tmp_path):
    part = {name: array[1:].copy() if array.ndim else array for name, array in labelled.items()}
    part["weights"][1] *= 2
    np.savez(tmp_path / "part.npz", **part)
    records = [case.record for case in dataset_cases(tmp_path / "part.npz")]
    assert records == [(labelled["value"][1],) * 2, None]


def test_a_users_own_arrays_need_no_labels(tmp_path):
    np.savez(tmp_path / "own.npz", family="graph", weights=[[1, 2], [4, 3]], edges=[[[0, 1]]] * 2)
    assert [run.value for run in compare(tmp_path / "own.npz", "exact").runs] == [2, 4]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"value": np.full(3, 1e6)}, "row 0: value: is 1000000, but the solution has the value"),
        ({"bound": np.ones(3)}, "row 0: bound: is 1, below"),
        ({"names": np.array(["a", "b"])}, "names: has 2 rows"),
        ({"weights_shape": np.full((3, 1), 99)}, r"weights_shape: \[99\] does not fit"),
        ({"format": np.array("wsbench-dataset/2")}, "newer than this wsbench"),
    ],
)
def test_a_false_dataset_is_refused(changes, message, labelled, tmp_path):
    np.savez(tmp_path / "set.npz", **labelled | changes)
    with pytest.raises(InputError, match=f"set.npz: .*{message}"):
        compare(tmp_path / "set.npz", "greedy")


def test_answers_are_checked_one_by_one(labelled, tmp_path):
    save_dataset(labelled, tmp_path / "set.npz")
    solution = labelled["solution"].astype(float)
    solution[0, 8], solution[1, 0] = 1, 0.7
    savemat(tmp_path / "gpu.mat", {"solution": solution, "seconds": 0.75})

    def runs():
        solver = f"GPU=answers:{tmp_path}/gpu.mat"
        return compare(tmp_path / "set.npz", solver, out=tmp_path / "store").runs

    padded, rounded, best = runs()
    assert "[8] is outside this instance" in padded.message
    assert "0.7 at [0]" in rounded.message
    assert (best.ratio, best.seconds, best.seconds_reported) == ((1, 1), 0.25, True)
    savemat(tmp_path / "gpu.mat", {"solution": labelled["solution"], "seconds": [1, 2, 99]})
    assert [run.status for run in runs()] == ["feasible", "feasible", "timeout"]


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"solution": np.zeros((2, 9))}, r"shape \(2, 9\), but 3 instances need \(3, 9\)"),
        ({"solution": np.zeros((9, 3))}, r"shape \(9, 3\)"),
        ({"x": np.zeros((3, 9)), "y": np.zeros((3, 9))}, "has no array 'solution'"),
        ({"solution": np.zeros((3, 9)), "seconds": [1, 2]}, "seconds: expected one number"),
        ({"solution": np.zeros((3, 9)), "seconds": [1, -2, 1]}, r"seconds\[1\]"),
    ],
)
def test_answers_of_the_wrong_shape_are_refused(arrays, message, tmp_path):
    np.savez(tmp_path / "gpu.npz", **arrays)
    with pytest.raises(InputError, match=f"gpu.npz: .*{message}"):
        compare(GRAPHS, f"answers:{tmp_path}/gpu.npz")


def test_a_folder_and_its_answers_are_in_the_order_of_the_seeds(tmp_path):
    graphs = [generate("graph", seed=seed, vertices=6) for seed in range(12)]
    for graph in graphs:
        save(graph, tmp_path / "set" / f"{graph.name}.json")
    arrays = dataset(tmp_path / "set")
    assert arrays["weights"].tolist() == [graph.weights.tolist() for graph in graphs]
    np.save(tmp_path / "answers.npy", arrays["solution"])
    runs = compare(tmp_path / "set", {"Mine": f"answers:{tmp_path}/answers.npy"}).runs
    assert {run.ratio for run in runs} == {(1, 1)}
    listed = [tmp_path / "set" / f"graph-{seed}.json" for seed in (3, 1, 2)]
    assert dataset(listed)["names"].tolist() == ["graph-3", "graph-1", "graph-2"]


@pytest.mark.parametrize("suffix", ["npz", "mat", "h5"])
def test_answers_with_names_go_to_the_instances_of_those_names(suffix, labelled, tmp_path):
    path, order = tmp_path / f"answers.{suffix}", [2, 0, 1]
    answers = {name: labelled[name][order] for name in ("solution", "names")}
    save_dataset(answers | {"seconds": np.array([0.2, 0.0, 0.1])}, path)
    runs = [
        run for run in compare(GRAPHS, {"Mine": f"answers:{path}"}).runs if run.solver == "Mine"
    ]
    assert [(run.ratio, run.seconds) for run in runs] == [((1, 1), at / 10) for at in range(3)]
    save_dataset(answers | {"names": np.array(["graph-0", "graph-1", "graph-7"])}, path)
    with pytest.raises(InputError, match=r"has no 'graph-2'.*other instances, such as 'graph-7'"):
        compare(GRAPHS, f"answers:{path}")


def test_matlab_gets_doubles_since_its_integers_round_every_product(labelled, tmp_path):
    save_dataset(labelled, tmp_path / "set.mat")
    stored = loadmat(tmp_path / "set.mat")
    assert {stored[name].dtype.name for name in ("solution", "edges", "weights")} == {"float64"}
