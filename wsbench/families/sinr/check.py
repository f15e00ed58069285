"""The judge of link sets. It reads the instance's own fields and nothing derived."""

import math
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from wsbench.core.arrays import TOLERANCE, Floats, marked
from wsbench.core.schema import Record
from wsbench.core.verdict import Verdict, accepted, bad_indices, rejected
from wsbench.families.sinr.instance import SinrInstance

_CHUNK = 50_000  # pairs at a time, to stay in the processor's cache


class SinrSchedule(Record, frozen=True):
    links: list[int]


def check(instance: SinrInstance, schedule: SinrSchedule) -> Verdict:
    links = schedule.links
    return (
        rejected(bad_indices(links, len(instance.links), "link"))
        or rejected(chain(_shared_nodes(instance, links), _over_cap(instance, links)))
        or rejected(_drowned(instance, links))
        or accepted(math.fsum(instance.weights[links].tolist()), marked(links, len(instance.links)))
    )


def _shared_nodes(instance: SinrInstance, links: list[int]) -> Iterator[str]:
    users: dict[int, int] = {}
    for link, ends in zip(links, instance.links[links].tolist(), strict=True):
        for node in ends:
            if users.setdefault(node, link) != link:
                yield f"links {users[node]} and {link} share node {instance.named(node)}"


def _over_cap(instance: SinrInstance, links: list[int]) -> Iterator[str]:
    if (cap := instance.max_power) is not None:
        for link, power in zip(links, _powers(instance, links), strict=True):
            if power > cap * (1 + TOLERANCE):
                yield f"link {link} needs power {power:.12g}, above the cap of {cap:.12g}"


def _drowned(instance: SinrInstance, links: list[int]) -> Iterator[str]:
    for link, ratio in zip(links, measured_sinr(instance, links).tolist(), strict=True):
        if not ratio >= instance.threshold * (1 - TOLERANCE):
            ends = f" ({' to '.join(map(instance.label, instance.links[link]))})"
            yield (
                f"link {link}{ends if instance.labels else ''} has SINR {ratio:.12g}, "
                f"below the threshold of {instance.threshold:.12g}"
            )


def measured_sinr(instance: SinrInstance, links: list[int]) -> Floats:
    """Each link's SINR when just these links send."""
    senders, receivers = instance.links[links].T
    powers, ratios = _powers(instance, links), np.zeros(len(links))
    places = None if instance.nodes is None else np.ascontiguousarray(instance.nodes[senders].T)
    stride = max(1, _CHUNK // max(len(links), 1))
    with np.errstate(all="ignore"):
        for first in range(0, len(links), stride):
            part = np.arange(first, min(first + stride, len(links)))
            if instance.gains is not None:
                heard = instance.gains[senders, receivers[part, None]] * powers
            else:
                heard = _heard(instance, places, receivers[part], powers)
            signals = heard[part - first, part]
            heard[part - first, part] = 0
            disturbance = instance.noise + heard.sum(axis=1)
            ratios[part] = np.where(signals > 0, signals / disturbance, 0.0)
    return ratios


def _heard(instance: SinrInstance, places: Any, receivers: Any, powers: Floats) -> Floats:
    """[receiver][sender]."""
    assert instance.nodes is not None and instance.path_loss_exponent is not None
    losses: Any = 0
    for sender_axis, receiver_axis in zip(places, instance.nodes[receivers].T, strict=True):
        gaps = sender_axis - receiver_axis[:, None]
        gaps *= gaps
        gaps += losses
        losses = gaps
    losses **= instance.path_loss_exponent / 2
    return np.asarray(np.divide(powers * (instance.reference_loss or 1.0), losses, out=losses))


def _powers(instance: SinrInstance, links: list[int]) -> Floats:
    if instance.listed_powers is not None:
        return instance.listed_powers[links]
    assert instance.nodes is not None
    senders, receivers = instance.nodes[instance.links[links].T]
    lengths = np.linalg.norm(senders - receivers, axis=1)
    return np.asarray(instance.power_coefficient * lengths**instance.power_exponent)
