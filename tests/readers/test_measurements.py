"""Measured traces and channel sets: their time, their units and their identities."""

import pickle

import numpy as np
import pytest
from scipy.io import savemat

from tests.readers.fuzzing import saved

NR = "rates --cqi --family nr"
LINKS = "gains --per-link --family sumrate --noise-dbm 0"


def cqi_of(slots):
    return [slot.cqi.ravel().tolist() for slot in slots.values()]


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        (["Timestamp"] * 2, [1000, 2000, 3000], [2000, 3000, 4000]),
        (["time (ms)", "time_s"], [900, 1000, 1100], [1, 1.1, 1.2]),
        (
            ["time"] * 2,
            ["9:59:59.5", "10:00:00.25", "10:00:00.5"],
            ["10:00:00.25", "10:00:00.50", "10:00:01"],
        ),
    ],
)
def test_files_are_matched_by_time(import_set, headings, first, second):
    files = {
        f"{user}.csv": f"{heading},IMSI,dl_cqi\n"
        + "".join(f"{time},{user},{user + step}\n" for step, time in enumerate(times))
        for user, heading, times in zip((1, 7), headings, (first, second), strict=True)
    }
    slots, said = import_set(NR, files)
    assert cqi_of(slots) == [[1, 0], [2, 7], [3, 8], [3, 9]]
    assert f"share the times {second[0]} to {first[-1]}, which are the steps 1 to 2" in said
    assert cqi_of(import_set(f"{NR} --time-column none", files).instance) == [
        [1, 7],
        [2, 8],
        [3, 9],
    ]


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        ("time,cqi\n8,1\n9,1", "share no time"),
        ("time,cqi\n2,1\n1,1", "goes back"),
        ("cqi\n3\n4", "no time column"),
    ],
)
def test_clocks_that_cannot_be_matched(import_set, other, cause):
    assert cause in import_set(NR, {"a.csv": "time,cqi\n1,5\n2,6", "b.csv": other}, status=2).said


@pytest.mark.parametrize("mark", ["255", "", "-", "NaN"])
def test_a_missing_report_keeps_the_last(import_set, mark):
    log = f"time,rnti,cqi\n1,1,14\n1,1,{mark}\n2,1,{mark}\n2,2,9\n3,2,{mark}\n"
    assert cqi_of(import_set(NR, {"log.csv": log}).instance) == [[14, 0], [14, 9], [14, 9]]


@pytest.mark.parametrize(
    "content", ["3\t12\n4\t11\n6\t\n", saved(np.save, [[3, 12], [4, 11], [6, np.nan]])]
)
def test_a_column_may_end_early(run_import, content):
    assert run_import(f"{NR} --transpose --step 2", content).instance.cqi.tolist() == [[6], [11]]


@pytest.mark.parametrize(
    ("heading", "bits"),
    [
        ("buffer [bytes]", 8),
        ("buffer_kB", 8000),
        ("queueBytes", 8),
        ("q (KiB)", 8192),
        ("q (kbit)", 1000),
        ("q", 1),
        ("q (kb)", 0),
        ("q (packets)", 0),
        ("q [ms]", 0),
    ],
)
def test_the_unit_of_a_backlog(run_import, refusal, heading, bits):
    line, content = f"{NR} --backlog-column 2", f"user,{heading},cqi\nann,100,15\nbob,5,9\n"
    if bits:
        assert run_import(line, content).instance.backlogs.tolist() == [100 * bits, 5 * bits]
    else:
        assert "must be in bits or bytes" in refusal(line, content)


def test_the_unit_of_a_rate(run_import, refusal):
    line = "rates --rate-column 2 --demand 1"
    cell, said = run_import(line, "user,SINR(dB)\na,30\nb,-10\n")
    assert cell.rates.ravel() == pytest.approx(np.log2([1001, 1.1]))
    assert "Shannon" in said
    assert "is in decibels" in refusal(line, "user,RSRP (dBm)\na,-90\nb,-70\n")
    cell, _ = run_import("rates", "user,rate (Mbit/s),demand (MB/s)\na,30,1\nb,9,2\n")
    assert cell.demands.tolist() == [8, 16]


