"""The judge of beams. It works in the downlink, from the file's fields."""

import math
from collections.abc import Iterator

import numpy as np

from wsbench.core.arrays import Complexes, Floats, from_real_parts
from wsbench.core.schema import Record
from wsbench.core.verdict import Verdict, accepted, rejected
from wsbench.families.beamforming.instance import BeamformingInstance, Pairs

_POWER_TOLERANCE = 1e-6  # relative; networks compute in single precision


class BeamformingSchedule(Record, frozen=True):
    beams: Pairs


def check(instance: BeamformingInstance, schedule: BeamformingSchedule) -> Verdict:
    if verdict := rejected(_wrong_shape(instance, schedule.beams)):
        return verdict
    beams = from_real_parts(np.array(schedule.beams))
    if (power := powers(beams).sum()) > instance.max_power * (1 + _POWER_TOLERANCE):
        limit = f"max_power is {instance.max_power:.7g}"
        return Verdict(None, (f"the beams have a total power of {power:.7g}, but {limit}",))
    rates = user_rates(instance, beams)
    return accepted(math.fsum((instance.weights * rates).tolist()), rates)


def powers(beams: Complexes) -> Floats:
    return np.asarray((beams.real**2 + beams.imag**2).sum(axis=1))


def user_rates(instance: BeamformingInstance, beams: Complexes) -> Floats:
    """In bit/s/Hz, without the weights. Beams with too much power are scaled down."""
    power = powers(beams).sum()
    received = np.abs(instance.channels.conj() @ beams.T) ** 2  # [user][beam]
    if power > instance.max_power:
        received *= instance.max_power / power
    signals = received.diagonal().copy()
    np.fill_diagonal(received, 0.0)
    return np.asarray(np.log1p(signals / (instance.noise + received.sum(axis=1))) / np.log(2))


def _wrong_shape(instance: BeamformingInstance, beams: Pairs) -> Iterator[str]:
    users, antennas = instance.channels.shape
    if len(beams) != users:
        yield f"beams has {len(beams)} entries; expected {users}, one per user"
        return
    for user, beam in enumerate(beams):
        if len(beam) != antennas:
            named = f"the beam of user {instance.named(user)}"
            yield f"{named} has {len(beam)} entries; expected {antennas}, one per antenna"
