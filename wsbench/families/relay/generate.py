"""Random relay networks, as in Wan et al., section VII. Lengths are in kilometres."""

from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from wsbench.core import limits
from wsbench.core.arrays import TOLERANCE, Floats, Ints
from wsbench.core.errors import InputError
from wsbench.core.schema import Amount, Count, Decibels, Positive, Record, about
from wsbench.families.relay.instance import RelayInstance
from wsbench.radio import channel
from wsbench.radio.rates import stepped_rates

_MOST_ROUNDS = 3000  # of drawing the unreached nodes again


class Traffic(Record, frozen=True):
    """How rates and queues are drawn, on a generated tree or an imported one."""

    blocks: Annotated[Count, about("the number of resource blocks in the frame")] = 24
    mean_queue: Annotated[
        float, Meta(ge=0, le=1e9), about("the mean queue length; queues are binomial")
    ] = 18
    path_loss_exponent: Annotated[float, Meta(ge=0, le=20), about("the path-loss exponent")] = 3.3
    edge_snr_db: Annotated[Decibels, about("the mean SNR at the full transmission range")] = 9
    rate_levels: Annotated[tuple[Amount, ...], about("the possible rates, lowest first")] = (
        1,
        2,
        3,
        4,
        6,
        8,
        9,
    )
    rate_steps_db: Annotated[
        tuple[Decibels, ...], about("the SNR that each rate after the first needs")
    ] = (6, 8.5, 11.5, 15, 19, 21)

    def __post_init__(self) -> None:
        if len(self.rate_levels) != len(self.rate_steps_db) + 1:
            raise ValueError("rate_levels needs exactly one value more than rate_steps_db")
        if sorted(self.rate_steps_db) != list(self.rate_steps_db):
            raise ValueError("rate_steps_db must rise")


class RelaySettings(Traffic, frozen=True):
    topology: Annotated[
        Literal["h-hop", "2-hop"], about("any number of hops in a square, or two hops in a disc")
    ] = "h-hop"
    nodes: Annotated[Count, about("the number of nodes, with the base station")] = 30
    side: Annotated[Positive, about("h-hop: the side of the square, in km", unit="km")] = 5
    radius: Annotated[Positive, about("2-hop: the radius of the disc, in km", unit="km")] = 2
    transmission_range: Annotated[
        Positive, about("the greatest length of a link, in km", unit="km")
    ] = 1
    interference_range: Annotated[
        Amount, about("how far a transmitter interferes, in km", unit="km")
    ] = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        limits.require_at_most(self.nodes - 1, limits.PAIRED_ITEMS, "links")
        limits.require_at_most((self.nodes - 1) * self.blocks, limits.CELLS, "rates")


def generate(settings: RelaySettings, random: np.random.RandomState) -> RelayInstance:
    nodes = np.zeros((settings.nodes, 2))
    parents = np.full(settings.nodes, -1)
    most_hops = 2 if settings.topology == "2-hop" else settings.nodes
    for _ in range(_MOST_ROUNDS):
        unreached = np.flatnonzero(parents < 0)[1:]
        if not len(unreached):
            links = np.column_stack([parents, np.arange(settings.nodes)])[1:]
            ranges = settings.transmission_range, settings.interference_range
            return with_traffic(nodes, links, *ranges, settings, random)
        nodes[unreached] = _scatter(settings, random, len(unreached))
        parents = breadth_first_parents(nodes, 0, settings.transmission_range, most_hops)
    raise InputError("the nodes do not connect; raise transmission_range or shrink the area")


def _scatter(settings: RelaySettings, random: np.random.RandomState, count: int) -> Floats:
    if settings.topology == "2-hop":
        points = channel.points_in_disc(random, count, settings.radius)
    else:
        points = settings.side * (random.random_sample((count, 2)) - 0.5)
    return channel.on_grid(points, settings.transmission_range)


def breadth_first_parents(nodes: Floats, root: int, reach: float, most_hops: int) -> Ints:
    """Each node's nearest parent one hop nearer the root; -1 for the root and the unreached."""
    parents = np.full(len(nodes), -1)
    layer, waiting = np.array([root]), np.flatnonzero(np.arange(len(nodes)) != root)
    for _ in range(most_hops):
        if not len(layer) or not len(waiting):
            break
        for first in range(0, len(waiting), 1024):  # in parts, to bound the memory
            part = waiting[first : first + 1024]
            distances = channel.distances_between(nodes[part], nodes[layer])
            near = distances.min(axis=1) <= reach * (1 + TOLERANCE)
            parents[part[near]] = layer[distances.argmin(axis=1)[near]]
        layer, waiting = waiting[parents[waiting] >= 0], waiting[parents[waiting] < 0]
    return parents


def with_traffic(
    nodes: Floats,
    links: Ints,
    transmission_range: float,
    interference_range: float,
    traffic: Traffic,
    random: np.random.RandomState,
) -> RelayInstance:
    limits.require_at_most(len(links) * traffic.blocks, limits.CELLS, "rates")
    lengths = np.linalg.norm(nodes[links[:, 0]] - nodes[links[:, 1]], axis=1)
    trials = int(np.ceil(2 * traffic.mean_queue))
    return RelayInstance(
        rates=faded_rates(lengths / transmission_range, traffic, random),
        queues=random.binomial(trials, traffic.mean_queue / max(trials, 1), len(links)).astype(
            float
        ),
        nodes=nodes,
        links=links,
        transmission_range=float(transmission_range),
        interference_range=float(interference_range),
    )


def faded_rates(lengths: Floats, traffic: Traffic, random: np.random.RandomState) -> Floats:
    """One frame's rates for links whose lengths are given as shares of the transmission range."""
    path_gain_db = -traffic.path_loss_exponent * channel.to_db(np.maximum(lengths, 1e-9))
    fading_db = channel.to_db(channel.rayleigh_fading(random, (len(lengths), traffic.blocks)))
    snr_db = traffic.edge_snr_db + path_gain_db[:, None] + fading_db
    return stepped_rates(snr_db, traffic.rate_steps_db, traffic.rate_levels)
