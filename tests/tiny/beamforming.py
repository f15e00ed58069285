import math

from scipy.optimize import minimize_scalar

from tests.tiny.common import numbers

UNIT = {"noise": 1, "max_power": 1}
ZERO = [0, 0]
DEGENERATE = [
    ({"channels": [[ZERO]], **UNIT}, 0),
    ({"channels": [[[1, 1], [0, 1]]], **UNIT}, 2),
    ({"channels": [[[1, 0]], [[1, 0]]], "noise": 1, "max_power": 0}, 0),
    ({"channels": [[[1, 0]], [[0, 1]], [ZERO]], "noise": 1, "max_power": 7}, 3),
    ({"channels": [[[1, 0], ZERO], [ZERO, [0, 1]]], "noise": 1, "max_power": 6}, 4),
    ({"channels": [[[1, 0], ZERO], [ZERO, [0, 1]]], "weights": [0, 0], **UNIT}, 0),
    ({"channels": [[[1, 0], ZERO], [[9, 9], [0, 1]]], "weights": [1, 0], **UNIT}, 1),
]
MEDIUM = {"users": 7, "antennas": 5}


def random_fields(rng, real):
    """Two users, whose channels may be equal, nearly parallel or zero, at -30 to 60 dB."""
    antennas = rng.randint(1, 3)

    def draw():
        part = (lambda: rng.gauss(0, 1)) if real else (lambda: rng.randint(-1, 1))
        return [complex(part(), part()) for _ in range(antennas)]

    first, second, apart = draw(), draw(), rng.choice([0, 1e-4, 1e-2, None, None, None])
    if apart is not None:
        second = [1j * one + apart * other for one, other in zip(first, second, strict=True)]
    return {
        "channels": [[[one.real, one.imag] for one in row] for row in (first, second)],
        "noise": rng.choice([0.5, 1]),
        "max_power": 10 ** rng.uniform(-3, 6),
        "weights": rng.choice([[1, 1], numbers(rng, 2, 3, real)]),
    }


def optimum(channels, noise, max_power, weights):
    """The uplink has one free number, the first user's share."""
    first, second = ([complex(*one) for one in row] for row in channels)
    snr = max_power / noise
    a, b = (snr * sum(abs(one) ** 2 for one in row) for row in (first, second))
    pairs = [(i, j) for i in range(len(first)) for j in range(i)]
    area = snr**2 * sum(abs(first[i] * second[j] - first[j] * second[i]) ** 2 for i, j in pairs)

    def rate(share, rest):
        sinrs = (
            share * (a + rest * area) / (1 + rest * b),
            rest * (b + share * area) / (1 + share * a),
        )
        return sum(w * math.log1p(sinr) for w, sinr in zip(weights, sinrs, strict=True)) / math.log(
            2
        )

    def loss(odds):
        return -rate(1 / (1 + math.exp(-odds)), 1 / (1 + math.exp(odds)))

    start = min((step / 4 for step in range(-80, 81)), key=loss)
    inner = minimize_scalar(loss, bounds=(start - 0.25, start + 0.25), options={"xatol": 1e-9})
    return max(rate(1, 0), rate(0, 1), -inner.fun)
