"""A simulation is as complete a study as a comparison: sweeps, a store, reports and the gate."""

import csv
import json

import numpy as np
import pytest

import wsbench

CELL = "nr --users 4 --slots 30 --runs 2"


def test_a_repeated_flag_sweeps_as_commas_do(simulate):
    line = f"{CELL} --traffic bursty --solver greedy --format csv"
    text = simulate(f"{line} --load 20,80").stdout
    assert text == simulate(f"{line} --load 20 --load 80").stdout
    assert [row["load"] for row in csv.DictReader(text.splitlines())] == ["20.0", "80.0"]


def test_the_library_stores_resumes_pairs_and_reports(tmp_path, capsys):
    def first_user(slot):
        held = np.zeros(slot.cqi.shape)
        held[0] = 1
        return {"solution": held, "info": {"frame": slot.state["frame"]}}

    solvers = {"Mine": first_user, "PF": "greedy"}
    study = {"users": [2, 3], "slots": 11, "runs": 2, "out": tmp_path, "against": "PF"}
    found = wsbench.simulate("nr", solvers, **study)
    assert wsbench.simulate("nr", solvers, **study).to_dict() == found.to_dict()
    assert "Reused 8 of 8" in capsys.readouterr().err
    table = found.to_pandas().set_index(["users", "solver", "run"]).sort_index()
    mine = found.to_dict()["results"][0]
    gap = table.loc[2, "Mine"]["jain_index"] - table.loc[2, "PF"]["jain_index"]
    assert mine["against"]["jain_index_difference"] == pytest.approx(gap.mean())
    assert (mine["users"], mine["info"], len(table)) == (2, {"frame": 5}, 8)
    assert found.report(tmp_path / "paper").is_file()


def test_report_draws_delay_against_load(simulate, wsbench, tmp_path):
    simulate(f"{CELL} --traffic bursty --load 20,80 --solver greedy --solver m-lwdf --out store")
    wsbench("report", "store", "--name", "cell")
    assert (tmp_path / "store/report-files/cell-nr-mean-delay-by-load.pdf").is_file()
    assert "Andrews" in (tmp_path / "store/report-files/cell-references.bib").read_text()


def test_the_gate_holds_a_scheduler(simulate, tmp_path):
    source = "import wsbench\nf = lambda slot: wsbench.solve(slot, {!r}).solution"
    (tmp_path / "mine.py").write_text(source.format("greedy"))
    line = "nr --users 4 --slots 30 --runs 1 --solver mine.py:f"
    simulate(f"{line} --save-baseline base.json")
    simulate(f"{line} --baseline base.json")
    (tmp_path / "mine.py").write_text(source.format("round-robin"))
    verdict = json.loads(simulate(f"{line} --baseline base.json --format json", status=1).stdout)
    assert not verdict["gate"]["passed"]


@pytest.mark.usefixtures("without_workers")
def test_bursts_that_never_finish_count_against_a_scheduler(simulated, tmp_path):
    (tmp_path / "near.log").write_text("15 15\n15 15\n")
    (tmp_path / "far.log").write_text("14 14\n14 14\n")
    line = "nr --trace near.log far.log --slots 400 --traffic bursty --load 70 --burst-bits 5000"
    unfair, fair = simulated(f"{line} --solver max-rate --solver m-lwdf")["results"]
    assert unfair["delay_p99"] > fair["delay_p99"] >= fair["delay_p95"] > fair["delay"]
    assert unfair["delay"] > 0.5 * fair["delay"]
    assert unfair["within_budget"] < unfair["delivered_share"] < 1


@pytest.mark.usefixtures("without_workers")
def test_a_user_without_traffic_is_not_starved(simulated):
    line = "nr --traffic bursty --load 2 --users 8 --solver greedy --runs 2 --slots 200"
    (result,) = simulated(line)["results"]
    assert (result["starved_users"], result["jain_index"]) == (0, pytest.approx(1, abs=0.05))


def test_a_deadline_may_have_a_unit(simulate, simulated):
    found = simulated(f"{CELL} --solver greedy --deadline 500us --contiguous")
    assert (found["settings"]["deadline"], found["settings"]["contiguous"]) == (0.0005, True)
    assert 0 < found["results"][0]["decision_p99_us"] <= found["results"][0]["decision_max_us"]
    assert "500us" in simulate(f"{CELL} --solver greedy --deadline 500").stderr
