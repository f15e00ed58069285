"""A quick bound for relay networks."""

import numpy as np

from wsbench.families.relay.instance import RelayInstance
from wsbench.graphs.adjacency import split
from wsbench.graphs.cliques import clique_partition


def quick_bound(instance: RelayInstance) -> float:
    """Split the links into cliques. Each gets at most its queues, and one pair of every block."""
    queues = instance.queues
    gains = queues[:, None] * instance.capped_rates
    alone = np.minimum(queues * queues, gains.sum(axis=1))
    cliques = split(clique_partition(instance.adjacent))
    return float(sum(min(alone[links].sum(), gains[links].max(axis=0).sum()) for links in cliques))
