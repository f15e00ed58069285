import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from wsbench.report import signed_rank
from wsbench.report.statistics import paired_test


def p_value(differences):
    return paired_test(np.array(differences, dtype=float)).p_value


@pytest.mark.parametrize(("wins", "losses"), [(11, 3), (1, 0), (7, 7), (50_400, 49_600)])
def test_equal_sizes_give_the_sign_test(wins, losses):
    expected = stats.binomtest(wins, wins + losses).pvalue  # 0.057 for 11 and 3
    assert p_value([0.1] * wins + [0.2 - 0.3] * losses) == pytest.approx(expected)


@given(st.lists(st.integers(-4, 4).filter(bool), min_size=1, max_size=10))
def test_against_every_pattern_of_signs(differences):
    ranks = stats.rankdata(np.abs(differences))
    sums = np.array(list(itertools.product((-1, 1), repeat=len(ranks)))) @ ranks
    expected = np.mean(np.abs(sums) >= abs(np.sign(differences) @ ranks))
    assert p_value(differences) == pytest.approx(expected)


def test_the_approximation_for_very_many_pairs_is_close(monkeypatch):
    differences = np.random.RandomState(1).normal(0.05, 1, 600).round(1)
    exact = p_value(differences)
    monkeypatch.setattr(signed_rank, "_MOST_ADDITIONS", 0)
    assert 0 < abs(p_value(differences) - exact) < 1e-3
