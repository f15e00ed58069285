"""How `stress` changes a graph, and how it makes one smaller."""

from dataclasses import replace

import numpy as np

from wsbench.core import mutation
from wsbench.core.arrays import Ints, unordered
from wsbench.core.mutation import Move, Parts, Random
from wsbench.families.graph.generate import GraphSettings, disc_radius
from wsbench.families.graph.instance import GraphInstance


def moves(start: GraphInstance, settings: GraphSettings | None) -> list[Move]:
    count = len(start.weights)
    if settings is None:
        return mutation.numbers_like("weights", start) + mutation.pairs("edges", count)
    weights = mutation.numbers("weights", 1, settings.max_weight) * 2
    if settings.model == "barabasi-albert":
        return [*weights, _reattach]
    if settings.model == "unit-disc":
        seed = (start.origin or {}).get("seed", 0)
        places = np.random.RandomState(seed).random_sample((count, 2))  # as the generator drew them
        return weights + mutation.hidden_places(
            "edges", places, disc_radius(settings), lambda place: 0 <= min(place) <= max(place) <= 1
        )
    return weights + ([] if settings.probability in (0, 1) else mutation.pairs("edges", count))


def _reattach(graph: GraphInstance, random: Random) -> GraphInstance | None:
    """A vertex keeps its number of attachments, and each goes to an earlier vertex."""
    if not len(graph.edges):
        return None
    edges, edge = graph.edges.copy(), random.integers(len(graph.edges))
    edges[edge, 0] = random.integers(edges[edge, 1])
    edges = unordered(edges)
    return replace(graph, edges=edges) if len(edges) == len(graph.edges) else None


def parts(graph: GraphInstance) -> list[Parts]:
    def vertices(kept: Ints) -> object:
        edges = mutation.pairs_among(graph.edges, kept)
        return mutation.rows_only(graph, kept, "weights", edges=edges)

    return [
        Parts(len(graph.weights), vertices),
        Parts(len(graph.edges), lambda kept: replace(graph, edges=graph.edges[kept]), fewest=0),
    ]
