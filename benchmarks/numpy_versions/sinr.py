"""The partition of Xu et al., two greedy rules, FlashLinQ and ITLinQ.

Interference is worked out one link against the chosen ones, so no matrix of all pairs is needed.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import zeta

from wsbench.families.sinr.instance import SinrInstance

from .common import SLACK, Array, Schedule, falling

# Among thousands of links, greedy fills some receiver to the very limit. Like the package, stop
# just short of it, so that a sum in another order still passes the check.
_SINR_SLACK = 0.9 * SLACK


class _Radio:
    def __init__(self, instance: SinrInstance) -> None:
        self.instance = instance
        self.senders, self.receivers = instance.links.T
        if instance.gains is None:
            self.axes = np.ascontiguousarray(instance.nodes.T)
            self.lengths = np.sqrt(self._squared_distances(self.senders, self.receivers))
            self.powers = instance.power_coefficient * self.lengths**instance.power_exponent
        else:
            self.powers = instance.listed_powers
        self.direct = self._gains(self.senders, self.receivers)
        self.signals = self.powers * self.direct
        cap = math.inf if instance.max_power is None else instance.max_power
        self.allowed = self.powers <= cap * (1 + SLACK)
        self.bearable = self.signals / (instance.threshold * (1 - _SINR_SLACK)) - instance.noise

    def _squared_distances(self, sources: Array, targets: Array) -> Array:
        return sum((axis[sources] - axis[targets]) ** 2 for axis in self.axes)

    def _gains(self, sources: Array, targets: Array) -> Array:
        instance = self.instance
        if instance.gains is not None:
            return instance.gains[sources, targets]
        squares = self._squared_distances(sources, targets)
        return instance.reference_loss / squares ** (instance.path_loss_exponent / 2)

    def heard(self, sending: Array | int, listening: Array | int) -> Array:
        """The power from these links' senders at those links' receivers."""
        return self.powers[sending] * self._gains(self.senders[sending], self.receivers[listening])


def _admit(radio: _Radio, order: Array, accepts: Callable[[int, Array], bool]) -> Array:
    """Offer links in this order, but none over the cap or at a node that is in use."""
    chosen, busy, ends = np.empty(0, int), set(), radio.instance.links.tolist()
    with np.errstate(divide="ignore", invalid="ignore"):
        for link in order[radio.allowed[order]].tolist():
            if busy.isdisjoint(ends[link]) and accepts(link, chosen):
                chosen = np.append(chosen, link)
                busy.update(ends[link])
    return chosen


def _while_feasible(radio: _Radio, order: Array) -> Schedule:
    room = radio.bearable.copy()

    def accepts(link: int, chosen: Array) -> bool:
        suffered = radio.heard(chosen, link).sum()
        if suffered > room[link]:
            return False
        caused = radio.heard(link, chosen)
        if (caused > room[chosen]).any():
            return False
        room[chosen] -= caused
        room[link] -= suffered
        return True

    return {"links": _admit(radio, order[radio.signals[order] > 0], accepts).tolist()}


def greedy(instance: SinrInstance) -> Schedule:
    return _while_feasible(_Radio(instance), falling(instance.weights))


def shortest_first(instance: SinrInstance) -> Schedule:
    radio = _Radio(instance)
    return _while_feasible(radio, falling(radio.direct))


def flashlinq(instance: SinrInstance) -> Schedule:
    radio = _Radio(instance)
    limits = radio.signals / 10**0.9

    def accepts(link: int, chosen: Array) -> bool:
        if radio.heard(chosen, link).sum() > limits[link]:
            return False
        return bool((radio.heard(link, chosen) <= limits[chosen]).all())

    return _pruned(radio, _admit(radio, falling(instance.weights), accepts))


def itlinq(instance: SinrInstance) -> Schedule:
    radio = _Radio(instance)
    limits = 10**2.5 * radio.signals**0.7 * instance.noise**0.3  # the rule, times the noise

    def accepts(link: int, chosen: Array) -> bool:
        if (radio.heard(chosen, link) > limits[link]).any():
            return False
        return bool((radio.heard(link, chosen) <= limits[link]).all())

    return _pruned(radio, _admit(radio, falling(instance.weights), accepts))


def _pruned(radio: _Radio, chosen: Array) -> Schedule:
    """Drop the link of lowest SINR until all pass."""
    instance, chosen = radio.instance, np.sort(chosen)
    signals, kept = radio.signals[chosen], np.ones(len(chosen), bool)
    with np.errstate(divide="ignore", invalid="ignore"):
        heard = radio.heard(chosen[:, None], chosen)
        np.fill_diagonal(heard, 0)
        interference = heard.sum(axis=0)
        while kept.any():
            ratios = np.where(signals > 0, signals / (instance.noise + interference), 0)
            worst = np.where(kept, ratios, np.inf).argmin()
            if not kept[worst] or ratios[worst] >= instance.threshold * (1 - _SINR_SLACK):
                break
            kept[worst] = False
            # Taking away the greater part of a sum would leave its rounding error.
            afresh = heard[worst] > interference / 2
            interference -= heard[worst]
            interference[afresh] = heard[np.ix_(kept, afresh)].sum(axis=0)
    return {"links": chosen[kept].tolist()}


def partition(instance: SinrInstance) -> Schedule:
    radio, kappa = _Radio(instance), instance.path_loss_exponent
    spare = 1 / instance.threshold - instance.noise / radio.signals
    usable = np.flatnonzero(radio.allowed & (spare * instance.threshold > SLACK))
    if not len(usable):
        return {"links": []}
    reach = (spare[usable].min() / (4 * _tau(kappa))) ** (-1 / kappa)
    period = math.ceil(math.sqrt(2) * (reach + 1)) + 1  # K + 1
    side = radio.lengths[usable].max() / math.sqrt(2)
    usable = usable[falling(instance.weights[usable])]
    cells = np.floor(instance.nodes[radio.senders[usable], :2] / side).astype(int)
    _, heaviest = np.unique(_numbered(cells), return_index=True)
    links = usable[heaviest]
    _, shift = np.unique(_numbered(cells[heaviest] % period), return_inverse=True)
    best = np.bincount(shift, instance.weights[links]).argmax()
    return {"links": links[shift == best].tolist()}


def _numbered(cells: Array) -> Array:
    """One number a cell, in the order of (x, y); sorting these is far quicker than sorting rows."""
    x, y = (cells - cells.min(axis=0)).T
    return x * (y.max() + 1) + y


def _tau(kappa: float) -> float:
    """The paper's τ, or the lattice sum that it is meant to bound if that is larger."""
    half = kappa / 2
    printed = kappa * (1 + 2**-half) / (kappa - 1) + math.pi * 2**-half / (2 * (kappa - 2))
    dirichlet_beta = (zeta(half, 0.25) - zeta(half, 0.75)) / 4**half
    return max(printed, zeta(half) * dirichlet_beta)
