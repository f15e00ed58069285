"""The greedy rules' guarantees, and what `show` prints."""

import numpy as np

from wsbench.core.solver import Guarantee
from wsbench.families.graph.instance import GraphInstance


def _largest_degree(instance: GraphInstance) -> int:
    return int(np.bincount(instance.edges.ravel()).max(initial=0))


def _largest_weighted_degree(instance: GraphInstance) -> float:
    weights, edges = instance.weights, instance.edges
    around = np.bincount(edges.ravel(), weights[edges[:, ::-1]].ravel(), len(weights))
    with np.errstate(over="ignore"):
        return float(min((around[weights > 0] / weights[weights > 0]).max(initial=0), 1e300))


def greedy_guarantee(instance: GraphInstance) -> Guarantee:
    """Each vertex taken shuts out at most Δ vertices of the optimum, none of them heavier."""
    degree = _largest_degree(instance)
    return Guarantee(1 / max(degree, 1), {"max_degree": degree})


def min_degree_guarantee(instance: GraphInstance) -> Guarantee:
    eta = _largest_weighted_degree(instance)
    return Guarantee(1 / (1 + eta), {"eta": eta})


def facts(instance: GraphInstance) -> dict[str, object]:
    count = len(instance.weights)
    return {
        "vertices": count,
        "edges": len(instance.edges),
        "density": len(instance.edges) / max(count * (count - 1) / 2, 1),
        "total weight": instance.weights.sum(),
        "largest degree Δ": _largest_degree(instance),
        "largest weighted degree η": _largest_weighted_degree(instance),
    }
