import itertools

from tests.tiny import sumrate
from tests.tiny.common import numbers

UNIT = {"noise": 1, "max_power": 1}
CLASH = [[3, 9], [9, 7]]
DEGENERATE = [
    ({"gains": [[]], **UNIT}, 0),
    ({"gains": [[[3]], [[7]]], **UNIT}, 3),
    ({"gains": [[[3]], [[7]]], "allowed": [[1, 0]], **UNIT}, 2),
    ({"gains": [[[3]]], "allowed": [[0]], "power_levels": [0, 1], **UNIT}, 0),
    ({"gains": [[[0, 0], [0, 0]]], **UNIT}, 0),
    ({"gains": [CLASH, CLASH], **UNIT}, 5),
    ({"gains": [CLASH], "power_levels": [0, 1], **UNIT}, 3),
    ({"gains": [CLASH], "weights": [0, 0], **UNIT}, 0),
    ({"gains": [[[1, 1], [1, 1]]] * 2, "noise": 2.0**-300, "max_power": 1}, 600),
]
MEDIUM = {"links": 9, "bands": 3, "side": 12}


def random_fields(rng, real):
    """With silent links, levels, tied links, zero weights, equal bands and one band."""
    bands, levels = rng.randint(1, 3), rng.choice([[1], [1], [0, 1], [0.2, 1], [1, 0, 0.3]])
    count = rng.randint(1, {1: 6, 2: 5, 3: 4}[bands] - len(levels) // 2)
    decades = rng.choice([1, 4, 15])

    def gain(direct):
        if not real:
            return rng.randint(0, 20 if direct else 2)
        return 10 ** (decades * rng.random() + direct - 1) if rng.random() > 0.1 else 0

    def allowed():
        own = rng.randrange(bands)
        return [int(band == own or rng.random() < 0.7) for band in range(bands)]

    gains = [[[gain(i == j) for j in range(count)] for i in range(count)] for _ in range(bands)]
    own_levels = [rng.choice([levels, [1] * len(levels)]) for _ in range(count)]
    return {
        "gains": gains if rng.random() < 0.7 else [gains[0]] * bands,
        "noise": rng.choice([0.1, 1]),
        "max_power": rng.choice([1, numbers(rng, count, 3, real)]),
        "weights": rng.choice([[1] * count, numbers(rng, count, 3, real)]),
        "snr_gap": rng.choice([1, 4]),
        "power_levels": own_levels,
        "allowed": [allowed() if rng.random() < 0.4 else [1] * bands for _ in range(count)],
    }


def optimum(gains, power_levels, allowed, **fields):
    def value(choice):
        return sum(
            sumrate.value([share * (own == band) for own, share in choice], matrix, **fields)
            for band, matrix in enumerate(gains)
        )

    options = [
        {(band if share else 0, share) for share in levels for band, may in enumerate(own) if may}
        for levels, own in zip(power_levels, allowed, strict=True)
    ]
    return max(map(value, itertools.product(*options)))
