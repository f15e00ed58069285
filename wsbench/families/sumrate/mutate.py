"""How `stress` changes a network of interfering links, and how it makes one smaller."""

from dataclasses import replace
from functools import partial

import numpy as np

from wsbench.core import mutation
from wsbench.core.arrays import Floats, Ints
from wsbench.core.mutation import Move, Parts, Random
from wsbench.families.sumrate.generate import SumrateSettings, with_radios
from wsbench.families.sumrate.instance import SumrateInstance
from wsbench.radio.channel import distances_between
from wsbench.radio.d2d import NEAREST


def moves(start: SumrateInstance, settings: SumrateSettings | None) -> list[Move]:
    weights = mutation.weight_moves(start, bool(settings and settings.random_weights))
    if not settings or start.transmitters is None or start.receivers is None:
        own, no_places = (
            np.eye(len(start.weights), dtype=np.bool_),
            {"transmitters": None, "receivers": None},
        )
        return weights + mutation.gains_within("gains", own, start.gains, **no_places)
    fading: Floats | float = 1.0
    if settings.fading or settings.shadowing_db:  # each pair of links keeps its own
        fading = (
            start.gains
            / with_radios(start.transmitters, start.receivers, start.weights, settings).gains
        )
    return [*weights, *[partial(_move, settings, fading)] * 4]


def _move(
    settings: SumrateSettings, fading: Floats | float, network: SumrateInstance, random: Random
) -> SumrateInstance | None:
    """One end of a link, or both; the gains follow from the new places."""
    assert network.transmitters is not None and network.receivers is not None
    places, count = np.vstack([network.transmitters, network.receivers]), len(network.weights)
    link = random.integers(count)
    ends = [[link], [count + link], [link, count + link], [count + link, link]][random.integers(4)]
    span = settings.side if len(ends) == 2 else 2 * settings.max_length
    places[ends] += mutation.stepped(places[ends[0]], places, span, random) - places[ends[0]]
    places = places.round(6)
    distances = distances_between(places[:count], places[count:])
    is_allowed = (
        0 <= places.min() <= places.max() <= settings.side
        and settings.min_length <= distances[link, link] <= settings.max_length
        and distances.min() >= NEAREST
    )
    if not is_allowed:
        return None
    moved = with_radios(places[:count], places[count:], network.weights, settings, fading)
    return replace(moved, name=network.name, origin=network.origin, labels=network.labels)


def parts(network: SumrateInstance) -> list[Parts]:
    def links(kept: Ints) -> object:
        fields = "weights", "max_power", "transmitters", "receivers"
        return mutation.rows_only(network, kept, *fields, gains=network.gains[np.ix_(kept, kept)])

    return [Parts(len(network.weights), links)]
