"""The sum rate, where every active link must reach a minimum rate."""

import numpy as np

from wsbench import Infeasible

base = "sumrate"


def bound(instance, low, high, *, minimum=1.0):
    # No link does better than at its highest power, with the least interference.
    rates = np.log2(1 + instance.snr * high / (1 + low @ instance.inr) / instance.snr_gap)
    if (rates[low > 0] < minimum).any():
        raise Infeasible(f"an active link gets less than {minimum} bit/s/Hz")
    return instance.weights @ np.where(rates < minimum, 0, rates)


def value(instance, schedule, *, minimum=1.0):
    return bound(instance, schedule, schedule, minimum=minimum)
