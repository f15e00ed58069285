"""How `stress` changes a set of SINR links, and how it makes one smaller."""

from dataclasses import replace
from functools import partial

import numpy as np

from wsbench.core import mutation
from wsbench.core.arrays import Floats, Ints
from wsbench.core.mutation import Move, Parts, Random
from wsbench.families.sinr.generate import SinrSettings, links_within
from wsbench.families.sinr.instance import SinrInstance


def moves(start: SinrInstance, settings: SinrSettings | None) -> list[Move]:
    if settings:
        weights = mutation.numbers("weights", 1, settings.max_weight)
    else:
        weights = mutation.numbers_like("weights", start)
    if start.gains is not None:
        own = np.zeros(start.gains.shape, np.bool_)
        own[start.links[:, 0], start.links[:, 1]] = True
        return weights + mutation.gains_within("gains", own, start.gains)
    return [*weights, *[partial(_move, start, settings)] * 3]


def _move(
    start: SinrInstance, settings: SinrSettings | None, network: SinrInstance, random: Random
) -> SinrInstance | None:
    """One end of a link, or both. Transmitters stay within the area that they had at the start."""
    assert start.nodes is not None and network.nodes is not None
    lengths = (settings.min_length, settings.max_length) if settings else start.lengths
    shortest, longest = min(lengths), max(lengths)
    nodes, links = network.nodes.copy(), network.links
    ends = links[random.integers(len(links))][[[0], [1], [0, 1]][random.integers(3)]]
    nodes[ends] += mutation.stepped(nodes[ends[0]], nodes, 4 * longest, random) - nodes[ends[0]]
    if settings and settings.pairing == "all-pairs":
        links = links_within(nodes, longest, shortest)
    area, changed = start.nodes[start.links[:, 0]], np.isin(links, ends).any(axis=1)
    moved = replace(network, nodes=nodes, links=links)
    is_allowed = (
        len(links) == len(start.links)
        and _between(nodes[links[:, 0]], area.min(axis=0), area.max(axis=0))
        and _between(moved.lengths[changed], shortest, longest)
    )
    return moved if is_allowed else None


def _between(values: Floats, low: Floats | float, high: Floats | float) -> bool:
    return bool(((values >= low) & (values <= high)).all())


def parts(network: SinrInstance) -> list[Parts]:
    def links(kept: Ints) -> object:
        ends, gains, powers = np.unique(network.links[kept]), network.gains, network.listed_powers
        smaller = replace(
            network,
            weights=network.weights[kept],
            listed_powers=None if powers is None else powers[kept],
            gains=None if gains is None else gains[np.ix_(ends, ends)],
        )
        return mutation.links_only(smaller, kept)

    return [Parts(len(network.links), links)]
