from tests.tiny.common import independent_sets, numbers, random_pairs

DEGENERATE = [
    ({"weights": [], "edges": []}, 0),
    ({"weights": [0, 0], "edges": [[0, 1]]}, 0),
    ({"weights": [2, 3], "edges": []}, 5),
    ({"weights": [1e-30, 3e-30, 1e-30], "edges": [[0, 1], [1, 2], [1, 0]]}, 3e-30),
]
MEDIUM = {"vertices": 70, "probability": 0.08}


def random_fields(rng, real):
    count = rng.randint(1, 10)
    return {
        "weights": numbers(rng, count, rng.choice([2, 20]), real),
        "edges": random_pairs(rng, count),
    }


def optimum(weights, edges):
    return max(sum(weights[v] for v in one) for one in independent_sets(len(weights), edges))
