import numpy as np
import pytest

from wsbench import simulate
from wsbench.families.ofdma.simulation.model import OfdmaModel
from wsbench.families.ofdma.simulation.settings import OfdmaSimulation
from wsbench.simulation.frames import Decision, play_frames


def results_of(settings, solver):
    return simulate("ofdma", solver, **settings).to_dict()["results"]


def played(rule, turns, **settings):
    """The trace and the instances of a run in which `turns` says who is served."""
    seen = []

    def policy(instance):
        seen.append(instance)
        return Decision({"grants": [{"user": user} for user in turns[len(seen) - 1]]})

    simulation = OfdmaSimulation(users=3, frames=len(turns), **settings)
    return play_frames(OfdmaModel(simulation, None, rule, 0), len(turns), policy), seen


def test_figures_of_a_run_worked_by_hand():
    trace, _ = played("fixed", [[0, 2], [0], [], [0, 1], [2], [0]])
    assert trace["throughput"] == pytest.approx(7 * 32 / 6)
    assert trace["served_share"] == pytest.approx(7 / 18)
    assert trace["longest_starvation"] == 3
    assert trace["jain_index"] == pytest.approx(7**2 / (3 * (16 + 1 + 4)))


def test_profits_follow_their_rule_and_leave_the_channels_alone():
    turns, served = [[0], [0, 1], []], np.array([2, 1, 0])
    fixed, proportional, aged = (
        played(rule, turns, max_profit=5, cell="lte")[1]
        for rule in ("fixed", "proportional", "aged")
    )
    assert (fixed[2].profits == fixed[0].profits).all()
    assert aged[2].profits == pytest.approx(fixed[0].profits / (1 + served))
    rates_now = proportional[2].rates.sum(axis=(1, 2))
    assert proportional[2].profits == pytest.approx(rates_now / (3000 * (1 + served) / 3))
    assert (fixed[2].rates == aged[2].rates).all()
    assert (fixed[2].rates != fixed[1].rates).any()


def test_with_room_for_one_user_fixed_profits_starve_the_rest_and_the_others_take_turns():
    settings = {"users": 4, "units": 2, "rate_levels": (5,), "demand": 10, "frames": 40}
    fixed, *fair = results_of(settings, "cheapest-first")
    assert (fixed["jain_index"], fixed["longest_starvation"]) == (0.25, 40)
    assert [(one["jain_index"], one["longest_starvation"]) for one in fair] == [(1, 3)] * 2
    assert {(one["throughput"], one["served_share"]) for one in (fixed, *fair)} == {(10, 0.25)}


def test_a_cell_that_serves_nobody_has_no_fairness_index():
    settings = {"users": 2, "units": 1, "frames": 3, "profits": ("proportional",)}
    (result,) = results_of(settings, "max-rate")
    assert (result["throughput"], result["jain_index"]) == (0, None)
