"""Upper bounds that need no branching."""

from collections.abc import Iterator

import numpy as np

from wsbench.families.beamforming.instance import OPTIMAL_WITHIN, BeamformingInstance

_MOST_STEPS = 300


def rounding_margin(instance: BeamformingInstance) -> float:
    """More than rounding can take from a bound. Couplings lose digits in proportion to the SNR."""
    errors = 16 * len(instance.weights) * np.finfo(np.float64).eps * instance.snr
    return float(instance.cell.weights.max() * errors.sum())


def without_interference(instance: BeamformingInstance) -> float:
    """Water-filling, in its dual form, which is a bound at any price of power."""
    gains = instance.weights / np.log(2) * instance.snr
    order = np.argsort(-gains)[: np.count_nonzero(gains > 1e-300)]
    if not len(order):
        return float(gains.sum())
    weights, snr = instance.weights[order] / np.log(2), instance.snr[order]
    price = (weights.cumsum() / (1 + (1 / snr).cumsum())).max()
    shares = (weights / price - 1 / snr).clip(0, 1)
    return float(price + (weights * np.log1p(shares * snr) - price * shares).sum())


def dirty_paper_bounds(instance: BeamformingInstance) -> Iterator[float]:
    """Ever closer bounds on the weighted sum capacity, which no linear beams can pass.

    In the uplink it is concave in the shares, with the heaviest user decoded last. So it lies
    under its tangent plane at any shares.
    """
    from scipy.linalg import solve_triangular

    order = np.argsort(-instance.weights, kind="stable")
    gram, weights = instance.cell.gram[np.ix_(order, order)], instance.cell.weights[order]
    drops, shares = -np.diff(weights, append=0), np.full(len(order), 1 / len(order))
    for _ in range(_MOST_STEPS):
        loaded = np.sqrt(shares)[:, None] * gram
        factor = np.linalg.cholesky(np.eye(len(order)) + loaded * np.sqrt(shares))
        explained = np.abs(solve_triangular(factor, loaded, lower=True)) ** 2
        slopes = drops @ np.tril(gram.diagonal().real - explained.cumsum(axis=0)).clip(0)
        value = 2 * weights @ np.log(factor.diagonal().real) + 1e-15 * weights.sum()
        gap = slopes.max() - shares @ slopes
        yield float(value + gap)
        if gap <= OPTIMAL_WITHIN / 10 * value:
            return
        shares = shares * slopes / (shares @ slopes)
