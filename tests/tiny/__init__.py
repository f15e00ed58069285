"""Tiny random instances, and their optima by enumeration in plain Python, from the file form.

Each family has a module here with `random_fields(rng, real)`, `optimum(**fields)`, `DEGENERATE`
(pairs of fields and optimum) and `MEDIUM` (generator settings on which `exact` needs its stages).
"""

import random
from functools import cache
from importlib import import_module

import wsbench
from wsbench.families import family_named, family_names

LINEAR = [name for name in family_names() if family_named(name).models]


def of(family):
    return import_module(f"{__name__}.{family}")


def tolerance(instance):
    return family_named(instance.family).tolerance(instance)


def instance_of(family, **fields):
    return wsbench.load({"format": "wsbench-instance/1", "family": family, **fields})


def fields_of(family, seed):
    """Odd seeds have real numbers."""
    return of(family).random_fields(random.Random(seed), real=seed % 2 == 1)


@cache
def solved(family, seed):
    fields = fields_of(family, seed)
    return instance_of(family, name=f"{family}-{seed}", **fields), of(family).optimum(**fields)
