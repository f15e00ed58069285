import itertools

from tests.tiny.common import independent_sets, numbers, random_pairs

DEGENERATE = [
    ({"queues": [], "rates": [], "conflicts": []}, 0),
    ({"queues": [], "rates": [], "nodes": [], "links": [], "interference_range": 1}, 0),
    ({"queues": [3, 4], "rates": [[], []], "conflicts": [[0, 1]]}, 0),
    ({"queues": [0, 0], "rates": [[1], [2]], "conflicts": [[0, 1]]}, 0),
    ({"queues": [3, 4], "rates": [[0], [0]], "conflicts": []}, 0),
    ({"queues": [3], "rates": [[1e30]], "conflicts": []}, 9),
    ({"queues": [0, 2], "rates": [[5, 5], [1, 0]], "conflicts": [[1, 0], [0, 1]]}, 2),
]
MEDIUM = {"nodes": 12, "blocks": 6, "mean_queue": 9}


def random_fields(rng, real):
    links, blocks = rng.randint(1, 5), rng.randint(1, 3)
    rates = [numbers(rng, blocks, 9, real) for _ in range(links)]
    return {
        "queues": numbers(rng, links, 14, real),
        "rates": rates,
        "conflicts": random_pairs(rng, links),
    }


def relay_schedules(queues, rates, conflicts):
    """Each choice of a maximal independent set for every block, with its value."""
    sets = independent_sets(len(queues), conflicts)
    maximal = [one for one in sets if not any(one < other for other in sets)]
    for choice in itertools.product(maximal, repeat=len(rates[0])):
        sent = [
            sum(r for r, held in zip(own, choice, strict=True) if i in held)
            for i, own in enumerate(rates)
        ]
        yield (
            choice,
            sum(queue * min(queue, amount) for queue, amount in zip(queues, sent, strict=True)),
        )


def optimum(**fields):
    return max(value for _, value in relay_schedules(**fields))
