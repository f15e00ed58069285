import csv
import json
import signal
import subprocess
import sys
import time

import psutil
import pytest

SMALL = {
    "cognitive": "--users 20,30 --runs 2 --seconds 40 --solver greedy --solver first-come",
    "relay": "--nodes 8 --frames 12 --loads 2,90 --runs 2 --solver greedy --solver mwis",
    "ofdma": "--users 8 --units 12 --frames 6 --runs 2 --solver search[iterations=200]",
    "nr": "--users 4 --slots 8 --runs 2 --traffic bursty --load 90 --solver wideband",
}


def test_cognitive_json_holds_the_documented_keys(wsbench):
    line = "simulate cognitive --users 80 --runs 1000 --format json"
    scenarios = json.loads(wsbench(*line.split()).stdout)["scenarios"]
    assert list(scenarios) == ["no-pu", "stationary", "variable"]
    assert scenarios["stationary"]["throughput_gain"] == pytest.approx(0.65, abs=0.07)
    assert scenarios["variable"]["throughput_gain"] == pytest.approx(0.30, abs=0.08)
    assert all(1 < scenario["blocking_reduction"] < 4 for scenario in scenarios.values())


@pytest.mark.parametrize("model", SMALL)
def test_results_do_not_depend_on_jobs(simulate, tmp_path, model):
    line = f"{model} {SMALL[model]} --format json"
    alone = simulate(f"{line} --plot chart.svg").stdout
    assert json.loads(alone)["results"]
    assert simulate(f"{line} --jobs 2").stdout == alone
    assert "<svg" in (tmp_path / "chart.svg").read_text()
    assert list(csv.DictReader((tmp_path / "chart.csv").read_text().splitlines()))


def test_a_plots_numbers_replace_only_an_earlier_plots(simulate, tmp_path):
    (tmp_path / "mine.csv").write_text("my,own\n1,2\n")
    for name in ("mine", "again", "again"):
        simulate(f"ofdma {SMALL['ofdma']} --plot {name}.svg")
    assert (tmp_path / "mine.csv").read_text() == "my,own\n1,2\n"
    assert {path.name for path in tmp_path.glob("*.csv")} == {
        "mine.csv",
        "mine.svg.csv",
        "again.csv",
    }


def test_greedy_in_a_worker_gives_what_the_compiled_policy_gives(simulate):
    line = "cognitive --runs 2 --queueing both --format csv"
    compiled = simulate(line).stdout
    assert simulate(f"{line} --compiled false").stdout == compiled
    assert simulate(f"{line} --seed 1").stdout != compiled
    assert len(list(csv.DictReader(compiled.splitlines()))) == 2 * 4


@pytest.mark.parametrize(
    ("form", "mark"), [("table", "──"), ("markdown", "|:--"), ("latex", r"\toprule")]
)
def test_tables_in_each_format(simulate, form, mark):
    text = simulate(f"cognitive --preset emergency --runs 2 --queue --format {form}").stdout
    assert mark in text
    assert text.count("stationary") == 2 * 5


def test_with_nobody_blocked_there_is_no_reduction(simulate):
    document = json.loads(simulate("cognitive --users 1 --runs 5 --format json").stdout)
    assert document["scenarios"]["no-pu"]["blocking_reduction"] is None


def test_flags_override_the_file_which_names_solvers_beside_it(simulate, tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study/idle.py").write_text(
        "def refuse(instance, *, seed, time_limit):\n    return {'placements': []}\n"
    )
    (tmp_path / "study/sensors.toml").write_text(
        'users = [50]\nruns = 2\nsolvers = ["greedy", "idle.py:refuse"]\n'
        '[[types]]\nname = "sensor"\nshare = 1\nrates = [10]\nkbit = [30, 30]\n'
    )
    output = simulate("cognitive --config study/sensors.toml --users 6 --format json").stdout
    greedy, idle = (result["reference"] for result in json.loads(output)["results"])
    assert greedy["throughput"] == pytest.approx(6 * 30 / 300)
    assert (greedy["served"], idle["by_type"]["sensor"]["dropped"]) == (6, 6)


