"""Sum rates, as the solvers compute them."""

import math

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.jit import kernel, step
from wsbench.families.subband.instance import Bands
from wsbench.interference.network import add_scaled


@kernel
def sum_rate(network: Bands, plan: Floats) -> float:
    """The weighted sum rate of a plan."""
    links, total = len(plan), 0.0
    heard = np.empty(links)
    for band in range(plan.shape[1]):
        for link in range(links):
            heard[link] = 1.0
        for link in range(links):
            if plan[link, band] > 0:
                add_scaled(heard, network.inr[band, link], plan[link, band])
        for link in range(links):
            if plan[link, band] > 0:
                signal = network.signals[band, link] * plan[link, band]
                total += network.weights[link] * math.log1p(signal / heard[link])
    return total


def rates_alone(network: Bands) -> Floats:
    """Each link's weighted rate with no interference, on its best band and at its highest level."""
    signals = (network.signals * network.allowed.T).max(axis=0) * network.levels[:, -1]
    return np.asarray(network.weights * np.log1p(signals))


@step
def nats(sinr: float) -> float:
    """ln(1 + SINR). The plain logarithm is faster, and as accurate where the SINR is over 1."""
    return math.log(1.0 + sinr) if sinr > 1 else math.log1p(sinr)


@step
def nats_lost(signal: float, heard: float, more: float) -> float:
    """What a link loses to `more` interference. No two logarithms cancel, so it is accurate."""
    return nats(signal / (heard + more + signal) * more / heard)
