"""Files as the releases wrote them. They are never edited, and must always open."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from wsbench import compare, load, verify

STORED = Path(__file__).parent / "stored"
VERSIONS = sorted(STORED.iterdir())
DATASETS = sorted(path for folder in VERSIONS for path in folder.glob("datasets/*"))


@pytest.mark.parametrize("folder", VERSIONS, ids=lambda folder: folder.name)
def test_instances_and_runs(folder):
    paths = sorted((folder / "instances").iterdir())
    assert len(paths) >= 5
    for path in paths:
        run = json.loads((folder / "runs" / path.name).read_text())
        instance, stored = load(path), run["value"]
        # The last digit of a logarithm depends on the machine.
        if instance.family in ("sumrate", "subband", "beamforming"):
            stored = pytest.approx(stored, rel=1e-12)
        assert verify(instance, run).value == stored


@pytest.mark.parametrize("folder", VERSIONS, ids=lambda folder: folder.name)
def test_a_config_its_store_and_its_baseline(folder, wsbench, tmp_path):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    wsbench("report", "store", "--worst", 1)
    with (tmp_path / "store" / "report-files" / "runs.csv").open() as file:
        runs = [run for run in csv.DictReader(file) if run["solver"] != "exact"]
    lines = json.loads((tmp_path / "baseline.json").read_text())["runs"]
    assert sorted(float(run["value"]) for run in runs) == sorted(line["value"] for line in lines)
    done = wsbench("compare", "study.toml", "--out", "store", "--baseline", "baseline.json")
    assert "0 regressions" in done.stderr


@pytest.mark.parametrize("path", DATASETS, ids=lambda path: path.name)
def test_a_dataset_keeps_its_instances_and_bounds(path):
    optima = {run.instance: run.value for run in compare(path, "exact").runs}
    solver = "mrt" if path.stem == "beamforming" else "greedy"
    runs = compare(path, solver).runs
    assert [run.solver for run in runs] == [solver] * len(optima)
    for run in runs:
        expected = [run.value / optima[run.instance]] * 2
        assert run.ratio == pytest.approx(expected, rel=1e-4 if solver == "mrt" else 1e-6)


@pytest.mark.parametrize(
    "folder", sorted(STORED.glob("*/simulation")), ids=lambda path: path.parent.name
)
def test_a_simulation_with_its_store_and_its_baseline(folder, wsbench, tmp_path):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    wsbench("report", "store")
    with (tmp_path / "store" / "report-files" / "runs.csv").open() as file:
        assert len(list(csv.DictReader(file))) == 4
    line = "simulate", "nr", "--config", "study.toml", "--out", "store"
    assert "0 regressions" in wsbench(*line, "--baseline", "baseline.json").stderr


@pytest.mark.parametrize(
    "folder", sorted(STORED.glob("*/problem")), ids=lambda path: path.parent.name
)
def test_a_users_problem_with_its_store_and_its_baseline(folder, wsbench, tmp_path):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    wsbench("report", "store", "--problem", "association.py")
    line = "compare", "instance.json", "--problem", "association.py", "--solver", "strongest-cell"
    assert "0 regressions" in wsbench(*line, "--baseline", "baseline.json").stderr
