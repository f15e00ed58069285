import itertools
import math

from tests.tiny.common import numbers

UNIT = {"noise": 1, "max_power": 1}
DEGENERATE = [
    ({"gains": [], **UNIT}, 0),
    ({"gains": [[3]], **UNIT}, 2),
    ({"gains": [[3]], "power_control": True, **UNIT}, 2),
    ({"gains": [[0, 0], [0, 0]], **UNIT}, 0),
    ({"gains": [[3, 1], [1, 3]], "weights": [0, 0], "power_control": True, **UNIT}, 0),
    ({"gains": [[3, 0], [0, 7]], "noise": 1, "max_power": [0, 1]}, 3),
    ({"gains": [[3, 0], [9, 7]], "weights": [1, 0], "power_control": True, **UNIT}, 2),
    ({"gains": [[1, 1], [1, 1]], "noise": 2.0**-300, "max_power": 1}, 300),
    ({"gains": [[1e-40, 0], [0, 1e-40]], **UNIT}, 2e-40 / math.log(2)),
]
MEDIUM = {"links": 22, "side": 300}


def random_fields(rng, real):
    """Link scheduling only: enumeration cannot give the optimum of power control."""
    count, decades = rng.randint(1, 7), rng.choice([1, 4, 15])

    def gain(direct):
        if not real:
            return rng.randint(0, 20 if direct else 2)
        return 10 ** (decades * rng.random() + direct - 1) if rng.random() > 0.1 else 0

    return {
        "gains": [[gain(row == column) for column in range(count)] for row in range(count)],
        "noise": rng.choice([0.1, 1]),
        "max_power": rng.choice([1, numbers(rng, count, 3, real)]),
        "weights": rng.choice([[1] * count, numbers(rng, count, 3, real)]),
        "snr_gap": rng.choice([1, 4]),
    }


def value(shares, gains, noise, max_power, weights=None, snr_gap=1, **_):
    links = range(len(gains))
    powers = max_power if isinstance(max_power, list) else [max_power] * len(gains)
    total = 0
    for i in links:
        if shares[i]:
            heard = noise + sum(gains[j][i] * powers[j] * shares[j] for j in links if j != i)
            sinr = gains[i][i] * powers[i] * shares[i] / heard
            total += (weights[i] if weights else 1) * math.log1p(sinr / snr_gap) / math.log(2)
    return total


def optimum(**fields):
    choices = itertools.product((0, 1), repeat=len(fields["gains"]))
    return max(value(shares, **fields) for shares in choices)
