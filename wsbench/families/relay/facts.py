"""The interference degree δ, the guarantee that follows from it, and what `show` prints."""

import numpy as np

from wsbench.core.arrays import TOLERANCE, Floats, Words
from wsbench.core.jit import kernel
from wsbench.core.solver import Guarantee
from wsbench.families.relay.instance import RelayInstance
from wsbench.graphs.independent_set import Tree, begin, new_tree, resume

_WORK = 3e9  # nodes × links × words: seconds at most, and far more than geometry ever needs


def interference_degree(instance: RelayInstance) -> int | None:
    """The largest independent set among any link's neighbours; None if that takes too long."""
    adjacent = instance.adjacent
    nodes = max(int(_WORK / max(adjacent.size, 100)), 20 * len(adjacent))
    degree = _largest_rival_set(adjacent, np.ones(len(adjacent)), nodes, new_tree(len(adjacent)))
    return degree if degree >= 0 else None


@kernel
def _largest_rival_set(adjacent: Words, ones: Floats, nodes: int, tree: Tree) -> int:
    largest = 0.0
    for link in range(len(adjacent)):
        begin(adjacent, ones, adjacent[link], largest, tree)
        nodes = resume(adjacent, ones, nodes, tree)
        if tree.depth[0] >= 0:
            return -1
        largest = tree.best[0]
    return int(largest)


def greedy_guarantee(instance: RelayInstance) -> Guarantee:
    delta = interference_degree(instance)
    return Guarantee(None) if delta is None else Guarantee(1 / (1 + delta), {"delta": delta})


def facts(instance: RelayInstance) -> dict[str, object]:
    links, blocks = instance.rates.shape
    delta = interference_degree(instance)
    capacity = instance.rates.mean(axis=0).sum() if links else 0
    return {
        "links": links,
        "blocks": blocks,
        "conflicts": len(instance.conflicts),
        "total queue": instance.queues.sum(),
        "load (queues / one mean link's frame)": instance.queues.sum() / capacity
        if capacity
        else None,
        "interference degree δ": "too hard to compute" if delta is None else delta,
        "the paper's limit on δ": _paper_limit(instance) or "does not apply",
    }


def _paper_limit(instance: RelayInstance) -> int | None:
    """Theorems 1 and 2: planar links within range, and interference from twice as far."""
    nodes, links, reach = instance.nodes, instance.links, instance.transmission_range
    if nodes is None or links is None or reach is None or nodes.shape[1] != 2:
        return None
    lengths = np.linalg.norm(nodes[links[:, 0]] - nodes[links[:, 1]], axis=1)
    if (instance.interference_range or 0) < 2 * reach or (lengths > reach * (1 + TOLERANCE)).any():
        return None
    roots = np.setdiff1d(links[:, 0], links[:, 1])
    relays = links[np.isin(links[:, 0], roots), 1]
    return 4 if len(roots) == 1 and np.isin(links[:, 0], [*roots, *relays]).all() else 14
