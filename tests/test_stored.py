"""Files as each released format version wrote them. They are never edited, and must always open."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from wsbench import load, verify

VERSIONS = sorted((Path(__file__).parent / "stored").iterdir())


@pytest.mark.parametrize("folder", VERSIONS, ids=lambda folder: folder.name)
def test_instances_and_runs(folder):
    paths = sorted((folder / "instances").iterdir())
    assert len(paths) >= 5
    for path in paths:
        run = json.loads((folder / "runs" / path.name).read_text())
        assert verify(load(path), run).value == run["value"]


@pytest.mark.parametrize("folder", VERSIONS, ids=lambda folder: folder.name)
def test_a_config_its_store_and_its_baseline(folder, wsbench, tmp_path):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    wsbench("report", "store", "--worst", 1)
    with (tmp_path / "store" / "report-files" / "runs.csv").open() as file:
        stored = sorted(
            int(run["value"]) for run in csv.DictReader(file) if run["solver"] == "greedy"
        )
    lines = json.loads((tmp_path / "baseline.json").read_text())["runs"]
    assert stored == sorted(line["value"] for line in lines)
    done = wsbench("compare", "study.toml", "--out", "store", "--baseline", "baseline.json")
    assert "0 regressions" in done.stderr
