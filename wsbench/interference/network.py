"""The links as kernels see them, with every power in units of the noise."""

import math
from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.jit import kernel, routine, step, vectorised

ROUNDING = 1e-11  # exceeds the relative error of a sum over the most links that a file can hold


class Network(NamedTuple):
    signals: Floats  # each link's SNR at full power, over the gap
    inr: Floats  # [from link][to link], at full power; 0 on the diagonal
    weights: Floats  # over ln 2, so that natural logarithms give bits


def rates_alone(network: Network) -> Floats:
    """Each link's weighted rate at full power with no interference."""
    return np.asarray(network.weights * np.log1p(network.signals))


@kernel
def sum_rate(network: Network, shares: Floats) -> float:
    return measure(network, shares, np.empty(len(shares)))


@routine
def measure(network: Network, shares: Floats, heard: Floats) -> float:
    """The weighted sum rate. `heard` gets the noise plus the interference at each receiver."""
    listen(network, shares, heard)
    total = 0.0
    for link in range(len(shares)):
        if shares[link] > 0:
            total += rate(network, link, shares[link], heard[link])
    return total


@routine
def listen(network: Network, shares: Floats, heard: Floats) -> None:
    for link in range(len(shares)):
        heard[link] = 1.0
    for link in range(len(shares)):
        if shares[link] > 0:
            add_scaled(heard, network.inr[link], shares[link])


@step
def add_scaled(totals: Floats, values: Floats, factor: float) -> None:
    for at in range(len(totals)):
        totals[at] += factor * values[at]


@step
def rate(network: Network, link: int, share: float, heard: float) -> float:
    return float(network.weights[link] * math.log1p(network.signals[link] * share / heard))


@step
def rate_lost(network: Network, link: int, share: float, heard: float, more: float) -> float:
    """What a link loses to `more` interference. No two logarithms cancel, so it is accurate."""
    signal = network.signals[link] * share
    return float(
        network.weights[link] * math.log1p(signal / (heard + more + signal) * more / heard)
    )


@vectorised
def dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for at in range(len(first)):
        total += first[at] * second[at]
    return total


@step
def water_level(network: Network, link: int, price: float, heard: float) -> float:
    """The share from 0 to 1 that maximises a link's rate minus `price` times the share."""
    weight, signal = network.weights[link], network.signals[link]
    if weight * (signal / heard) <= price:
        return 0.0
    if weight * (signal / (heard + signal)) >= price:
        return 1.0
    return float(min(1.0, max(0.0, weight / price - heard / signal)))
