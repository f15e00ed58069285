"""Rounding to six digits, which every platform agrees on, so that a seed gives one instance."""

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.radio.channel import from_db

_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])  # the exact ones
# A product under 10⁶ is off by at most 10⁶ * 2⁻⁵³, about 10⁻¹⁰. So one that is further than this
# from a half lies on the same side of it as the exact product.
_NEAR_HALF = 1e-9


def six_digits(values: Floats) -> Floats:
    """Bit for bit what printing each value with six digits and reading it again gives.

    The digits and the power of ten are both exact floats, so their quotient is the float nearest
    to the decimal number. The few values for which that argument fails are printed and read.
    """
    with np.errstate(all="ignore"):
        shifts = (5 - np.floor(np.log10(values))).astype(np.int64)
        scales = _POWERS_OF_TEN.take(shifts, mode="clip")
        scaled = values * scales
        digits = np.rint(scaled)
        certain = (scaled > 1e5) & (scaled < 1e6) & (np.abs(scaled - digits) < 0.5 - _NEAR_HALF)
    rounded = digits / scales
    if not certain.all():
        rounded[~certain] = [_reread(value) for value in values[~certain].tolist()]
    return np.asarray(rounded)


def rounded_from_db(decibels: float) -> float:
    return _reread(from_db(decibels))


def _reread(value: float) -> float:
    return float(f"{value:.5e}")
