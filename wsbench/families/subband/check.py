"""The judge of bands and power levels. It uses only the file's fields."""

import math
from collections.abc import Iterator

import numpy as np

from wsbench.core.array_form import Schedule
from wsbench.core.arrays import Floats, missing_index, plain_lists
from wsbench.core.errors import InputError
from wsbench.core.schema import Record
from wsbench.core.verdict import Verdict, accepted, rejected
from wsbench.families.subband.instance import SubbandInstance

_LEVEL_TOLERANCE = 1e-6  # relative; a level in single precision passes


class SubbandSchedule(Record, frozen=True):
    bands: list[int]
    shares: list[float] | None = None  # None: each link has its highest level


def check(instance: SubbandInstance, schedule: SubbandSchedule) -> Verdict:
    if verdict := rejected(_violations(instance, schedule)):
        return verdict
    plan = to_array(instance, {"bands": schedule.bands, "shares": schedule.shares})
    rates = link_rates(instance, plan)
    return accepted(math.fsum((instance.weights * rates).tolist()), rates)


def link_rates(instance: SubbandInstance, plan: Floats) -> Floats:
    """Each link's rate in bit/s/Hz, without its weight."""
    rates = np.zeros(len(plan))
    for band in np.flatnonzero(plan.any(axis=0)):
        active = np.flatnonzero(plan[:, band])
        sent = instance.max_power[active] / instance.noise * plan[active, band]
        received = instance.gains[band][np.ix_(active, active)] * sent[:, None]
        signals = received.diagonal().copy()
        # Subtracting the signal from the total would lose the digits of weak interference.
        np.fill_diagonal(received, 0.0)
        sinr = signals / (1 + received.sum(axis=0))
        rates[active] = np.log1p(sinr / instance.snr_gap) / np.log(2)
    return rates


def to_array(instance: SubbandInstance, schedule: Schedule) -> Floats:
    """The plan of a feasible schedule, in which each share has become its level."""
    shares = _nearest_levels(instance, schedule.get("shares"))
    plan = np.zeros(instance.allowed.shape)
    for link in np.flatnonzero(shares):
        plan[link, int(schedule["bands"][link])] = shares[link]
    return plan


def to_schedule(plan: Floats) -> Schedule:
    if (several := np.count_nonzero(plan, axis=1) > 1).any():
        link = several.argmax()
        first, second = np.flatnonzero(plan[link])[:2]
        raise InputError(
            f"link {link} has power on the bands {first} and {second}, but a link uses one band; "
            "wsbench does not round, so turn probabilities into decisions yourself"
        )
    return {"bands": plan.argmax(axis=1).tolist(), "shares": plain_lists(plan.max(axis=1))}


def _nearest_levels(instance: SubbandInstance, shares: list[float] | None) -> Floats:
    levels = instance.power_levels
    if shares is None:
        return np.asarray(levels.max(axis=1))
    nearest = np.abs(levels - np.array(shares)[:, None]).argmin(axis=1)
    return np.asarray(levels[np.arange(len(levels)), nearest])


def _violations(instance: SubbandInstance, schedule: SubbandSchedule) -> Iterator[str]:
    links, bands = instance.allowed.shape
    for name, values in (("bands", schedule.bands), ("shares", schedule.shares)):
        if values is not None and len(values) != links:
            yield f"{name} has {len(values)} entries; expected {links}, one per link"
            return
    levels = _nearest_levels(instance, schedule.shares).tolist()
    shares = levels if schedule.shares is None else schedule.shares
    for link, (band, share, level) in enumerate(zip(schedule.bands, shares, levels, strict=True)):
        if not abs(share - level) <= _LEVEL_TOLERANCE * level:
            listed = ", ".join(f"{one:.7g}" for one in np.unique(instance.power_levels[link]))
            yield f"link {instance.named(link)} has the share {share}, but its levels are {listed}"
        elif level > 0 and not 0 <= band < bands:
            yield f"link {instance.named(link)}: {missing_index('band', band, bands)}"
        elif level > 0 and not instance.allowed[link, band]:
            yield f"link {instance.named(link)} is not allowed on band {band}"
