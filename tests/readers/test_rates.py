import numpy as np
import pytest
import scipy.io

from tests.readers.fuzzing import saved

RATES = np.array([[2, 4, 0], [6, 2, 4]])


@pytest.mark.parametrize(
    "content",
    [
        "2,4,0\n6,2,4\n",
        "a,2,4,0\nb,6,2,4\n",
        ",0,1,2\n0,2,4,0\n1,6,2,4\n",
        "User,1,2,3\n7,2,4,0\n9,6,2,4\n",
        "UE,distance,rb1,rb2,rb10\n1,50,2,4,0\n2,80,6,2,4\n",
        "user,unit,rate\na,10,0\na,1,2\na,2,4\nb,1,6\nb,2,2\nb,10,4\n",
        "rate,rb,ue\n2,0,1\n4,1,1\n6,0,2\n2,1,2\n4,2,2\n",
        saved(np.save, RATES),
        saved(scipy.io.savemat, {"R": RATES, "note": "text", "bandwidth": 20}),
    ],
    ids=range(9),
)
def test_every_layout_gives_the_same_cell(run_import, content):
    cell, _ = run_import("rates --demand 5", content)
    assert cell.rates.tolist() == RATES[:, None].tolist()
    assert (cell.demands.tolist(), cell.profits.tolist()) == ([5, 5], [1, 1])


def test_demands_profits_and_cqi(run_import):
    cell, _ = run_import(
        "rates --cqi", "user,demand (Mbit/s),profit,a,b\nu,0.5,3,0,15\nv,1,1,1,7\n"
    )
    assert (cell.labels, cell.demands.tolist()) == (("u", "v"), [500, 1000])
    assert cell.profits.tolist() == [3, 1]
    assert cell.rates.ravel() == pytest.approx(168 * np.array([0, 5.5547, 0.1523, 1.4766]))


def test_modes(run_import):
    cell, said = run_import("rates", "user,mode,unit,rate\nu,1,0,3\nu,0,0,2\nu,0,1,4\n")
    assert cell.rates.tolist() == [[[2, 4], [3, 0]]]
    assert "Assumed rate 0" in said
    assert "Assumed 7 for each user (--demand)" in said


def test_named_arrays(run_import):
    content = saved(lambda file: np.savez(file, rates=RATES.T, demands=[3, 4]))
    cell, _ = run_import("rates --transpose", content)
    assert (cell.rates[:, 0].tolist(), cell.demands.tolist()) == (RATES.tolist(), [3, 4])


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("user,a,b\nu,1,\n", "", "row 2, column 3 ('b'): is empty"),
        ("user,a,b\nu,1,-2\n", "", "row 2, column 3"),
        ("user,a,b\nu,1,16\n", "--cqi", "is not a CQI"),
        ("user,unit,rate\nu,0,1\nu,0,2\n", "", "row 3"),
        ("user,unit,rate,demand\nu,0,1,5\nu,1,2,6\n", "", "differs"),
        ("0,1,2\n5,5,5\n", "", "--header"),
        ("station,1,2,3\na,5,5,5\n", "", "--header"),
        ("0,0,5\n0,1,6\n1,0,7\n1,1,8\n", "", "--unit-column 2"),
        ("1,5,5\n2,5,5\n3,5,5\n", "", "--user-column"),
        (saved(np.save, np.array([[1, np.nan]])), "", "[0, 1]"),
        (saved(np.save, np.array([{}], dtype=object)), "", "pickled"),
        (saved(lambda file: np.savez(file, a=RATES, b=RATES)), "", "--variable"),
        (saved(scipy.io.savemat, {"R": RATES})[:150], "", "MATLAB"),
        (b"MATLAB 7.3 MAT-file", "", "cut short"),
    ],
    ids=range(14),
)
def test_refusals_name_the_cause(refusal, content, options, words):
    assert words in refusal(f"rates {options}", content)


@pytest.mark.parametrize("corner", ["RB", ""])
def test_a_column_a_user_needs_transposing(run_import, refusal, corner):
    content = f"{corner},UE0,UE1\n0,2,6\n1,4,2\n2,0,4\n"
    assert "give --transpose" in refusal("rates", content)
    cell, _ = run_import("rates --transpose", content)
    assert (cell.rates.tolist(), cell.labels) == (RATES[:, None].tolist(), ("UE0", "UE1"))


NS3 = "% start end CellId IMSI RNTI TxBytes RxBytes \n0 1 1 1 4 900 800 \n0 1 1 2 5 700 700 \n"


@pytest.mark.parametrize("mark", [" ", "\t", ",", ";"])
def test_a_header_in_a_comment_is_heeded(run_import, refusal, mark):
    content = NS3.replace(" ", mark).replace(f"%{mark}", "% ")
    assert "has no rates per unit" in refusal("rates", content)
    cell, _ = run_import("rates --rate-column RxBytes", content)
    assert (cell.labels, cell.rates.ravel().tolist()) == (("1", "2"), [800, 700])


def test_other_measures_are_no_rates(run_import, refusal):
    assert "RSRP, SINR hold something else" in refusal("rates", "UE,RSRP,SINR\n1,90,15\n2,95,12\n")
    cell, said = run_import("rates", "UE,sinr0,sinr1,rb0,rb1\n1,9,9,3,4\n")
    assert cell.rates.ravel().tolist() == [3, 4]
    assert "other columns: sinr0, sinr1" in said


def test_averaged_cqi_is_rounded_down(run_import):
    slot, said = run_import("rates --cqi --family nr", "ue,rb,cqi\n1,0,6.9\n1,1,14.25\n")
    assert slot.cqi.tolist() == [[6, 14]]
    assert "rounded them down" in said


def test_an_nr_slot_takes_weights_backlogs_and_options(run_import, refusal):
    content = "ue,weight,backlog,g0,g1\na,0.5,900,3,15\nb,2,0,0,7\n"
    options = "--cqi-table 2 --group-size 4 --max-users 1 --contiguous"
    slot, _ = run_import(f"rates --cqi --family nr {options}", content)
    assert (slot.cqi.tolist(), slot.group_sizes.tolist()) == ([[3, 15], [0, 7]], [4, 4])
    assert (slot.weights.tolist(), slot.backlogs.tolist()) == ([0.5, 2], [900, 0])
    assert (slot.max_users, slot.contiguous, slot.bits[-1]) == (1, True, round(144 * 7.4063 - 0.01))
    assert "give --cqi" in refusal("rates --family nr", content)
    assert "does not apply" in refusal("rates --cqi --family nr --demand 5", content)
