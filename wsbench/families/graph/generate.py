"""Random graphs."""

from typing import Annotated, Literal

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Ints, unordered
from wsbench.core.randomness import whole_numbers
from wsbench.core.schema import Count, Fraction, Positive, Record, about
from wsbench.families.graph.instance import GraphInstance
from wsbench.radio.channel import pairs_within


class GraphSettings(Record, frozen=True):
    model: Annotated[
        Literal["erdos-renyi", "barabasi-albert", "unit-disc"], about("how edges are drawn")
    ] = "erdos-renyi"
    vertices: Annotated[Count, about("vertices")] = 80
    probability: Annotated[Fraction, about("erdos-renyi: of each edge")] = 0.1
    attachments: Annotated[Count, about("barabasi-albert: edges of each new vertex")] = 3
    radius: Annotated[Positive, about("unit-disc: reach, in a square of side 1")] = 0.2
    max_weight: Annotated[Count, about("weights are drawn from 1 to this")] = 100


def generate(settings: GraphSettings, random: np.random.RandomState) -> GraphInstance:
    count = settings.vertices
    if settings.model == "erdos-renyi":
        edges = _independent_edges(count, settings.probability, random)
    elif settings.model == "barabasi-albert":
        edges = _preferential_edges(count, settings.attachments, random)
    else:
        edges = pairs_within(random.random_sample((count, 2)), settings.radius)
    weights = whole_numbers(random, settings.max_weight, count)
    return GraphInstance(weights=weights, edges=unordered(edges))


def _independent_edges(count: int, probability: float, random: np.random.RandomState) -> Ints:
    """Jump from edge to edge by geometric gaps, so that a sparse graph costs no n² draws."""
    pairs = count * (count - 1) // 2
    limits.require_at_most(pairs * probability, limits.CELLS, "edges")
    found, last = [np.empty(0, np.int64)], -1
    while probability > 1e-18 and last < pairs:
        gaps = random.geometric(probability, int((pairs - last) * probability) + 16)
        found.append(last + np.cumsum(np.minimum(gaps, pairs + 1)))
        last = found[-1][-1]
    numbers = np.concatenate(found)
    numbers = numbers[numbers < pairs]
    row_starts = np.arange(count) * (np.arange(count) - 1) // 2
    higher = np.searchsorted(row_starts, numbers, side="right") - 1
    return np.column_stack([numbers - row_starts[higher], higher])


def _preferential_edges(count: int, attachments: int, random: np.random.RandomState) -> Ints:
    limits.require_at_most(count * min(attachments, count), limits.CELLS, "edges")
    ends: list[int] = []  # each vertex as often as its degree
    targets = set(range(attachments)) if attachments < count else set()
    for vertex in range(attachments, count):
        for target in sorted(targets):
            ends += (target, vertex)
        targets = set()
        while len(targets) < attachments:
            draws = random.random_sample(attachments - len(targets))
            targets.update(ends[int(draw * len(ends))] for draw in draws)
    return np.array(ends, dtype=np.int64).reshape(-1, 2)
