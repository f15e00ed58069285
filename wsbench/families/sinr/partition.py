"""Algorithm 1 of Xu, Tang and Wan: the heaviest link of each cell, on the best shift of a grid."""

import math
from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import LENIENT, STRICT, TOLERANCE, Flags, Floats, Ints, plain_number
from wsbench.core.jit import kernel
from wsbench.core.solver import Guarantee
from wsbench.families.sinr.grid import cell_hash
from wsbench.families.sinr.heuristics import add_in_order, by_falling
from wsbench.families.sinr.instance import SinrInstance


class Spacing(NamedTuple):
    links: Ints  # those that succeed alone with room to spare
    longest: float
    shortest: float
    gap: int  # the paper's K: empty cells between two that send


def skip_reason(instance: SinrInstance) -> str | None:
    kappa, beta = instance.path_loss_exponent, instance.power_exponent
    if instance.nodes is None or kappa is None or beta is None:
        return "it needs positions, and this instance has measured gains"
    if kappa <= 2:
        return f"it needs a path-loss exponent above 2, not {kappa:g}"
    if beta > kappa:
        return f"it needs a power exponent of at most κ = {kappa:g}, not {beta:g}"
    return None


def partition(instance: SinrInstance, fill: bool = False) -> Flags:
    """Take the heaviest link of every (K+1)-th cell, on the shift that weighs the most.

    Only occupied cells are visited, so it is linear however large K is.
    """
    assert instance.nodes is not None
    plan = np.zeros(len(instance.links), np.bool_)
    if spacing := spacing_of(instance):
        links = spacing.links
        senders = instance.nodes.take(instance.links[links, 0], axis=0)[:, :2]
        cells = np.floor(senders / (spacing.longest / math.sqrt(2)))
        winners = _heaviest_of_groups(_grouped(cells), instance.weights[links])
        shifts = np.mod(cells[winners], spacing.gap + 1)
        shift_of = _grouped(shifts)
        totals = np.bincount(shift_of, instance.weights[links[winners]])[shift_of]
        tied = np.flatnonzero(totals == totals.max())
        best = shift_of[tied[np.lexsort(shifts[tied].T[::-1])[0]]]
        plan[links[winners[shift_of == best]]] = True
    if fill:
        return add_in_order(
            instance, np.append(plan.nonzero()[0], by_falling(instance.weights))
        ).plan
    return plan


def spacing_of(instance: SinrInstance) -> Spacing | None:
    """None when no link has room to spare."""
    assert instance.path_loss_exponent is not None
    margins = 1 - instance.noise * instance.threshold / instance.signals
    links = np.flatnonzero((margins > TOLERANCE) & instance.within_cap(STRICT))
    if not len(links):
        return None
    lengths, kappa = instance.lengths[links], instance.path_loss_exponent
    room = margins[links[lengths.argmax()]] / instance.threshold / (4 * lattice_sum(kappa))
    gap = math.ceil(math.sqrt(2) * room ** (-1 / kappa) + math.sqrt(2))
    if gap < 3 and np.bincount(instance.links[links, 1]).max() > 1:
        gap = 3  # below it, links of two cells could meet in one receiver
    return Spacing(links, float(lengths.max()), float(lengths.min()), gap)


def lattice_sum(kappa: float) -> float:
    """The paper's τ, or the sum that it is meant to bound, which is larger for κ under 2.6."""
    from scipy.special import zeta

    half = kappa / 2
    printed = kappa * (1 + 2**-half) / (kappa - 1) + math.pi * 2**-half / (2 * (kappa - 2))
    dirichlet_beta = (zeta(half, 0.25) - zeta(half, 0.75)) / 4**half
    return float(max(printed, zeta(half) * dirichlet_beta))


def guarantee(instance: SinrInstance, fill: bool = False) -> Guarantee:
    """1 / ((K+1)² ω), where no feasible set has more than ω links in one cell."""
    assert instance.nodes is not None and instance.path_loss_exponent is not None
    if not (spacing := spacing_of(instance)):
        return Guarantee(None)
    with np.errstate(over="ignore"):
        spread = np.float64(2 * spacing.longest / spacing.shortest) ** instance.path_loss_exponent
    omega = math.ceil(min(float(spread) / instance.threshold + 1, 1e200))
    complete = len(spacing.links) == (instance.allowances(LENIENT) > 0).sum()
    planar = not np.ptp(instance.nodes[:, 2:], axis=0).any()
    ratio = 1 / (spacing.gap + 1) ** 2 / omega if complete and planar else None
    return Guarantee(ratio, {"K": plain_number(spacing.gap), "omega": plain_number(omega)})


@kernel
def _grouped(cells: Floats) -> Ints:
    """Number equal rows alike, through a hash table."""
    buckets = 4
    while buckets < 2 * len(cells):
        buckets *= 2
    first_row, groups = np.full(buckets, -1, np.int32), np.empty(len(cells), np.int64)
    count = 0
    for row in range(len(cells)):
        x, y = cells[row, 0], cells[row, 1]
        bucket = cell_hash(x, y, buckets)
        known = first_row[bucket]
        while known >= 0 and (cells[known, 0] != x or cells[known, 1] != y):
            bucket = (bucket + 1) & (buckets - 1)
            known = first_row[bucket]
        if known >= 0:
            groups[row] = groups[known]
        else:
            first_row[bucket], groups[row] = row, count
            count += 1
    return groups


@kernel
def _heaviest_of_groups(groups: Ints, weights: Floats) -> Ints:
    winners, count = np.empty(len(groups), np.int64), 0
    for row, group in enumerate(groups):
        if group == count or weights[row] > weights[winners[group]]:
            winners[group] = row
        count = max(count, group + 1)
    return winners[:count]
