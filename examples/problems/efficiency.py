"""Bits per joule, with power control."""

import numpy as np

base = "sumrate"
tolerance = 0.01


def bound(instance, low, high, *, circuit=1.0, inefficiency=15.0):
    rates = np.log2(1 + instance.snr * high / (1 + low @ instance.inr) / instance.snr_gap)
    return rates.sum() / (circuit + inefficiency * low @ instance.max_power)


def value(instance, schedule, *, circuit=1.0, inefficiency=15.0):
    return bound(instance, schedule, schedule, circuit=circuit, inefficiency=inefficiency)
