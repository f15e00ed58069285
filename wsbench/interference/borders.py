"""Charging a part of the network for interference from outside it, with on-off links.

Let N_i be what link i hears from those outside links that are on in the best known schedule. If
some of them turn off, it hears δ less. Its rate r is convex in δ, so for any fee m_i ≥ 0

    r(I + N_i - δ) ≤ max(r(I + N_i), r(I) - m_i) + m_i δ / N_i.

The first term needs only the link's own part. The second is paid, as a reward, to each outside
link that turns off. So the parts' optima still add up to a bound, which good fees make low.
"""

import math
from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Floats, Ints, Words
from wsbench.core.jit import kernel, routine
from wsbench.core.randomness import accepts, below, new_rng, uniform
from wsbench.interference.network import Network, listen, rate

_HOT, _COLD = 0.08, 0.01  # temperatures, in the mean rate of a link that is on
_MOVES_PER_LINK = 30


class Border(NamedTuple):
    far: Floats  # N
    fees: Floats
    rewards: Floats


def no_border(links: int) -> Border:
    return Border(*np.zeros((3, links)))


@routine
def measure_part(network: Network, border: Border, shares: Floats, heard: Floats) -> float:
    """The part's value, with fees and rewards. `heard` gets what is heard within the part."""
    listen(network, shares, heard)
    total = 0.0
    for link in range(len(shares)):
        if shares[link] == 0:
            total += border.rewards[link]
        else:
            earned = rate(network, link, 1.0, heard[link] + border.far[link])
            if border.far[link] > 0:
                earned = max(earned, rate(network, link, 1.0, heard[link]) - border.fees[link])
            total += earned
    return total


@kernel
def part_value(network: Network, border: Border, shares: Floats) -> float:
    return measure_part(network, border, shares, np.empty(len(shares)))


class Parts:
    """A network in parts, with fees that `adjust` improves."""

    def __init__(self, network: Network, parts: list[Ints], shares: Floats) -> None:
        signals, inr, weights = self._whole = network
        self.links, self.plan = parts, shares.copy()  # the best of each part, under the fees
        self.networks = [
            Network(signals[one], inr[np.ix_(one, one)], weights[one]) for one in parts
        ]
        self._senders = np.flatnonzero(shares)
        self._crossing = inr[self._senders]  # [sender][link]
        for links in parts:
            self._crossing[np.ix_(np.isin(self._senders, links), links)] = 0.0
        self.far = self._crossing.sum(axis=0)
        self._crossing /= np.where(self.far > 0, self.far, 1.0)
        losses = self._losses(self._heard())
        self.fees = losses * np.where(shares > 0, 0.8, 0.3)
        # A link that turns on mostly replaces its strongest interferer.
        self._scale = np.maximum(losses, self._losses(self._heard(1)) / 3)
        self._rounds, self._rng = 0, new_rng(0)

    def borders(self) -> list[Border]:
        rewards = np.zeros(len(self.fees))
        rewards[self._senders] = self._crossing @ self.fees
        return [Border(self.far[links], self.fees[links], rewards[links]) for links in self.links]

    def search(self, effort: int = 1) -> None:
        for links, network, border in zip(self.links, self.networks, self.borders(), strict=True):
            moves = effort * _MOVES_PER_LINK * len(links)
            self.plan[links] = _anneal(network, border, self.plan[links], moves, self._rng)

    def adjust(self) -> None:
        """A subgradient step: a fee rises if its link pays it, and falls if it is paid out."""
        self.search()
        is_paid = (self.plan > 0) & (self._losses(self._heard()) > self.fees)
        slopes = (1 - self.plan[self._senders]) @ self._crossing - is_paid
        self.fees = (self.fees - 0.4 / (1 + self._rounds / 5) * self._scale * slopes).clip(0)
        self._rounds += 1

    def _heard(self, left_out: int = 0) -> Floats:
        """Within each link's part, perhaps without the strongest interferers."""
        heard = np.ones(len(self.plan))
        for links, network in zip(self.links, self.networks, strict=True):
            received = np.sort(network.inr[self.plan[links] > 0], axis=0)
            heard[links] += received[: max(len(received) - left_out, 0)].sum(axis=0)
        return heard

    def _losses(self, heard: Floats) -> Floats:
        signals, _, weights = self._whole
        return np.asarray(
            weights * np.log1p(signals / (heard + self.far + signals) * self.far / heard)
        )


@kernel
def _anneal(network: Network, border: Border, shares: Floats, moves: int, rng: Words) -> Floats:
    count = len(shares)
    best_shares, heard = shares.copy(), np.empty(count)
    value = best = measure_part(network, border, shares, heard)
    typical = 4 * value / count
    for move in range(moves):
        link = below(rng, count)
        rival = _rival(network, shares, link, rng) if shares[link] == 0 else -1
        _flip(shares, link, rival)
        reached = measure_part(network, border, shares, heard)
        if accepts(rng, reached - value, typical * _HOT * math.pow(_COLD / _HOT, move / moves)):
            value = reached
            if value > best:
                best = value
                for at in range(count):
                    best_shares[at] = shares[at]
        else:
            _flip(shares, link, rival)
    return best_shares


@routine
def _flip(shares: Floats, link: int, rival: int) -> None:
    shares[link] = 1 - shares[link]
    if rival >= 0:
        shares[rival] = 1 - shares[rival]


@routine
def _rival(network: Network, shares: Floats, link: int, rng: Words) -> int:
    """Mostly a link that is on and clashes much with this one; else -1."""
    rival, highest = -1, 0.0
    for other in range(len(shares) if uniform(rng) < 0.7 else 0):
        if shares[other] > 0:
            clash = network.inr[other, link] / (1 + network.signals[link])
            clash += network.inr[link, other] / (1 + network.signals[other])
            clash *= uniform(rng)
            if clash > highest:
                rival, highest = other, clash
    return rival
