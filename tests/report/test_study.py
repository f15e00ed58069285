"""A study as it goes on: a test set in folders, later baselines, other people's stores, a gate."""

import csv
import io
import json
import runpy
import sqlite3
from contextlib import closing

import pytest
from click.testing import CliRunner
from msgspec.structs import replace

import wsbench
from tests.inline import run_inline
from wsbench.campaign.store import Store
from wsbench.campaign.stored_results import stored_results
from wsbench.cli.main import cli
from wsbench.report import page
from wsbench.report.findings import Findings
from wsbench.run.host.pool import Finished
from wsbench.run.machine import this_machine


class InlinePool:
    """Starting a process for each of these many commands would take a minute."""

    capacity = 1

    def __init__(self, *options):
        self.finished = None

    def submit(self, ticket, job):
        task = job.task
        self.finished = Finished(ticket, inline_run(task.instance, task.solver), this_machine(), {})

    def next_finished(self, patience=None):
        return self.finished

    def close(self):
        return []


def inline_run(instance, solver):
    if solver.kind == "builtin":
        return replace(run_inline(instance, solver.canonical), solver=solver.text)
    head = {"instance": instance.name, "family": instance.family, "solver": solver.text}
    try:
        schedule = runpy.run_path(solver.folder / solver.target[0])["f"](instance)
    except KeyError:
        return wsbench.Run(**head, status="error")
    value = wsbench.verify(instance, schedule).value
    return wsbench.Run(**head, status="feasible", value=value, solution=schedule)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command line in `tmp_path`. Plots are collected, since drawing them is slow."""
    monkeypatch.chdir(tmp_path)

    def collect(plots, *_):
        command.plots = {plot.name: plot for plot in plots}
        return {plot.name: page.Picture("", "") for plot in plots}

    def command(line, status=0):
        done = CliRunner().invoke(cli, line.split(), catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done

    monkeypatch.setattr(page, "_saved_plots", collect)
    monkeypatch.setattr("wsbench.api.running.LocalPool", InlinePool)
    return command


def edgeless(folder, *sizes):
    """Graphs without edges, of unit weights: a solver that takes k vertices has the value k."""
    for size in sizes:
        graph = wsbench.load({"family": "graph", "weights": [1] * size, "edges": []})
        folder.mkdir(exist_ok=True)
        wsbench.save(graph, folder / f"{size}.json")


def taking(path, counts):
    """A solver that takes `counts[n]` of n vertices."""
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"def f(g): return dict(vertices=list(range({counts}[len(g.weights)])))")


def summary(folder):
    with (folder / "report-files" / "summary.csv").open() as file:
        return list(csv.DictReader(file))


def ratios(folder):
    return [(row["solver"], float(row["mean_ratio_low"])) for row in summary(folder)]


def test_a_test_set_is_grouped_by_folder_size_or_setting(run, tmp_path):
    for size, probability in ((100, 0.9), (12, 0.3), (20, 0.3)):
        run(
            f"generate graph --vertices {size} --probability {probability} --count 2 -o set/n{size}"
        )
    compare = "compare set --solver greedy --no-exact --out s --format json"

    def groups(flags):
        return [row["group"] for row in json.loads(run(f"{compare} {flags}").stdout)["summary"]]

    assert groups("") == [{}]
    assert groups("--by size") == [{"size": 100}, {"size": 12}, {"size": 20}]
    assert groups("--by probability") == [{"probability": 0.9}, {"probability": 0.3}]
    assert "Reused 12 of 12 runs" in run(f"{compare} --by folder").stderr
    run("report s --worst 0")
    assert run.plots["graph-ratio-by-folder"].panels[0].series[0].x == ["n12", "n20", "n100"]
    run("report s --worst 0 --by size --by folder")
    (chart,) = run.plots["graph-ratio-by-size"].panels
    assert (chart.x_label, chart.series[0].x) == ("vertices", [12, 20, 100])
    assert "did you mean 'probability'" in run("report s --by probabilty", status=2).stderr
    (tmp_path / "c.toml").write_text("files = ['set']\nby = ['vertices']\nhighlight = 'nobody'")
    assert "c.toml: unknown solver to highlight" in run("compare c.toml", status=2).stderr
    flags = "--solver greedy --highlight greedy --no-exact --format csv"
    assert run(f"compare c.toml {flags}").stdout.startswith("family,vertices,solver,")


def test_the_library_groups_and_labels(run, tmp_path):
    graphs = [wsbench.generate("graph", vertices=size) for size in (12, 20)]
    taking(tmp_path / "a.py", {12: 1, 20: 1})
    found = wsbench.compare(
        graphs, {"Kako": "min-degree", "Ours": "a.py:f"}, by="size", exact=False
    )
    assert [row["group"] for row in found.summary] == [{"size": 12}] * 2 + [{"size": 20}] * 2
    found.report("paper", by="vertices")
    lines = run.plots["graph-ratio-by-vertices"].panels[0].series
    assert {line.name: line.highlighted for line in lines[:2]} == {"Kako": False, "Ours": True}
    assert "The source of Kako is" in (tmp_path / "paper/report-files/method.tex").read_text()
    with pytest.raises(wsbench.InputError, match="cannot group by folder"):
        found.report("paper", by="folder")


def test_solvers_of_different_days_stand_in_one_table(run, tmp_path):
    edgeless(tmp_path / "set", 4, 8, 10)
    taking(tmp_path / "a.py", {4: 2, 8: 4, 10: 1})
    taking(tmp_path / "b.py", {4: 1, 8: 2})
    run("compare set --solver ./a.py:f --out s")
    run("compare set/4.json set/8.json --solver b.py:f --out s --no-exact")
    assert "Also stored, but not shown: ./a.py:f." in run("report s --worst 0").stderr
    said = run("report s --solver b.py:f --solver Ours=a.py:f --against a.py:f --worst 1").stderr
    assert ratios(tmp_path / "s") == [("b.py:f", 0.25), ("Ours", 0.5)]
    assert summary(tmp_path / "s")[0]["percent_of_against"] == "50.0"
    assert "Left out 1 instance that b.py:f did not run: set/10.json" in said
    assert "--solver a.py:f --seed 0" in (tmp_path / "s/report.html").read_text()
    assert "unknown stored solver" in run("report s --solver c.py:f", status=2).stderr


def test_a_changed_solver_is_not_mixed_with_its_earlier_runs(run, tmp_path):
    edgeless(tmp_path / "set", 4, 8, 10)
    taking(tmp_path / "a.py", {4: 1, 8: 1, 10: 1})
    run("compare set --solver a.py:f --out s")
    taking(tmp_path / "a.py", {4: 4, 8: 4})
    for size in (4, 8):
        run(f"compare set/{size}.json --solver a.py:f --out s")
    said = run("report s --solver a.py:f --worst 0").stderr
    assert ratios(tmp_path / "s") == [("a.py:f", 0.75)]
    assert "Left out 1 instance that a.py:f ran only with earlier code" in said


def test_two_peoples_stores_are_merged(run, tmp_path):
    cycle = {"family": "graph", "weights": [1] * 5, "edges": [[n, (n + 1) % 5] for n in range(5)]}
    for name, vertices, flags in (("ann", [0], "--no-exact"), ("bob", [0, 2], "")):
        wsbench.save(wsbench.load(cycle | {"name": name}), tmp_path / f"{name}.json")
        (tmp_path / "mine.py").write_text(f"def f(g): return dict(vertices={vertices})")
        run(f"compare {name}.json --solver mine.py:f --out {name} {flags}")
    with closing(sqlite3.connect(tmp_path / "bob/runs.sqlite")) as db, db:
        db.execute("UPDATE machines SET description = json_set(description, '$.processor', 'Z80')")
    said = run("report ann bob -o both/report.html --worst 0").stderr
    expected = [("mine.py:f (bob)", 1), ("mine.py:f (ann)", 0.5), ("exact", 1)]
    assert sorted(ratios(tmp_path / "both")) == sorted(expected)
    assert "different machines" in said and "ran on Z80" in said

    def proven(*folders):
        stores = [Store(tmp_path / folder, create=False) for folder in folders]
        (case,) = Findings(stored_results(stores, ["mine.py:f"])[0]).cases
        for store in stores:
            store.close()
        return case.proven

    assert (proven("ann"), proven("ann", "bob")) == (False, True)


def test_the_gate_on_each_value_and_on_the_mean(run, tmp_path):
    edgeless(tmp_path / "set", 8, 10)
    taking(tmp_path / "a.py", {8: 4, 10: 5})
    run("compare set --solver a.py:f --no-exact --save-baseline base.json")
    saved = (tmp_path / "base.json").read_text()
    (tmp_path / "base.json").write_text(saved.replace("a.py", "./a.py"))  # as it was once saved
    check = "compare set --solver a.py:f --no-exact --baseline base.json"

    taking(tmp_path / "a.py", {8: 3, 10: 10})
    text = run(f"{check} --format markdown", status=1).stdout
    assert "The gate failed: 1 regression and 1 improvement" in text
    assert "fell from 4 to 3" in text and "rose from 5 to 10" in text
    gate = json.loads(run(f"{check} --gate mean --format json").stdout)["gate"]
    assert (gate["passed"], gate["solvers"][0]["mean"]) == (True, (3 / 4 + 10 / 5) / 2)
    assert "--save-baseline base.json" in run(f"{check} --gate mean").stdout

    taking(tmp_path / "a.py", {8: 2, 10: 6})
    assert "The gate failed" in run(f"{check} --format latex", status=1).stdout
    (row,) = csv.DictReader(io.StringIO(run(f"{check} --gate mean --format csv", status=1).stdout))
    assert (row["gate"], float(row["gate_mean"])) == ("failed", pytest.approx(0.85))

    taking(tmp_path / "a.py", {8: 8})
    assert "no schedule, a drop of 100% (error" in run(f"{check} --gate mean", status=1).output
    missing = check.replace("set", "set/8.json")
    assert "the run is missing" in run(f"{missing} --gate mean", status=1).stdout
