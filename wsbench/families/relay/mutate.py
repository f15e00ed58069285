"""How `stress` changes a relay network, and how it makes one smaller."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from wsbench.core import mutation
from wsbench.core.arrays import Floats, Ints
from wsbench.core.mutation import Move, Parts, Random
from wsbench.families.relay.generate import RelaySettings, breadth_first_parents
from wsbench.families.relay.instance import RelayInstance


def moves(start: RelayInstance, settings: RelaySettings | None) -> list[Move]:
    if settings:
        queues = mutation.numbers("queues", 0, math.ceil(2 * settings.mean_queue))
        rates = mutation.levels("rates", settings.rate_levels)
        return [*queues, *rates, partial(_move_and_reconnect, settings)]
    traffic = mutation.numbers_like("queues", start) + mutation.levels("rates", start.rates)
    if start.listed_conflicts is not None:
        return traffic + mutation.pairs("listed_conflicts", len(start.queues))
    return [*traffic, partial(_move_keeping_links, start)]


def _move_and_reconnect(
    settings: RelaySettings, network: RelayInstance, random: Random
) -> RelayInstance | None:
    """The tree is built anew, as the generator builds it."""
    assert network.nodes is not None
    nodes, node = network.nodes.copy(), random.integers(1, len(network.nodes))
    nodes[node] = mutation.stepped(nodes[node], nodes, 3 * settings.transmission_range, random)
    if settings.topology == "2-hop":
        most_hops, inside = 2, np.linalg.norm(nodes[node]) <= settings.radius
    else:
        most_hops, inside = len(nodes), np.abs(nodes[node]).max() <= settings.side / 2
    parents = breadth_first_parents(nodes, 0, settings.transmission_range, most_hops)
    if not inside or (parents[1:] < 0).any():
        return None
    links = np.column_stack([parents, np.arange(len(nodes))])[1:]
    return replace(network, nodes=nodes, links=links)


def _move_keeping_links(
    start: RelayInstance, network: RelayInstance, random: Random
) -> RelayInstance | None:
    assert start.nodes is not None and start.links is not None and network.nodes is not None
    reach = max(start.transmission_range or 0, _longest(start.nodes, start.links))
    nodes, node = network.nodes.copy(), random.integers(len(network.nodes))
    moved = mutation.stepped(nodes[node], nodes, 3 * (reach or 1), random)
    nodes[node] = moved.clip(start.nodes.min(axis=0), start.nodes.max(axis=0))
    return replace(network, nodes=nodes) if _longest(nodes, start.links) <= reach else None


def _longest(nodes: Floats, links: Ints) -> float:
    return float(np.linalg.norm(nodes[links[:, 0]] - nodes[links[:, 1]], axis=1).max())


def parts(network: RelayInstance) -> list[Parts]:
    def links(kept: Ints) -> object:
        conflicts = mutation.pairs_among(network.listed_conflicts, kept)
        smaller = replace(network, queues=network.queues[kept], rates=network.rates[kept])
        return mutation.links_only(replace(smaller, listed_conflicts=conflicts), kept)

    def blocks(kept: Ints) -> RelayInstance:
        return replace(network, rates=network.rates[:, kept])

    return [Parts(len(network.queues), links), Parts(network.rates.shape[1], blocks)]
