"""Proving SINR optima with HiGHS; and for very many links, a bound from tiles of the plane."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from wsbench.core.arrays import Floats, Ints
from wsbench.families.sinr.bound import quick_bound
from wsbench.families.sinr.instance import SinrInstance
from wsbench.families.sinr.model import strong_model
from wsbench.optimize.solve import attempts
from wsbench.solving.exact import close_gap, searching
from wsbench.solving.incumbent import Incumbent

_MOST_WHOLE = 2000  # links in one model
_TILE = 600
_LINKS_A_SECOND = 2000  # of a model that is worth building


def _search(incumbent: Incumbent[SinrInstance]) -> None:
    """The proof grows much faster with size than the search, and gains from a better schedule."""
    links = len(incumbent.instance.links)
    searching(max(2000, links**3 // 8), share=0.4)(incumbent)


def _close_gap(incumbent: Incumbent[SinrInstance]) -> None:
    instance = incumbent.instance
    if len(instance.links) > _MOST_WHOLE and instance.nodes is not None:
        incumbent.tighten(_tiled_bound(incumbent, instance.nodes[instance.links[:, 0]]))
    elif len(instance.links) <= max(_LINKS_A_SECOND * incumbent.budget.remaining(), 50):
        close_gap(incumbent, strong_model(instance, around=incumbent.best), "highs-proof")


def _tiled_bound(incumbent: Incumbent[SinrInstance], senders: Floats) -> float:
    """A schedule's links in one tile are feasible by themselves, so the tiles' bounds add up."""
    instance, budget = incumbent.instance, incumbent.budget
    tiles, total = list(_tiles(senders, np.arange(len(senders)))), 0.0
    if budget.remaining() < 0.1 * len(tiles):
        return np.inf
    for done, links in enumerate(tiles):
        part = dataclasses.replace(
            instance, links=instance.links[links], weights=instance.weights[links]
        )
        bound, plan = quick_bound(part), incumbent.best[links]
        if (seconds := 0.8 * budget.remaining() / (len(tiles) - done)) > 0.05:
            found = attempts(strong_model(part, plan), "highs-proof", budget, seconds, plan)
            bound = min(bound, next(found).bound)
        total += bound
    return total


def _tiles(places: Floats, links: Ints) -> Iterator[Ints]:
    if len(links) <= _TILE:
        yield links
        return
    along = places[links, np.ptp(places[links], axis=0).argmax()]
    for half in np.array_split(links[along.argsort(kind="stable")], 2):
        yield from _tiles(places, half)


STAGES = (_search, _close_gap)