def test_an_rnti_is_unique_only_in_its_cell(run_import, refusal):
    log = "time,cellId,rnti,cqi\n1,1,1,14\n2,2,1,3\n3,1,2,9\n4,2,2,6\n"
    assert "cellId" in refusal(f"{NR} --step 3", log)
    assert run_import(f"{NR} --step 1 --cell 2", log).instance.cqi.tolist() == [[3], [6]]
    assert (
        "all users were put in one"
        in run_import(f"{NR} --step 3", log.replace("rnti", "imsi")).said
    )


def test_cells_and_phones_are_numbered_separately(run_import, refusal):
    table = "CellId,txStreamId,IMSI,rxStreamId,pathLoss(dB)\n1,0,1,0,61\n1,0,2,0,93\n2,0,1,0,97\n"
    assert "column 2 ('txStreamId') as transmitter" in refusal("gains --unit db", table)
    network, said = run_import(
        "gains --unit db --sender-column CellId --receiver-column IMSI", table
    )
    assert network.labels == ("CellId 1", "CellId 2", "IMSI 1", "IMSI 2")
    assert "3 of their 12" in said


def test_ids_that_differ_in_case_are_pointed_out(run_import):
    assert "ANNA and Anna" in run_import(NR, "user,cqi\nANNA,3\nAnna,4\n").said
    assert "ANNA and Anna" in run_import("graph", "ANNA bob\nAnna bob\nbob eve\n").said


def test_a_large_set_of_amplitudes_is_noticed(import_set):
    rng = np.random.default_rng(0)
    powers = rng.exponential(size=(120, 3, 3)) * 10 ** rng.uniform(-3, 0, (3, 3))
    for array, is_noticed in ((powers, False), (np.sqrt(powers), True)):
        _, said = import_set(f"{LINKS} --unit linear", {"h.npy": saved(np.save, array)})
        assert ("like Rayleigh amplitudes" in said) == is_noticed
        assert "give --unit amplitude" in said


def test_flattened_matrices(import_set, refusal):
    flat = np.arange(1.0, 46).reshape(5, 9)
    text = "\n".join(",".join(map(str, row)) for row in flat)
    for content in (saved(np.save, flat), saved(savemat, {"X": flat.T}), text):
        found, _ = import_set(f"{LINKS} --unit amplitude", {"h.dat": content})
        assert np.array_equal([one.gains for one in found.values()], flat.reshape(5, 3, 3) ** 2)
    assert "--stack-axis first" in refusal(f"{LINKS} --unit linear", saved(np.save, flat[:4]))


def test_a_fault_of_a_whole_set_is_told_once(import_set):
    stack = np.random.default_rng(0).random((50, 3, 3)) / 10 + np.eye(3)
    said = import_set("gains --unit linear", {"h.npy": saved(np.save, stack)}, status=2).said
    assert said.count("Error") == 1
    assert "also in 49 more" in said


def test_link_ends_as_two_arrays(run_import):
    ends = {"tx": [[0, 0], [300, 0], [0, 400]], "rx": [[30, 0], [300, 40], [0, 450]]}
    network, _ = run_import(
        "positions --family sumrate", saved(lambda file: np.savez(file, **ends))
    )
    assert network.receivers.tolist() == ends["rx"]


def test_gpx_and_cooja(run_import):
    point = '<wpt lat="{}" lon="10"><name>{}</name></wpt>'
    gpx = f"<gpx>{point.format(0, 'a')}{point.format(0.001, 'b')}</gpx>"
    tree, _ = run_import("positions --family relay --range 120", gpx)
    assert tree.labels == ("a", "b")
    assert np.linalg.norm(tree.nodes[0] - tree.nodes[1]) == pytest.approx(110.6, abs=0.05)
    places = ["<x>0</x><y>0</y><z>0</z>", '<pos x="30" y="40"/>']
    motes = "".join(
        f"<mote><interface_config>{place}</interface_config>"
        f"<interface_config><id>{7 + at}</id></interface_config></mote>"
        for at, place in enumerate(places)
    )
    cooja = f"<simconf><simulation>{motes}</simulation><plugin><mote>0</mote></plugin></simconf>"
    tree, _ = run_import("positions --family relay --range 60", cooja)
    assert (tree.labels, tree.nodes[1, :2].tolist()) == (("7", "8"), [30, 40])


def test_a_format_that_is_not_read_is_named(refusal):
    for protocol in range(6):
        assert "pickle.load(" in refusal("gains --unit db", pickle.dumps(np.eye(2), protocol))
    assert "graph per line" in refusal("graph", "0 1 1 0 weights 1 2\n0 1 1 2 2 0 weights 1 2 3\n")
