"""What the families' enumerations share."""

import itertools

SLACK = 1 - 1e-9


def numbers(rng, count, top, real, least=0):
    if real:
        scale = top / 3
        return [
            rng.uniform(0.1, 3) * scale if least or rng.random() > 0.1 else 0 for _ in range(count)
        ]
    return [rng.randint(least, top) for _ in range(count)]


def random_pairs(rng, count):
    density = rng.random()
    return [
        list(pair) for pair in itertools.combinations(range(count), 2) if rng.random() < density
    ]


def subsets(count):
    return [{item for item in range(count) if mask >> item & 1} for mask in range(2**count)]


def independent_sets(count, pairs):
    return [one for one in subsets(count) if not any(a in one and b in one for a, b in pairs)]
