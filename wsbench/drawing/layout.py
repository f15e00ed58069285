"""Positions for a graph's vertices, at which distances on the page follow distances in hops."""

from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial.distance import cdist

from wsbench.core.arrays import Floats, Ints

_MOST_REFINED = 1000  # vertices of a component; refining takes a matrix of all their distances
_PIVOTS = 30


def graph_layout(count: int, edges: Ints) -> Floats:
    """[vertex][x, y], the same on every call. Components stand side by side, largest first."""
    places = np.zeros((count, 2))
    if not count:
        return places
    graph = csr_matrix((np.ones(len(edges)), tuple(edges.T)), shape=(count, count))
    _, component = connected_components(graph, directed=False)
    sizes = np.bincount(component)
    order = np.lexsort((component, -sizes[component]))
    graph = (graph + graph.T)[order][:, order]  # each component is now a block on the diagonal
    sizes = np.sort(sizes)[::-1]
    rounds = int(np.clip(10_000 // max((sizes > 3).sum(), 1), 5, 150))
    random = np.random.RandomState(0)
    parts = []
    for size, stop in zip(sizes, np.cumsum(sizes), strict=True):
        if size <= 3:
            parts.append(np.array([[0, 0], [1, 0], [0.5, 0.87]])[:size])
        else:
            parts.append(_connected(graph[stop - size : stop, stop - size : stop], rounds, random))
    places[order] = np.concatenate(_shelved(parts))
    return places


def _connected(graph: Any, rounds: int, random: np.random.RandomState) -> Floats:
    size = graph.shape[0]
    refine = size <= _MOST_REFINED
    hops = dijkstra(graph, unweighted=True) if refine else _hops_from_pivots(graph)
    places = _scaled(hops[:: max(1, len(hops) // _PIVOTS)])
    # Vertices with the same neighbours would otherwise stand on one spot.
    places += random.normal(scale=0.15, size=places.shape)
    if refine:
        places = _unstressed(places, hops, rounds)
    # An area that grows with the vertices, so that a dense component is not dwarfed by loose ones.
    return np.asarray(
        (places - places.min(axis=0)) * 1.5 * size**0.5 / np.ptp(places, axis=0).max()
    )


def _hops_from_pivots(graph: Any) -> Floats:
    """[pivot][vertex], each pivot being the vertex furthest from those before it."""
    hops, nearest = [], np.full(graph.shape[0], np.inf)
    for _ in range(_PIVOTS):
        hops.append(dijkstra(graph, unweighted=True, indices=int(nearest.argmax())))
        nearest = np.minimum(nearest, hops[-1])
    return np.array(hops)


def _scaled(hops: Floats) -> Floats:
    """Classical scaling from some rows of the distance matrix (Brandes and Pich's pivot MDS)."""
    centred = hops**2 - (hops**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    _, strengths, directions = np.linalg.svd(centred, full_matrices=False)
    places = directions[:2].T * np.sqrt(strengths[:2])
    return np.asarray(places * hops.max() / np.ptp(places, axis=0).max())


def _unstressed(places: Floats, hops: Floats, rounds: int) -> Floats:
    """Stress majorisation: each vertex moves toward where the others would have it."""
    pull = np.divide(1, hops, out=np.zeros_like(hops), where=hops > 0)
    weights = pull**2
    total = weights.sum(axis=1, keepdims=True)
    for _ in range(rounds):
        push = pull / np.maximum(cdist(places, places), 1e-9)
        wanted = ((weights - push) @ places + push.sum(axis=1, keepdims=True) * places) / total
        places = 0.1 * places + 0.9 * wanted  # a full step can swing for ever
    return places


def _shelved(parts: list[Floats]) -> list[Floats]:
    """Each part, whose corner is at the origin, moved to its place in rows of one width."""
    sizes = np.array([part.max(axis=0) + 1 for part in parts])
    width = max(sizes[:, 0].max(), 1.15 * np.sqrt(sizes.prod(axis=1).sum()))
    moved, left, top, depth = [], 0.0, 0.0, 0.0
    for part, (wide, high) in zip(parts, sizes, strict=True):
        if left + wide > width:
            left, top, depth = 0.0, top - depth, 0.0
        moved.append(part + np.array([left, top - high]))
        left, depth = left + wide, max(depth, high)
    return moved
