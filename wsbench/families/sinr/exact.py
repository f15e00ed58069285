"""Proving SINR optima: by Russian doll search, by overlapping windows, and with HiGHS."""

import dataclasses
import time
from collections.abc import Iterator

import numpy as np

from wsbench.core.arrays import Floats, Ints
from wsbench.families.sinr.bound import quick_bound
from wsbench.families.sinr.heuristics import add_in_order
from wsbench.families.sinr.instance import SinrInstance
from wsbench.families.sinr.model import feasible_part, lenient_affectance, strong_model
from wsbench.families.sinr.russian_doll import RussianDoll
from wsbench.solving.exact import close_gap, searching
from wsbench.solving.incumbent import Incumbent
from wsbench.solving.search import anneal
from wsbench.solving.windows import Windows, sweep_order, window_passes

_MOST_IN_DOLL = 300  # links
_DOLL_NODES = 1_000_000  # past these, the windows and HiGHS get their turn
_MOST_WHOLE = 2000  # links in one model
_TILE = 600
_LINKS_PER_SECOND = 2000  # of a model that is worth building
_NARROW = 1.5  # a gap at which links can be ruled out, in the mean weight of a chosen link
_WORTH_DROPPING = 0.04  # of the links


def _useful_links(instance: SinrInstance) -> tuple[Ints, Floats, Floats]:
    """The links that can add value, their affectances, and how much each pair hinders the other."""
    matrix, usable = lenient_affectance(instance)
    links = np.flatnonzero(usable & (instance.weights > 0))
    matrix = matrix[np.ix_(links, links)]
    return links, matrix, np.minimum(np.maximum(matrix, matrix.T), 1.0)


def _solve_whole(incumbent: Incumbent[SinrInstance], instance: SinrInstance | None = None) -> None:
    """`instance` may be the incumbent's own with weight 0 on links that are in no optimum."""
    instance, seconds = instance or incumbent.instance, 0.2 * incumbent.budget.remaining()
    deadline = time.perf_counter() + seconds
    useful = np.count_nonzero(instance.weights)
    if useful > _MOST_IN_DOLL or len(instance.links) > min(_MOST_WHOLE, 50 + 2e4 * seconds):
        return
    links, matrix, coupling = _useful_links(instance)
    if not len(links):
        return
    order = sweep_order(coupling, np.arange(len(links)))
    links, doll = links[order], RussianDoll(matrix[np.ix_(order, order)])
    if (chosen := doll.best_set(instance.weights[links], deadline, nodes=_DOLL_NODES)) is not None:
        plan = np.isin(np.arange(len(instance.links)), links[chosen])
        incumbent.tighten(float(instance.weights @ plan), exact=True)
        incumbent.offer(feasible_part(instance, plan))


def _search(incumbent: Incumbent[SinrInstance]) -> None:
    """The proof grows much faster with size than the search, and gains from a better schedule."""
    links = len(incumbent.instance.links)
    if links <= _MOST_IN_DOLL:
        searching(max(2000, links**3 // 8), share=0.3)(incumbent)
    else:
        anneal(incumbent, seconds=min(0.2 * incumbent.budget.remaining(), (links / 600) ** 2))


def _window_passes(
    instance: SinrInstance, known: float, seconds: float
) -> Iterator[tuple[Windows, Ints]]:
    """The windows after each pass, and the link that each of their items stands for."""
    deadline, count = time.perf_counter() + seconds, len(instance.links)
    # Without positions, all the links are split by an eigenvector, which takes cubic time.
    cubic = instance.nodes is None and count**3 > 1e9 * seconds
    if cubic or count > min(_MOST_WHOLE, 5 * _LINKS_PER_SECOND * seconds):
        return
    links, matrix, coupling = _useful_links(instance)
    places = None if instance.nodes is None else instance.nodes[instance.links[links, 0]]

    def doll(window: Ints) -> RussianDoll:
        return RussianDoll(matrix[np.ix_(window, window)])

    if len(links):
        for windows in window_passes(
            coupling, places, instance.weights[links], doll, known, deadline
        ):
            yield windows, links


def _narrowed(incumbent: Incumbent[SinrInstance], instance: SinrInstance) -> SinrInstance | None:
    """Tighten the bound by windows, until they rule out many links; these then get weight 0."""
    budget, probed = incumbent.budget, None
    for windows, links in _window_passes(instance, incumbent.value, 0.8 * budget.remaining()):
        incumbent.tighten(windows.bound)
        incumbent.offer(add_in_order(instance, links[windows.favourites]).plan)
        if incumbent.finished:
            break
        value, typical = incumbent.value, incumbent.value / max(incumbent.best.sum(), 1)
        if (
            windows is not probed
            and windows.slow(value)
            and windows.bound < value + _NARROW * typical
        ):
            probed, weights = windows, instance.weights.copy()
            hopeless = windows.hopeless(value, time.perf_counter() + 0.2 * budget.remaining())
            if len(hopeless) > _WORTH_DROPPING * len(links):
                weights[links[hopeless]] = 0
                return dataclasses.replace(instance, weights=weights)
    return None


def _close_gap(incumbent: Incumbent[SinrInstance]) -> None:
    instance, budget = incumbent.instance, incumbent.budget
    if len(instance.links) > _MOST_WHOLE and instance.nodes is not None:
        incumbent.tighten(_tiled_bound(incumbent, instance.nodes[instance.links[:, 0]]))
        return
    while not incumbent.finished and (narrowed := _narrowed(incumbent, instance)):
        instance = narrowed
        _solve_whole(incumbent, instance)
    affordable = len(instance.links) <= max(_LINKS_PER_SECOND * budget.remaining(), 50)
    if affordable and not incumbent.finished:
        close_gap(incumbent, strong_model(instance, around=incumbent.best), "highs-proof")


def _tiled_bound(incumbent: Incumbent[SinrInstance], senders: Floats) -> float:
    """A schedule's links in one tile are feasible by themselves, so the tiles' bounds add up."""
    instance, budget = incumbent.instance, incumbent.budget
    parts, total = list(_tiles(senders, np.arange(len(senders)))), 0.0
    if budget.remaining() < 0.1 * len(parts):
        return np.inf
    for done, links in enumerate(parts):
        part = dataclasses.replace(
            instance, links=instance.links[links], weights=instance.weights[links]
        )
        seconds = 0.8 * budget.remaining() / (len(parts) - done)
        passes = _window_passes(part, float(part.weights @ incumbent.best[links]), seconds)
        total += min([quick_bound(part), *(windows.bound for windows, _ in passes)])
    return total


def _tiles(places: Floats, links: Ints) -> Iterator[Ints]:
    if len(links) <= _TILE:
        yield links
        return
    along = places[links, np.ptp(places[links], axis=0).argmax()]
    for half in np.array_split(links[along.argsort(kind="stable")], 2):
        yield from _tiles(places, half)


STAGES = (_solve_whole, _search, _close_gap)
