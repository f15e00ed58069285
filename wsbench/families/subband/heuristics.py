"""The baselines. A plan has each link's share of its full power at [link][band]."""

import math

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, Words
from wsbench.core.jit import kernel, step
from wsbench.core.randomness import new_rng, uniform
from wsbench.core.solver import Budget, NoOptions, Outcome
from wsbench.families.subband.instance import Bands, SubbandInstance, plan_of
from wsbench.families.subband.rates import nats_lost, rates_alone

_SWEEPS = 20


def sisa(instance: SubbandInstance) -> Floats:
    """Each link in turn moves to the band with the least mutual interference-to-signal ratio.

    The sequential iterative sub-band allocation of Li, Khosravirad, Tao and Baracca. A sweep takes
    O(n²) steps for n links.
    """
    return _at_highest_levels(instance, _sweep(instance.network, True))


def best_response(instance: SubbandInstance) -> Floats:
    """Each link in turn moves to the band of its own highest SINR.

    A sweep takes O(n²) steps for n links.
    """
    return _at_highest_levels(instance, _sweep(instance.network, False))


def _at_highest_levels(instance: SubbandInstance, bands: Ints) -> Floats:
    return plan_of(instance, bands, instance.network.levels[:, -1])


@kernel
def _sweep(network: Bands, mutual: bool) -> Ints:
    """A band costs a link the inverse of its SINR there, or else the mutual ratios of SISA."""
    links, band_count = network.allowed.shape
    shares = network.levels[:, -1]
    bands, costs = np.zeros(links, np.int64), np.zeros(band_count)
    for link in range(links):
        bands[link] = _cheapest(costs, network.allowed[link])
    for _ in range(_SWEEPS):
        moved = False
        for link in range(links):
            for band in range(band_count):
                costs[band] = 0.0 if mutual else 1.0
            for other in range(links):
                costs[bands[other]] += network.inr[bands[other], other, link] * shares[other]
            for band in range(band_count):
                costs[band] = _ratio(costs[band], network.signals[band, link] * shares[link])
            if mutual:
                for other in range(links):
                    if shares[other] > 0:
                        band = bands[other]
                        caused = network.inr[band, link, other] * shares[link]
                        costs[band] += _ratio(caused, network.signals[band, other] * shares[other])
            band = _cheapest(costs, network.allowed[link])
            moved |= band != bands[link]
            bands[link] = band
        if not moved:
            break
    return bands


@step
def _ratio(interference: float, signal: float) -> float:
    return interference / signal if interference > 0 else 0.0


@step
def _cheapest(costs: Floats, allowed: Flags) -> int:
    best = -1
    for band in range(len(costs)):
        if allowed[band] and (best < 0 or costs[band] < costs[best]):
            best = band
    return best


def greedy(instance: SubbandInstance) -> Floats:
    """By falling rate alone, give each link the band and level that add the most sum rate.

    Links that have only one allowed band go first. It takes O(n² L) steps for n links and L levels.
    """
    network = instance.network
    order = np.lexsort((-rates_alone(network), instance.allowed.sum(axis=1) != 1))
    return plan_of(instance, *_place_in_order(network, order))


@kernel
def _place_in_order(network: Bands, order: Ints) -> tuple[Ints, Floats]:
    links, band_count = network.allowed.shape
    bands, shares, heard = np.zeros(links, np.int64), np.zeros(links), np.zeros(links)
    suffered, losses = np.zeros(band_count), np.zeros(band_count)
    for placed in range(links):
        link, best = order[placed], -math.inf
        for band in range(band_count):
            suffered[band] = 1.0
        for other in order[:placed]:
            suffered[bands[other]] += network.inr[bands[other], other, link] * shares[other]
        for share in network.levels[link]:
            _fill_losses(network, link, share, order[:placed], bands, shares, heard, losses)
            for band in range(band_count):
                if network.allowed[link, band]:
                    sinr = network.signals[band, link] * share / suffered[band]
                    gain = network.weights[link] * math.log1p(sinr) - losses[band]
                    if gain > best or (gain == best and band < bands[link]):
                        best, bands[link], shares[link] = gain, band, share
        heard[link] = suffered[bands[link]]
        for other in order[:placed]:
            if bands[other] == bands[link]:
                heard[other] += network.inr[bands[link], link, other] * shares[link]
    return bands, shares


@step
def _fill_losses(
    network: Bands,
    link: int,
    share: float,
    placed: Ints,
    bands: Ints,
    shares: Floats,
    heard: Floats,
    losses: Floats,
) -> None:
    """For each band, the weighted rate that its placed links would lose to this link."""
    for band in range(len(losses)):
        losses[band] = 0.0
    if share > 0:
        for other in placed:
            band = bands[other]
            signal = network.signals[band, other] * shares[other]
            more = network.inr[band, link, other] * share
            losses[band] += network.weights[other] * nats_lost(signal, heard[other], more)


def colouring(instance: SubbandInstance) -> Floats:
    """Colour the graph that joins each link to its strongest interferers.

    With K bands, a link is joined to K - 1 others. It takes O(K n²) steps for n links.
    """
    return _at_highest_levels(instance, _colour(instance.gains, instance.network.allowed))


@kernel
def _colour(gains: Floats, allowed: Flags) -> Ints:
    links, band_count = allowed.shape
    joined, degrees = _join_interferers(gains), np.zeros(links, np.int64)
    for link in range(links):
        for other in range(links):
            degrees[link] += joined[link, other]
    bands = np.zeros(links, np.int64)
    neighbours_on = np.zeros((links, band_count))
    for _ in range(links):
        link = _first_highest(degrees)
        degrees[link] = -1
        bands[link] = _cheapest(neighbours_on[link], allowed[link])
        for other in range(links):
            neighbours_on[other, bands[link]] += joined[link, other]
    return bands


@kernel
def _join_interferers(gains: Floats) -> Flags:
    band_count, links = gains.shape[:2]
    joined, strengths = np.zeros((links, links), np.bool_), np.zeros((links, links))
    for band in range(band_count):
        for other in range(links):
            for link in range(links):
                strengths[link, other] += gains[band, other, link]
    for link in range(links):
        strengths[link, link] = -1.0
        for _ in range(min(band_count, links) - 1):
            other = _first_highest(strengths[link])
            strengths[link, other] = -1.0
            joined[link, other] = joined[other, link] = True
    return joined


@step
def _first_highest(values: Floats | Ints) -> int:
    best = 0
    for at in range(len(values)):
        if values[at] > values[best]:
            best = at
    return best


def random_bands(instance: SubbandInstance, options: NoOptions, budget: Budget) -> Outcome:
    bands = _draw_bands(instance.network.allowed, new_rng(budget.seed))
    return Outcome(_at_highest_levels(instance, bands))


@kernel
def _draw_bands(allowed: Flags, rng: Words) -> Ints:
    links, band_count = allowed.shape
    bands, draws = np.zeros(links, np.int64), np.zeros(band_count)
    for link in range(links):
        for band in range(band_count):
            draws[band] = uniform(rng)
        bands[link] = _cheapest(draws, allowed[link])
    return bands
