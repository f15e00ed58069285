"""Drawing the users of a run: when they come and what they ask for."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import TOLERANCE, Floats, Ints, Words
from wsbench.core.jit import kernel, routine
from wsbench.core.randomness import below, uniform
from wsbench.families.admission.simulation.settings import (
    BITS_A_SYMBOL,
    INTENSITIES,
    CognitiveSettings,
)

EMERGENCY, CALL, DATA = range(3)
_SERVICES = {"emergency": EMERGENCY, "call": CALL, "data": DATA}

_PER_SECOND, _PER_MINUTE, _POISSON = range(3)  # in the order of INTENSITIES

# The columns of `Population.types`.
_SHARE_SO_FAR, _SERVICE, _PRIORITY, _TIMED, _LEAST, _STEP, _AMOUNTS, _RATES, _MODULATIONS = range(9)


class Population(NamedTuple):
    """What users are drawn from, as kernels take it."""

    size: int
    seconds: int
    process: int
    intensity: float  # the process's one parameter
    slot_rate: float  # kbit/s at one bit a symbol
    types: Floats  # [type][column]
    rates: Floats  # [type][choice]
    bits: Floats  # [type][choice]


class Users(NamedTuple):
    """Those who come before the run ends, in order of arrival."""

    arrival: Ints
    kind: Ints
    service: Ints
    slots: Ints
    rounds: Ints  # that the user needs its slots for
    priority: Floats
    rate: Floats
    kbit: Floats


def population(settings: CognitiveSettings, size: int, shares: Sequence[float]) -> Population:
    types = [
        (
            share_so_far,
            _SERVICES[kind.service],
            kind.priority,
            kind.seconds is not None,
            kind.span[0],
            kind.step,
            (kind.span[1] - kind.span[0]) // kind.step + 1,
            len(kind.rates),
            len(kind.modulations),
        )
        for kind, share_so_far in zip(settings.types, np.cumsum(shares), strict=True)
    ]
    return Population(
        size,
        settings.seconds,
        list(INTENSITIES).index(settings.arrivals),
        float(getattr(settings, INTENSITIES[settings.arrivals])),
        settings.band_rate / settings.band_slots,
        np.array(types, dtype=np.float64),
        _padded([kind.rates for kind in settings.types]),
        _padded([[BITS_A_SYMBOL[name] for name in kind.modulations] for kind in settings.types]),
    )


def _padded(rows: Sequence[Sequence[float]]) -> Floats:
    width = max(map(len, rows))
    return np.array([[*row, *[0] * (width - len(row))] for row in rows], dtype=np.float64)


@kernel
def draw_users(crowd: Population, rng: Words) -> Users:
    seconds = np.empty(crowd.size, np.int64)
    count = _draw_arrivals(crowd, rng, seconds)
    whole, real = np.empty((4, count), np.int64), np.empty((3, count), np.float64)
    users = Users(
        seconds[:count], whole[0], whole[1], whole[2], whole[3], real[0], real[1], real[2]
    )
    for user in range(count):
        _draw_needs(crowd, rng, users, user)
    return users


@routine
def _draw_arrivals(crowd: Population, rng: Words, seconds: Ints) -> int:
    """Fill `seconds` in rising order, and count the users who come in time."""
    count, second, moment = 0, 0, 0.0
    left_this_minute = 0
    while count < crowd.size and second < crowd.seconds:
        coming = 0
        if crowd.process == _PER_SECOND:
            coming = below(rng, int(crowd.intensity) + 1)
        elif crowd.process == _PER_MINUTE:
            if second % 60 == 0:
                left_this_minute = min(int(crowd.intensity), crowd.size - count)
            for _ in range(left_this_minute):  # each is as likely to take any second that is left
                coming += below(rng, 60 - second % 60) == 0
            left_this_minute -= coming
        else:
            if second == 0:
                moment = -math.log(1.0 - uniform(rng)) / crowd.intensity
            while moment < second + 1 and coming < crowd.size:
                moment -= math.log(1.0 - uniform(rng)) / crowd.intensity
                coming += 1
        for _ in range(min(coming, crowd.size - count)):
            seconds[count] = second
            count += 1
        second += 1
    return count


@routine
def _draw_needs(crowd: Population, rng: Words, users: Users, user: int) -> None:
    types, kind = crowd.types, 0
    pick = uniform(rng) * types[len(types) - 1, _SHARE_SO_FAR]
    while kind < len(types) - 1 and pick >= types[kind, _SHARE_SO_FAR]:
        kind += 1
    rate = crowd.rates[kind, below(rng, int(types[kind, _RATES]))]
    bits = crowd.bits[kind, below(rng, int(types[kind, _MODULATIONS]))]
    amount = types[kind, _LEAST] + types[kind, _STEP] * below(rng, int(types[kind, _AMOUNTS]))
    users.kind[user], users.service[user] = kind, int(types[kind, _SERVICE])
    users.priority[user], users.rate[user] = types[kind, _PRIORITY], rate
    users.slots[user] = math.ceil(rate / (crowd.slot_rate * bits) * (1 - TOLERANCE))
    if types[kind, _TIMED]:
        users.rounds[user], users.kbit[user] = int(amount), amount * rate
    else:
        users.rounds[user], users.kbit[user] = math.ceil(amount / rate * (1 - TOLERANCE)), amount
