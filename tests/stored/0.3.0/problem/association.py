"""Attach each user to one cell, which shares its time equally. The lowest rate counts."""

import numpy as np


def generate(random, *, users=10, cells=3, snr_db=10.0):
    return {"rates": np.log2(1 + 10 ** (snr_db / 10) * random.exponential(size=(users, cells)))}


def choices(instance):
    users, cells = instance.rates.shape
    return np.full(users, cells)


def bound(instance, low, high):
    cells = np.arange(instance.rates.shape[1])
    settled = (low == high)[:, None] & (low[:, None] == cells)
    load = settled.sum(axis=0) + ~settled  # of each cell, with this user in it
    allowed = (low[:, None] <= cells) & (cells <= high[:, None])
    return (allowed * instance.rates / load).max(axis=1).min()


def value(instance, schedule):
    return bound(instance, schedule, schedule)


solvers = {"strongest-cell": lambda instance: instance.rates.argmax(axis=1)}
