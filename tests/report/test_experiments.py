"""The usual experiments of a paper on learned scheduling."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest

import wsbench as library

GROWING = """
solvers = ["greedy", "fplinq[iterations=2]"]
[[generate]]
family = "sumrate"
seeds = 2
links = [4, 8]
side = [140, 200]
together = ["links", "side"]
"""


def networks(count=3, **settings):
    return [library.generate("sumrate", seed=seed, links=6, **settings) for seed in range(count)]


def test_settings_that_go_together_give_one_plot(wsbench, tmp_path):
    (tmp_path / "study.toml").write_text(GROWING)
    found = json.loads(wsbench("compare", "study.toml", "--out", "out", "--format", "json").stdout)
    groups = {(run["group"]["links"], run["group"]["side"]) for run in found["runs"]}
    assert groups == {(4, 140), (8, 200)}
    wsbench("report", "out")
    plots = [path.name for path in (tmp_path / "out").glob("*/*-ratio-by-*.pdf")]
    assert plots == ["sumrate-ratio-by-links.pdf"]


def test_lists_that_go_together_need_one_length(wsbench, tmp_path):
    (tmp_path / "study.toml").write_text(GROWING.replace("[140, 200]", "[140, 200, 300]"))
    assert re.search("study.toml.*together", wsbench("compare", "study.toml", status=2).stderr)


def test_named_reports_share_no_file_and_no_label(tmp_path):
    found = library.compare(networks(), ["fplinq", "greedy"])
    files, labels = [], []
    for name in ("one", "two"):
        found.report(tmp_path / name, name=name)
        paths = list((tmp_path / name).glob("*/*"))
        files.append({path.name for path in paths})
        text = "".join(path.read_text() for path in paths if path.suffix == ".tex")
        labels.append(set(re.findall(r"\\label\{(.*?)\}", text)))
    assert files[0]
    assert labels[0]
    assert files[0].isdisjoint(files[1])
    assert labels[0].isdisjoint(labels[1])


def test_only_marked_mathematics_is_mathematics(tmp_path):
    labels = {r"A \(\alpha_2\)": "greedy", r"B $x_2$ \(\input{x}\)": "fplinq"}
    library.compare(networks(), labels).report(tmp_path)
    tables = (tmp_path / "report-files" / "tables.tex").read_text()
    assert r"\alpha_2" in tables
    assert r"\$x\_2\$" in tables
    assert r"\input{x}" not in tables


def test_the_method_states_the_settings_at_their_defaults(tmp_path):
    library.compare(networks(), "greedy").report(tmp_path)
    method = (tmp_path / "report-files" / "method.tex").read_text()
    for words in ("ITU-R P.1411", "169", "SNR gap"):
        assert words in method


def test_the_spread_between_repeats_is_shown(tmp_path):
    def by_seed(instance, seed):
        return np.arange(6) == seed

    library.compare(networks(), {"Mine": by_seed}, repeats=3).report(tmp_path)
    assert "repeats" in (tmp_path / "report-files" / "tables.md").read_text()


def test_a_solver_may_start_from_a_built_in_one():
    def warm(instance):
        return library.solve(instance, "fplinq").solution

    runs = library.compare(networks(), {"Warm": warm, "Cold": "fplinq"}, exact=False).runs
    values = {name: [run.value for run in runs if run.solver == name] for name in ("Warm", "Cold")}
    assert values["Warm"] == values["Cold"]


def test_unlabelled_data_has_the_instances_of_its_seeds(wsbench, tmp_path):
    wsbench("generate", "sumrate", "--links", 6, "--count", 3, "-o", "x.npz")
    with np.load(tmp_path / "x.npz") as arrays:
        assert "solution" not in arrays
        assert np.array_equal(arrays["gains"], [one.gains for one in networks()])


def test_the_plot_of_throughputs_has_the_checkers_numbers(tmp_path):
    instances = networks()
    library.compare(instances, "all-on", exact=False).report(tmp_path)
    (path,) = (tmp_path / "report-files").glob("*throughput*.csv")
    with path.open() as file:
        drawn = [float(row["x"]) for row in csv.DictReader(file)]
    rates = np.concatenate([library.verify(one, np.ones(6)).throughputs for one in instances])
    assert (min(drawn), max(drawn)) == pytest.approx((rates.min(), rates.max()), rel=1e-3)


def test_tables_and_the_method_state_a_wide_tolerance(tmp_path):
    found = library.compare("beamforming-smoke", "mrt")
    found.report(tmp_path)
    files = [tmp_path / "report-files" / name for name in ("method.tex", "tables.tex")]
    for text in (str(found), *map(Path.read_text, files)):
        assert "0.0001" in text
