"""Other people's files give their published answers."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

import wsbench
from tests.readers.fuzzing import saved
from wsbench.cli.main import cli
from wsbench.readers.formats.arrays import read_arrays

RELAY = "positions --family relay --range"


@pytest.mark.parametrize(
    ("name", "arguments", "read", "links"),
    [
        ("intel-lab-motes.txt", f"{RELAY} 10 --base-station 1", 54, 53),
        ("melbourne-sites.csv", f"{RELAY} 500", 125, 124),
        ("nycmesh-nodes.geojson", f"{RELAY} 2000", 200, 169),
        ("strasbourg-rssi-dbm.csv", "gains --unit dbm", 64, 32),
    ],
)
def test_networks(shared, run_import, tmp_path, name, arguments, read, links):
    instance, said = run_import(arguments, shared / "data" / name)
    assert f"{read} nodes read" in said
    assert len(instance.links) == links
    options = ["--solver", "greedy", "--no-exact", "--format", "json"]
    done = CliRunner().invoke(cli, ["compare", str(tmp_path / "imported.json"), *options])
    assert done.exit_code == 0, done.output
    assert json.loads(done.stdout)["runs"][0]["value"] > 0


def test_melbourne_is_two_kilometres_across(shared, run_import):
    instance, _ = run_import(f"{RELAY} 500", shared / "data" / "melbourne-sites.csv")
    assert np.ptp(instance.nodes, axis=0).max() == pytest.approx(2000, rel=0.05)


@pytest.mark.parametrize(
    ("name", "options", "optimum"),
    [
        ("1dc.64.txt", "", 10),
        ("1tc.32.txt", "", 12),
        ("johnson8-4-4.clq", "", 5),
        ("johnson8-4-4.clq", "--complement", 14),
        ("hamming6-4-weighted.clq", "--complement", 134),
        ("weight_nodes.graph", "", 4),
    ],
)
def test_graph_optima(shared, run_import, name, options, optimum):
    instance, _ = run_import(f"graph {options}", shared / "data" / name)
    run = wsbench.solve(instance, "exact")
    assert (run.status, run.value) == ("optimal", optimum)


def test_the_published_channels_have_their_published_optimum(shared, run_import):
    channel = read_arrays(shared / "data" / "rayleigh-channels.h5")["channels"][1, :4, :4]
    options = "--per-link --transpose --family sumrate --noise-dbm -20 --power-control"
    network, _ = run_import(f"gains --unit linear {options}", saved(np.save, channel))
    optima = np.loadtxt(shared / "data" / "rayleigh-optima.csv", delimiter=",", skiprows=1)
    assert wsbench.solve(network, "exact").value == pytest.approx(optima[1, 1], abs=0.01)
