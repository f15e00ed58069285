"""The simple baselines. A plan is an array of each link's share of its full power."""

import math
from typing import Annotated

import numpy as np

from wsbench.core.arrays import Floats, Ints
from wsbench.core.jit import kernel
from wsbench.core.schema import Fraction, Record, about
from wsbench.families.sumrate.instance import SumrateInstance
from wsbench.interference.network import Network, add_scaled, rate, rate_lost, rates_alone


def greedy(instance: SumrateInstance) -> Floats:
    """By falling rate alone, keep each link that raises the sum rate.

    The greedy baseline of Cui, Shen and Yu. It takes O(n²) steps for n links.
    """
    return greedy_shares(instance.network)


def greedy_shares(network: Network) -> Floats:
    return _keep_gainful(network, (-rates_alone(network)).argsort(kind="stable"))


@kernel
def _keep_gainful(network: Network, order: Ints) -> Floats:
    shares, heard = np.zeros(len(order)), np.ones(len(order))
    for link in order:
        gain = rate(network, link, 1.0, heard[link])
        for other in order:
            if other == link or gain <= 0:
                break
            if shares[other]:
                gain -= rate_lost(network, other, 1.0, heard[other], network.inr[link, other])
        if gain > 0:
            shares[link] = 1.0
            add_scaled(heard, network.inr[link], 1.0)
    return shares


class StrongestOptions(Record, frozen=True):
    share: Annotated[
        Fraction | None, about("turns on this share of the links, as Cui, Shen and Yu do")
    ] = None


def strongest(instance: SumrateInstance, share: float | None = None) -> Floats:
    """Turn on the links of highest weighted SNR, as many as give the best sum rate.

    Trying every prefix of that order, in O(n²) steps for n links, is our own rule. The baseline of
    Cui, Shen and Yu takes a fixed `share` of the links, which they set to FPLinQ's mean share.
    """
    order = (-instance.weights * instance.snr).argsort(kind="stable")
    if share is None:
        count = _best_prefix(instance.network, order)
    else:
        count = math.floor(share * len(order) + 0.5)
    shares = np.zeros(len(order))
    shares[order[:count]] = 1.0
    return shares


@kernel
def _best_prefix(network: Network, order: Ints) -> int:
    heard, best, best_length = np.ones(len(order)), 0.0, 0
    for last in range(len(order)):
        add_scaled(heard, network.inr[order[last]], 1.0)
        total = 0.0
        for link in order[: last + 1]:
            total += rate(network, link, 1.0, heard[link])
        if total > best:
            best, best_length = total, last + 1
    return best_length


def all_on(instance: SumrateInstance) -> Floats:
    """Turn on every link at full power.

    A baseline of Cui, Shen and Yu. It takes O(n) steps for n links.
    """
    return np.ones(len(instance.weights))
