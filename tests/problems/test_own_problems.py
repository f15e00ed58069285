"""A user's problem gets all that a built-in family has, and its mistakes are named."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import wsbench as library
from tests.tiny import instance_of
from wsbench import Infeasible, InputError, compare, dataset, generate, solve, stress, verify
from wsbench.families import family_named, family_names
from wsbench.problems import guard

EXAMPLES = Path(__file__).parents[2] / "examples" / "problems"
PATH = instance_of("graph", weights=[2, 5, 4], edges=[[0, 1], [1, 2]])
SQUARES = "base = 'graph'\ndef value(graph, on, power=2): return graph.weights ** power @ on\n"


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    Path("squares.py").write_text(SQUARES)


def test_a_variant_keeps_the_constraints_and_the_heuristics_of_its_base():
    runs = {run.solver: run for run in compare(PATH, problem="squares.py").runs}
    assert (runs["exact"].value, runs["exact"].status) == (25, "optimal")
    assert runs["greedy"].guarantee is None
    assert not verify(PATH, [1, 1, 0], problem="squares.py").feasible
    assert solve(PATH, problem="squares.py[power=1]").value == 6


@pytest.mark.parametrize("base", family_names())
def test_every_family_can_be_a_base(base):
    family = family_named(base)
    problem = SimpleNamespace(base=base, value=lambda _, schedule: np.abs(schedule).sum())
    run = solve(generate(base, **family.tiny), "search[iterations=200]", problem=problem)
    assert run.value > 0, run.message


def test_editing_the_file_or_its_imports_leaves_nothing_stale():
    Path("rule.py").write_text("POWER = 2")
    Path("mine.py").write_text(
        "import rule\nbase = 'graph'\nvalue = lambda g, on: g.weights ** rule.POWER @ on"
    )
    assert compare(PATH, "exact", problem="mine.py", out="store").runs[0].value == 25
    Path("rule.py").write_text("POWER = 1")
    run = compare(PATH, "exact", problem="mine.py", out="store").runs[0]
    assert (run.value, run.ratio) == (6, (1, 1))


def test_a_bases_dataset_lends_no_bounds():
    dataset(PATH, "base.npz")
    assert compare("base.npz", lambda _: [1, 0, 1], problem="squares.py").runs[0].ratio == (
        0.8,
        0.8,
    )


def test_a_problem_from_nothing_through_every_command(wsbench):
    wsbench("generate", "association.py", "--users", 5, "--count", 3, "-o", "set")
    own, file = ("--problem", "association.py"), "set/association-0.json"
    assert "--problem" in wsbench("solve", file, status=2).stderr
    wsbench("solve", file, *own, "-o", "run.json")
    assert "feasible" in wsbench("verify", file, "run.json", *own).stdout
    wsbench("show", file, "run.json", *own, "-o", "picture.png")
    wsbench("dataset", "set", *own, "-o", "set.npz")
    wsbench("compare", "set.npz", *own, "--out", "store", "--save-baseline", "base.json")
    wsbench("compare", "set", *own, "--baseline", "base.json")
    assert "strongest-cell" in wsbench("list", "association.py").stdout
    flags = "--users", 4, "--solver", "strongest-cell", "--budget", 1, "--format", "json"
    found = json.loads(wsbench("stress", "association.py", *flags, "-o", "worst.json").stdout)
    assert found["ratio"][0] < 0.8
    Path("association.py").write_text("raise SystemExit('a store never runs code')")
    wsbench("report", "store")
    assert "bound function" in Path("store/report-files/method.tex").read_text()


def test_a_config_sweeps_a_problems_settings():
    Path("study.toml").write_text("[[generate]]\nfamily = 'association.py'\nusers = [3, 4]")
    assert compare("study.toml", "exact").to_pandas()["users"].tolist() == [3, 4]


def test_a_cost_is_minimised_and_gated(wsbench):
    library.save(PATH, "path.json")
    Path("mine.py").write_text("f = lambda _: [0, 1, 0]")
    command = "compare", "path.json", "--problem", "slots.py", "--solver", "mine.py:f"
    wsbench(*command, "--save-baseline", "base.json")
    Path("mine.py").write_text("f = lambda _: [0, 1, 2]")
    output = wsbench(*command, "--baseline", "base.json", "--format", "json", status=1).stdout
    assert json.loads(output)["runs"][0]["ratio"] == pytest.approx([2 / 3, 2 / 3])
    assert stress("slots.py", lambda g: g.weights * 0, budget=1, vertices=5).status == "invalid"


def test_without_a_bound_no_table_speaks_of_the_optimum(wsbench):
    Path("fair.py").write_text("base = 'sumrate'\nvalue = lambda links, on: on.min() * on.std()")
    wsbench("generate", "sumrate", "--links", 3, "--power-control", "-o", "links.json")
    table = wsbench("compare", "links.json", "--problem", "fair.py", "--out", "store").stdout
    wsbench("report", "store")
    for text in (table, Path("store/report.html").read_text()):
        assert "share of the best known" in text
        assert "ratio to the optimum" not in text.lower()


def test_an_instance_without_a_feasible_schedule_is_left_out():
    def value(graph, on):
        if on.sum() < 2:
            raise Infeasible("too few")
        return on.sum()

    pair = instance_of("graph", weights=[1, 1], edges=[[0, 1]])
    found = compare(
        [PATH, pair], lambda g: [1, 0, 1], problem=SimpleNamespace(base="graph", value=value)
    )
    assert [run.status for run in found.runs] == ["feasible", "optimal", "skipped", "skipped"]
    assert found.summary[0]["mean_ratio"] == [1, 1]


@pytest.mark.parametrize("solver", ["greedy", "exact"])
@pytest.mark.parametrize(
    ("body", "cause"),
    [("1 / 0", "ZeroDivisionError.*line 2"), ("float('nan')", "nan"), ("-1", "at least 0")],
)
def test_a_faulty_problem_is_blamed(solver, body, cause):
    Path("bad.py").write_text(f"base = 'graph'\nvalue = lambda graph, on: {body}")
    with pytest.raises(InputError, match=f"^problem bad.py: value .*{cause}"):
        solve(PATH, solver, problem="bad.py")


def test_a_problem_that_hangs_is_blamed(monkeypatch):
    monkeypatch.setattr(guard, "LONGEST_CALL", 0.3)
    Path("slow.py").write_text("base = 'graph'\ndef value(graph, on):\n    while True: pass")
    with pytest.raises(InputError, match=r"problem slow\.py: value did not return"):
        solve(PATH, "greedy", problem="slow.py")


@pytest.mark.parametrize(
    ("name", "right", "wrong", "cause"),
    [
        ("association.py", "bound(instance, schedule, schedule)", "1 + schedule.sum()", "bound"),
        ("slots.py", "slots[one] != slots[other]", "slots[one] + 1 < slots[other] + 3", "model"),
        ("slots.py", "slots[one] != slots[other]", "slots[one] < slots[other]", "model"),
    ],
)
def test_check_shows_a_small_instance_on_which_a_part_is_wrong(wsbench, name, right, wrong, cause):
    Path(name).write_text(Path(name).read_text().replace(right, wrong))
    assert f"{cause} is wrong" in wsbench("check", name, "-o", "small.json", status=3).stdout
    small = json.loads(Path("small.json").read_text())
    assert len(small.get("weights") or small["rates"]) <= 3


def test_a_misspelt_part_is_pointed_out(wsbench):
    Path("typo.py").write_text(
        "base = 'graph'\ndef value(g, on): return 1\ndef bounds(g, a, b): ..."
    )
    done = wsbench("check", "typo.py")
    assert "Did you mean 'bound'?" in done.stderr
    assert "no bound" in done.stdout
