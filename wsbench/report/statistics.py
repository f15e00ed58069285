"""Intervals, paired tests and means. SciPy is imported only when one is asked for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import TOLERANCE, Floats
from wsbench.report.signed_rank import signed_rank_p_value

TIME_SHIFT = 1e-3  # seconds; times far below it count as equal
_RESAMPLES = 2000


def shifted_geometric_mean(seconds: Sequence[float]) -> float:
    return float(np.expm1(np.log1p(np.asarray(seconds) / TIME_SHIFT).mean()) * TIME_SHIFT)


def bootstrap_interval(lows: Floats, highs: Floats) -> tuple[float, float] | None:
    """95% for the mean over instances, from the low end of `lows` to the high end of `highs`."""
    if len(lows) < 2:
        return None
    low, high = _percentiles(lows)
    return low, high if np.array_equal(lows, highs) else _percentiles(highs)[1]


def _percentiles(sample: Floats) -> tuple[float, float]:
    if not np.ptp(sample):
        return float(sample[0]), float(sample[0])
    from scipy.stats import bootstrap

    interval = bootstrap(
        (sample,),
        np.mean,
        n_resamples=_RESAMPLES,
        batch=max(1, 500_000 // len(sample)),
        method="percentile",
        rng=np.random.default_rng(0),
    ).confidence_interval
    return float(interval.low), float(interval.high)


class Paired(NamedTuple):
    wins: int
    ties: int
    losses: int
    p_value: float


def paired_test(differences: Floats) -> Paired:
    """Wilcoxon's two-sided signed-rank test. Pairs that are equal are counted, and not ranked."""
    decided = differences[np.abs(differences) > 2 * TOLERANCE]
    wins = int((decided > 0).sum())
    p_value = signed_rank_p_value(decided) if len(decided) else 1.0
    return Paired(wins, len(differences) - len(decided), len(decided) - wins, p_value)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction."""
    order = np.argsort(p_values, kind="stable")
    stepped = np.maximum.accumulate(np.take(p_values, order) * np.arange(len(order), 0, -1))
    return [float(p) for p in np.minimum(stepped, 1.0)[order.argsort()]]
