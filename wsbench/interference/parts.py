"""Cutting a network into parts that interfere little with each other."""

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import Floats, Ints
from wsbench.interference.network import Network, rates_alone

_POWER_ITERATIONS = 40


def clashes(network: Network, shares: Floats) -> NDArray[np.float32]:
    """The rate that two links cost each other, under a little of the usual interference."""
    signals, inr, weights = network
    usual = 1 + shares @ inr
    heard = 1 + 0.1 * np.minimum(usual, np.median(usual))
    unit = rates_alone(network).max() or 1.0
    losses = np.empty(inr.shape, np.float32)
    for link, caused in enumerate(inr):  # row by row, since the matrix may fill much of the memory
        lost = np.log1p(signals / (caused + heard + signals) * caused / heard)
        losses[link] = weights * lost / unit
    return np.asarray(losses + losses.T + 1e-9)


def partition(clash: NDArray[np.float32], count: float) -> list[Ints]:
    """`count` parts of nearly equal size, by spectral bisection. A fraction is a smaller part."""
    if count <= 1 or len(clash) == 1:
        return [np.arange(len(clash))]
    order, left = _smoothest_order(clash), max(count // 2, 1)
    halves = np.split(order, [min(max(round(len(order) * left / count), 1), len(order) - 1)])
    return [
        links[part]
        for links, share in zip(halves, (left, count - left), strict=True)
        for part in partition(clash[np.ix_(links, links)], share)
    ]


def _smoothest_order(clash: NDArray[np.float32]) -> Ints:
    """The links along the slowest mode of a random walk that follows the clashes."""
    degrees = clash.sum(axis=1)
    mode = clash[degrees.argmin()] / degrees
    for _ in range(_POWER_ITERATIONS):
        mode -= degrees @ mode / degrees.sum()
        mode /= np.abs(mode).max() or 1.0
        mode = 0.2 * mode + clash @ mode / degrees
    return np.argsort(mode, kind="stable")