def test_an_infeasible_round_ends_only_that_solver(simulate, tmp_path):
    (tmp_path / "bad.py").write_text(
        "def grab(instance, *, seed, time_limit):\n"
        "    late = instance.name.endswith('frame 3')\n"
        "    return {'blocks': [[0] if late else [] for _ in instance.queues]}\n"
    )
    line = "relay --frames 10 --loads 1,2 --solver bad.py:grab --solver greedy --jobs 2"
    result = simulate(line, status=3)
    assert "bad.py:grab failed at load 1, run 0, frame 3 (invalid)" in result.stderr
    assert "greedy" in result.stdout
    assert "bad.py" not in result.stdout


TYPE = '[[types]]\nname = "a"\nrates = [1]\n'


@pytest.mark.parametrize(
    ("line", "config", "complaint"),
    [
        ("cognitive", "user = [3]", "c.toml: unknown setting 'user'; did you mean 'users'?"),
        ("cognitive", 'format = "wsbench-simulation/2"', "c.toml: format"),
        ("cognitive", TYPE + "share = 1", "c.toml: types[0]: give either seconds or kbit"),
        ("cognitive", TYPE + "kbit = [1, 2]", "c.toml: types: the shares add up to 0, not 1"),
        ("cognitive", TYPE + "kbit = [3, 2]", "types[0]: cannot go from 3 to 2"),
        ("cognitive", "mixes = [{ vioce = 1 }]", "mixes[0]: unknown user type 'vioce'"),
        ("cognitive --users 0", "", "users[0]: expected a whole number >= 1"),
        ("cognitive --runs 2000000 --users 1,2", "", "past the limit"),
        ("cognitive --solver mwis", "", "unknown admission solver 'mwis'"),
        ("relay --solver greedy --solver greedy", "", "is named twice"),
        ("relay --loads nan", "", "loads[0]"),
        ("relay --frames 10000000", "", "past the limit"),
        ("relay c.toml", "", "c.toml"),
        ("nr --load 9", "", "--load: cannot be used, because it needs --traffic bursty"),
        ("nr --group-size 1 --blocks 9999", "", "past the limit"),
        ("nr ue.log", "", "traces follow --trace"),
        ("ofdma --users 1000000", "", "past the limit"),
        ("ofdma --profits fair", "", "profits[0]: unknown value 'fair'"),
        ("ofdma --plot chart.gif", "", "must end in .png"),
    ],
)
def test_bad_input_is_refused_with_its_place(simulate, tmp_path, line, config, complaint):
    (tmp_path / "c.toml").write_text(config)
    assert complaint in simulate(f"{line} --config c.toml", status=2).stderr


def test_an_interrupt_stops_the_solver_too(tmp_path):
    (tmp_path / "slow.py").write_text(
        "import os, pathlib, time\n"
        "def wait(instance, *, seed, time_limit):\n"
        f"    pathlib.Path({str(tmp_path)!r}, f'{{os.getpid()}}.pid').touch()\n"
        "    time.sleep(600)\n"
    )
    line = "simulate ofdma --solver slow.py:wait --time-limit 600"
    process = subprocess.Popen([sys.executable, "-m", "wsbench", *line.split()], cwd=tmp_path)
    try:
        while process.poll() is None and not list(tmp_path.glob("*.pid")):
            time.sleep(0.05)
        solver = psutil.Process(int(next(tmp_path.glob("*.pid")).stem))
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    finally:
        process.kill()
    assert not solver.is_running() or solver.status() == psutil.STATUS_ZOMBIE


def test_settings_that_have_no_effect_are_named(simulate):
    said = simulate("cognitive --runs 2 --users 20,900 --arrival-rate 0.1").stderr
    assert "--arrival-rate has no effect without --arrivals poisson" in said
    assert ("of 900 users only" in said, "of 20 users" in said) == (True, False)
