"""Proving graph optima: reduce, split into components, branch on each, then call HiGHS."""

import time
from dataclasses import replace

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, Words, read_only
from wsbench.core.jit import kernel
from wsbench.families.graph.instance import GraphInstance
from wsbench.families.graph.model import strong_model
from wsbench.families.graph.reduce import reduced
from wsbench.graphs.adjacency import neighbours_from_edges
from wsbench.graphs.bitsets import packed, packed_lists, unpacked
from wsbench.graphs.cliques import clique_cover_bound
from wsbench.graphs.independent_set import Tree, begin, new_tree, resume, upper_bound
from wsbench.graphs.violated_cliques import CliqueSeparator
from wsbench.optimize.model import ModelBuilder
from wsbench.solving.exact import close_gap, searching
from wsbench.solving.incumbent import Incumbent
from wsbench.solving.relaxation import load_kernels, relax

_MOST_BRANCHED = 3000  # vertices of a component
_MANY_VERTICES = 500  # undecided; past these, HiGHS may not even solve its first LP
_VERTICES_PER_SECOND = 1000  # undecided, that HiGHS can get somewhere with
_DENSE = 0.12  # from this share of pairs on, branching beats the LP


def _solve_parts(incumbent: Incumbent[GraphInstance]) -> None:
    instance, budget = incumbent.instance, incumbent.budget
    taken, undecided = reduced(instance, work=int(2e7 * min(budget.remaining(), 1e4)))
    hard, bound = np.zeros(len(taken), np.bool_), float(instance.weights @ taken)
    plan = np.where(undecided, incumbent.best, taken)
    parts = _components(instance, undecided)
    for vertices, edges in parts:
        density = len(edges) / max(len(vertices) ** 2 / 2, 1)
        share = 0.9 if density >= _DENSE else min(0.1, 0.05 / max(budget.remaining(), 1e-9))
        weights = read_only(instance.weights[vertices])
        plan[vertices], most = _branch(weights, edges, plan[vertices], share * budget.remaining())
        hard[vertices] = most > weights @ plan[vertices] * (1 + 1e-14)
        bound += most
        if budget.remaining() <= 0 and vertices is not parts[-1][0]:
            incumbent.offer(plan)
            return
    incumbent.offer(plan)
    incumbent.tighten(bound)
    if not incumbent.finished:
        searching(20_000 * int(hard.sum()) + 1, share=0.2)(incumbent)
    if not incumbent.finished and hard.sum() > _MANY_VERTICES:
        builder = ModelBuilder()
        separator = CliqueSeparator(instance.neighbours, builder.variables(hard, instance.weights))
        settled = float(instance.weights @ (plan & ~hard))
        relax(incumbent, builder.build(), separator, 0.4 * budget.remaining(), settled)
    if not incumbent.finished and hard.sum() <= _VERTICES_PER_SECOND * budget.remaining() + 100:
        model = strong_model(instance, hard | plan)
        encode = model.encode
        close_gap(incumbent, replace(model, encode=lambda best: encode(np.where(hard, best, plan))))


def _components(instance: GraphInstance, among: Flags) -> list[tuple[Ints, Ints]]:
    """Each component's vertices, and its edges numbered within it; the smallest comes first."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    edges = instance.edges[among[instance.edges].all(axis=1)]
    matrix = coo_array((np.ones(len(edges), np.bool_), tuple(edges.T)), shape=(len(among),) * 2)
    component = connected_components(matrix, directed=False)[1] if len(among) else among
    vertices = np.flatnonzero(among)
    vertices = vertices[component[vertices].argsort(kind="stable")]
    edges = edges[component[edges[:, 0]].argsort(kind="stable")]
    names, starts, sizes = np.unique(component[vertices], return_index=True, return_counts=True)
    place = np.zeros(len(among), np.int64)
    place[vertices] = np.arange(len(vertices)) - np.repeat(starts, sizes)
    edge_starts = np.searchsorted(component[edges[:, 0]], names)
    parts = zip(
        np.split(vertices, starts)[1:], np.split(place[edges], edge_starts)[1:], strict=True
    )
    return sorted(parts, key=lambda part: len(part[0]))


def _branch(weights: Floats, edges: Ints, known: Flags, seconds: float) -> tuple[Flags, float]:
    """The best set found in time, `known` if none is better, and a bound."""
    deadline, count = time.perf_counter() + seconds, len(weights)
    if count > _MOST_BRANCHED:
        return known, clique_cover_bound(neighbours_from_edges(read_only(edges), count), weights)
    # Low degrees first makes larger cliques in the cover, and so a smaller tree.
    order = np.bincount(edges.ravel(), minlength=count).argsort(kind="stable")
    adjacent = packed_lists(neighbours_from_edges(read_only(order.argsort()[edges]), count))
    ordered, tree = weights[order], new_tree(count)
    _begin(
        adjacent, ordered, packed(np.ones((1, count), np.bool_))[0], float(weights @ known), tree
    )
    nodes = max(10, 10**8 // count**2)
    while (bound := _resume(adjacent, ordered, nodes, tree)) > tree.best[0]:
        if time.perf_counter() >= deadline:
            break
    if tree.best_set.any():
        known = unpacked(tree.best_set[None], count)[0][order.argsort()]
    return known, bound


@kernel
def _begin(adjacent: Words, weights: Floats, among: Words, floor: float, tree: Tree) -> None:
    begin(adjacent, weights, among, floor, tree)


@kernel
def _resume(adjacent: Words, weights: Floats, nodes: int, tree: Tree) -> float:
    resume(adjacent, weights, nodes, tree)
    return upper_bound(tree)


def _branch_alone(incumbent: Incumbent[GraphInstance]) -> None:
    """A graph that fits in one word is solved before anything else could start."""
    instance = incumbent.instance
    if 0 < len(instance.weights) <= 64:
        plan, bound = _branch(instance.weights, instance.edges, incumbent.best, 0.01)
        incumbent.offer(plan)
        incumbent.tighten(bound)


STAGES = (load_kernels, _branch_alone, searching(200_000, share=0.1), _solve_parts)
