"""Random graphs."""

import math
from typing import Annotated, Literal

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Ints, unordered
from wsbench.core.errors import InputError
from wsbench.core.randomness import whole_numbers
from wsbench.core.schema import Count, Fraction, Positive, Record, about
from wsbench.families.graph.instance import GraphInstance
from wsbench.radio.channel import pairs_within

DENSITY_SETTINGS = {
    "erdos-renyi": "probability",
    "barabasi-albert": "attachments",
    "unit-disc": "radius",
}
USUAL_DENSITY = {"probability": 0.1, "attachments": 3, "radius": 0.2}


class GraphSettings(Record, frozen=True):
    model: Annotated[
        Literal["erdos-renyi", "barabasi-albert", "unit-disc"], about("the random graph model")
    ] = "erdos-renyi"
    vertices: Annotated[Count, about("the number of vertices")] = 80
    probability: Annotated[
        Fraction | None, about("erdos-renyi: the probability of each edge. Default: 0.1")
    ] = None
    attachments: Annotated[
        Count | None, about("barabasi-albert: the number of edges of each new vertex. Default: 3")
    ] = None
    radius: Annotated[
        Positive | None,
        about("unit-disc: the greatest length of an edge, in a square of side 1. Default: 0.2"),
    ] = None
    max_weight: Annotated[Count, about("weights are drawn from 1 to this number")] = 100
    mean_degree: Annotated[
        Positive | None,
        about("the mean number of neighbours; it replaces probability, attachments or radius"),
    ] = None

    def __post_init__(self) -> None:
        if self.mean_degree is None:
            return
        if getattr(self, own := DENSITY_SETTINGS[self.model]) is not None:
            raise ValueError(f"give mean_degree or {own}, not both")
        if self.mean_degree > self.vertices - 1:
            raise ValueError(f"mean_degree cannot be above vertices - 1 = {self.vertices - 1}")


def generate(settings: GraphSettings, random: np.random.RandomState) -> GraphInstance:
    count, degree = settings.vertices, settings.mean_degree
    if settings.model == "erdos-renyi":
        probability = degree / (count - 1) if degree else settings.probability
        if probability is None:
            probability = USUAL_DENSITY["probability"]
        edges = _independent_edges(count, probability, random)
    elif settings.model == "barabasi-albert":
        attachments = _attachments_for(degree, count) if degree else settings.attachments
        edges = _preferential_edges(count, attachments or USUAL_DENSITY["attachments"], random)
    else:
        edges = pairs_within(random.random_sample((count, 2)), disc_radius(settings))
    weights = whole_numbers(random, settings.max_weight, count)
    return GraphInstance(weights=weights, edges=unordered(edges))


def disc_radius(settings: GraphSettings) -> float:
    if settings.mean_degree:
        return _radius_for(settings.mean_degree / (settings.vertices - 1))
    return settings.radius or USUAL_DENSITY["radius"]


def _attachments_for(degree: float, count: int) -> float:
    """With m attachments there are m (count - m) edges, and so at most count² / 4."""
    if 2 * degree > count:
        raise InputError(f"mean_degree cannot be above vertices / 2 = {count / 2:g} in this model")
    return (count - math.sqrt(count * (count - 2 * degree))) / 2


def _radius_for(share: float) -> float:
    """The distance within which this share of all pairs of points in a unit square lie."""
    low, high = 0.0, math.sqrt(2)
    for _ in range(60):
        r = (low + high) / 2
        if r <= 1:
            within = math.pi * r**2 - 8 / 3 * r**3 + r**4 / 2
        else:
            within = 1 / 3 + (math.pi - 2 - 4 * math.acos(1 / r)) * r**2 - r**4 / 2
            within += 4 / 3 * (2 * r**2 + 1) * math.sqrt(r**2 - 1)
        low, high = (r, high) if within < share else (low, r)
    return float(f"{high:.9g}")  # digits that every platform agrees on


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


def _preferential_edges(count: int, attachments: float, random: np.random.RandomState) -> Ints:
    """With a fraction in `attachments`, new vertices take turns at the whole numbers beside it."""
    limits.require_at_most(count * min(attachments, count), limits.CELLS, "edges")
    ends: list[int] = []  # each vertex as often as its degree
    first = math.ceil(attachments)
    targets = set(range(first)) if first < count else set()
    for vertex in range(first, count):
        for target in sorted(targets):
            ends += (target, vertex)
        targets, wanted = set(), int((vertex + 1) * attachments) - int(vertex * attachments)
        while len(targets) < wanted:
            draws = random.random_sample(wanted - len(targets))
            targets.update(ends[int(draw * len(ends))] for draw in draws)
    return np.array(ends, dtype=np.int64).reshape(-1, 2)
