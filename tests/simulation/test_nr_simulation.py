import itertools
import math

import numpy as np
import pytest

from tests.inline import run_inline
from wsbench.core.measure import Measure, mean_of
from wsbench.families.nr.simulation.channels import faded_channels
from wsbench.families.nr.simulation.model import NrModel
from wsbench.families.nr.simulation.settings import NrSimulation
from wsbench.simulation.frames import Decision, play_frames


def played(solver, **settings):
    """The measures and the instances of one run."""
    simulation, seen = NrSimulation(**settings), []

    def scheduler(instance):
        seen.append(instance)
        return Decision(run_inline(instance, solver).solution)

    model = NrModel(simulation, faded_channels(simulation), 0)
    return play_frames(model, simulation.slots, scheduler), seen


def test_every_solver_sees_the_same_channels_and_arrivals():
    cell = {"users": 4, "slots": 50, "traffic": "bursty", "load": 80}
    (one, first), (other, second) = (played(name, **cell) for name in ("greedy", "round-robin"))
    assert all((a.cqi == b.cqi).all() for a, b in zip(first, second, strict=True))
    assert one["arrived"] == other["arrived"] == pytest.approx(4 * 50 * 0.4, rel=0.3)
    assert (first[-1].backlogs != second[-1].backlogs).any()


def test_fading_stays_rayleigh_and_is_correlated_over_time():
    flat = {"users": 40, "path_loss_exponent": 0, "shadowing_db": 0, "edge_snr_db": 10.1}

    def cqi(correlation):
        channels = faded_channels(NrSimulation(**flat, time_correlation=correlation))
        return np.array(list(itertools.islice(channels.cqi(0), 400)))

    for correlation, alike in ((0, (-0.05, 0.05)), (0.95, (0.7, 0.95))):
        levels = cqi(correlation)
        assert (levels >= 9).mean() == pytest.approx(math.exp(-1), abs=0.02)  # 9 needs 10.1 dB
        assert alike[0] < np.corrcoef(levels[1:].ravel(), levels[:-1].ravel())[0, 1] < alike[1]


@pytest.mark.usefixtures("without_workers")
def test_proportional_fairness_shares_time_equally_on_constant_channels(
    simulate, simulated, tmp_path
):
    (tmp_path / "near.log").write_text("15 15\n15 15\n")
    (tmp_path / "far.log").write_text("4 4\n4 4\n")
    line = "nr --trace near.log far.log --slots 400 --window 20 --solver greedy --solver max-rate"
    fair, unfair = simulated(line)["results"]
    alone = np.array([800, 87]) * 32 * 2000 / 1e6  # bits per block, blocks, slots per second
    assert fair["users"] == [pytest.approx(alone / 2, rel=0.05)]
    assert fair["sum_log_rate"] == pytest.approx(np.log(alone / 2).sum(), abs=0.01)
    assert (unfair["throughput"], unfair["jain_index"]) == (pytest.approx(alone[0]), 0.5)
    assert (unfair["sum_log_rate"], unfair["starved_users"], unfair["delay"]) == (None, 1, None)
    assert unfair["fifth_percentile"] == pytest.approx(0.05 * alone[0])
    relative = simulate(line).stdout.partition("percent of greedy")[2].split()
    assert relative[1:3] == ["max-rate", f"{100 * unfair['throughput'] / fair['throughput']:.1f}"]


@pytest.mark.usefixtures("without_workers")
def test_a_lone_burst_waits_as_long_as_its_bits_take(simulated, tmp_path):
    (tmp_path / "ue.log").write_text("15 15\n15 15\n")  # 25,600 bits per slot
    line = "nr --trace ue.log --slots 600 --traffic bursty --load 2 --burst-bits 70000"
    (result,) = simulated(f"{line} --solver greedy")["results"]
    assert 1.5 <= result["delay"] < 1.7  # three slots, and seldom a wait behind another burst


def test_traces_must_have_the_same_groups(simulate, tmp_path):
    (tmp_path / "a.log").write_text("7 9 3\n8 9 3\n")
    (tmp_path / "b.log").write_text("9 4\n9 5\n")
    said = simulate("nr --trace a.log --trace b.log", status=2).stderr
    assert "b.log: has other columns than a.log: 2 values per step against 3" in said


def test_a_solver_keeps_state_within_a_run_but_not_between_runs(simulated, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import itertools, time, numpy\n"
        "calls = itertools.count()\n"
        "def turns(instance):\n"
        "    call = next(calls)\n"
        "    assert instance.name.endswith(f'slot {call}')\n"
        "    time.sleep(0.3 * (call == 3))\n"
        "    held = numpy.zeros(instance.cqi.shape)\n"
        "    held[call % 2] = 1\n"
        "    return held\n"
    )
    line = "nr --users 2 --slots 4 --runs 2 --solver mine.py:turns --deadline 0.29"
    (result,) = simulated(line)["results"]
    assert (result["starved_users"], result["in_time"]) == (0, 0.75)


def test_an_interval_stays_in_the_range_of_its_measure():
    assert (
        Measure("", "", least=0, most=1, decimals=2).text(mean_of([0.9, 1.0]))
        == "0.95 [0.31, 1.00]"
    )
    assert (
        Measure("", "", least=0, most=1, decimals=3).text(mean_of([0.5, 0.51])) == "0.505 ± 0.064"
    )
