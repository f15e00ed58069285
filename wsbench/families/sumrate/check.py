"""The judge of power shares. It uses the file's fields, and nothing that the solvers derive."""

import math
from collections.abc import Iterator

import numpy as np

from wsbench.core.arrays import TOLERANCE, Floats, floats
from wsbench.core.schema import Record
from wsbench.core.verdict import Verdict, accepted, rejected
from wsbench.families.sumrate.instance import SumrateInstance


class SumrateSchedule(Record, frozen=True):
    shares: list[float]


def check(instance: SumrateInstance, schedule: SumrateSchedule) -> Verdict:
    if verdict := rejected(_bad_shares(instance, schedule.shares)):
        return verdict
    rates = link_rates(instance, np.minimum(floats(schedule.shares), 1.0))
    return accepted(math.fsum((instance.weights * rates).tolist()), rates)


def link_rates(instance: SumrateInstance, shares: Floats) -> Floats:
    """Each link's rate in bit/s/Hz, without its weight."""
    active = np.flatnonzero(shares)
    sent = instance.max_power[active] / instance.noise * shares[active]
    received = instance.gains[np.ix_(active, active)] * sent[:, None]
    signals = received.diagonal().copy()
    # Subtracting the signal from the total would lose the digits of weak interference.
    np.fill_diagonal(received, 0.0)
    rates = np.zeros(len(shares))
    rates[active] = np.log1p(signals / (1 + received.sum(axis=0)) / instance.snr_gap) / np.log(2)
    return rates


def _bad_shares(instance: SumrateInstance, shares: list[float]) -> Iterator[str]:
    if len(shares) != len(instance.weights):
        yield f"there are {len(shares)} shares for {len(instance.weights)} links"
        return
    for link, share in enumerate(shares):
        if not 0 <= share <= 1 + TOLERANCE:
            yield f"link {instance.named(link)} has the share {share}, which is not from 0 to 1"
        elif not instance.power_control and 0 < share < 1 - TOLERANCE:
            yield (
                f"link {instance.named(link)} has the share {share}, "
                "but without power control a share must be 0 or 1"
            )
