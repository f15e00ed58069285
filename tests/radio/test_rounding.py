import numpy as np

from wsbench.radio.rounding import six_digits


def test_six_digits_are_those_that_printing_gives():
    random = np.random.RandomState(0)
    powers = 10.0 ** np.arange(-30, 12)
    halves = (random.randint(10**5, 10**6, (200, 1)) + 0.5) * powers
    edges = np.concatenate([halves.ravel(), powers, 9.999995 * powers, [0, 5e-324, 1e308]])
    spread = 10 ** random.uniform(-30, 12, 50_000)
    values = np.concatenate([spread, edges, np.nextafter(edges, 0), np.nextafter(edges, np.inf)])
    assert six_digits(values).tolist() == [float(f"{value:.5e}") for value in values.tolist()]
