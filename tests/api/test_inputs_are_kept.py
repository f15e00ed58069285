"""No operation writes over a file that it reads, from the library or from a command."""

import pytest

import wsbench as library

SOLVER = "def f(instance):\n    return [0] * len(instance.weights)\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(SOLVER)
    library.save(library.generate("graph", vertices=6), "graph.json")
    return tmp_path


@pytest.mark.parametrize(
    "command",
    [
        "solve graph.json --solver mine.py:f -o mine.py",
        "stress graph --solver mine.py:f -o mine.py",
        "compare graph.json --solver mine.py:f --save-baseline mine.py",
    ],
)
def test_a_solver_is_an_input_too(folder, wsbench, command):
    assert "mine.py: is an input too" in wsbench(*command.split(), status=2).stderr
    assert (folder / "mine.py").read_text() == SOLVER


def test_the_library_has_the_guards_of_the_commands(folder):
    library.dataset("graph.json", "set.npz")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(library.InputError, match="is an input too"):
        library.dataset("set.npz", "set.npz")
    with pytest.raises(library.InputError, match="is an input too"):
        library.stress("graph.json", "greedy", output="graph.json")
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_dataset_with_a_false_bound_is_a_fault_in_the_library_too(folder, monkeypatch):
    (instance, *_) = library.suite("graph-smoke")
    monkeypatch.setattr("wsbench.campaign.suites._known_records", {instance: (1, 1)})
    with pytest.raises(RuntimeError, match="below the checked value"):
        library.dataset(instance)
