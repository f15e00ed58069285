"""A relay scheduler: wsbench compare relay-smoke --solver examples/longest_queue.py:schedule"""


def schedule(instance, *, seed, time_limit):
    """Offer each block to the links in order of the queue that they have left."""
    left, blocks = instance.queues.copy(), [[] for _ in instance.queues]
    for block, rates in enumerate(instance.rates.T):
        wanting = left > 0
        for link in (-left).argsort(kind="stable"):
            if wanting[link]:
                blocks[link].append(block)
                left[link] -= rates[link]
                wanting &= ~instance.conflict_matrix[link]
    return {"blocks": blocks}
