"""What each link, user or request gets."""

import numpy as np
import pytest

from tests import tiny
from tests.inline import run_inline
from tests.tiny import instance_of
from wsbench import generate, verify
from wsbench.families import family_named


def _admission_weights(instance):
    weights = instance.priorities.copy()
    weights[instance.emergency] = 0
    weights[instance.emergency] = 1 + weights.sum()
    return weights


WEIGHTS = {
    "admission": _admission_weights,
    "ofdma": lambda instance: instance.profits,
    "relay": lambda instance: instance.queues,
    **dict.fromkeys(("graph", "nr", "sinr", "sumrate"), lambda instance: instance.weights),
}


@pytest.mark.parametrize("family", WEIGHTS)
def test_the_value_is_the_weighted_sum_of_the_throughputs(family):
    cases = [instance_of(family, **fields) for fields, _ in tiny.of(family).DEGENERATE]
    for instance in [*cases, generate(family, seed=1, **family_named(family).tiny)]:
        verdict = verify(instance, run_inline(instance, "greedy").solution)
        assert np.dot(WEIGHTS[family](instance), verdict.throughputs) == pytest.approx(
            verdict.value
        )


def test_rates_leave_out_the_weights():
    pair = instance_of("sumrate", gains=[[6, 1], [1, 14]], noise=1, max_power=1, weights=[5, 9])
    assert verify(pair, [1, 1]).throughputs == pytest.approx((2, 3))
    cell = instance_of("nr", cqi=[[1, 1], [1, 1]], bits=[8], weights=[3, 2], backlogs=[9, 11])
    assert verify(cell, [[0, 0], [1, 1]]).throughputs == (0, 11)
