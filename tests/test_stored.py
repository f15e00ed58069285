"""Files as the releases wrote them. They are never edited, and must always open."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from wsbench import compare, load, verify

VERSIONS = sorted((Path(__file__).parent / "stored").iterdir())
DATASETS = sorted(path for folder in VERSIONS for path in folder.glob("datasets/*"))


@pytest.mark.parametrize("folder", VERSIONS, ids=lambda folder: folder.name)
def test_instances_and_runs(folder):
    paths = sorted((folder / "instances").iterdir())
    assert len(paths) >= 5
    for path in paths:
        run = json.loads((folder / "runs" / path.name).read_text())
        instance, stored = load(path), run["value"]
        if instance.family == "sumrate":  # the last digit of a logarithm depends on the machine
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
    runs = compare(path, "greedy").runs
    assert [run.solver for run in runs] == ["greedy"] * len(optima)
    for run in runs:
        assert run.ratio == pytest.approx([run.value / optima[run.instance]] * 2)
