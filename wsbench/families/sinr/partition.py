"""Algorithm 1 of Xu, Tang and Wan: the best link of each cell, on the best shift of a grid."""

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
    """Cut the plane into cells, and take the link of largest weight in every (K+1)-th cell.

    Algorithm 1 of Xu, Tang and Wan. Of all shifts of that pattern, the one of largest weight is
    taken. Only occupied cells are visited, so the time is linear in the links however large K is.
    """
    assert instance.nodes is not None
    if spacing := spacing_of(instance):
        side, period = spacing.longest / math.sqrt(2), float(spacing.gap + 1)
        geometry = instance.nodes, instance.links, spacing.links
        plan = _best_shift(*geometry, instance.weights, side, period)
    else:
        plan = np.zeros(len(instance.links), np.bool_)
    if fill:
        return add_in_order(
            instance, np.append(plan.nonzero()[0], by_falling(instance.weights))
        ).plan
    return plan


def spacing_of(instance: SinrInstance) -> Spacing | None:
    """None when no link has room to spare."""
    kappa, beta = instance.path_loss_exponent, instance.power_exponent
    factor, loss = instance.power_coefficient, instance.reference_loss
    assert instance.nodes is not None and kappa and beta is not None and factor and loss
    # Power rises and signal falls with length, so a link is usable up to some length.
    noise_share = instance.noise * instance.threshold / (factor * loss)  # at unit length
    cap = math.inf if instance.max_power is None else instance.max_power * (1 + STRICT)
    reach = min(_longest(noise_share, kappa - beta, 1 - TOLERANCE), _longest(factor, beta, cap))
    links, longest, shortest = _links_up_to(instance.nodes, instance.links, reach)
    if not len(links):
        return None
    margin = 1 - noise_share * longest ** (kappa - beta)
    room = margin / instance.threshold / (4 * lattice_sum(kappa))
    gap = math.ceil(math.sqrt(2) * room ** (-1 / kappa) + math.sqrt(2))
    if gap < 3 and np.bincount(instance.links[links, 1]).max() > 1:
        gap = 3  # below it, links of two cells could meet in one receiver
    return Spacing(links, longest, shortest, gap)


def _longest(factor: float, exponent: float, most: float) -> float:
    """The largest length at which factor × length ^ exponent is at most `most`."""
    if not factor or not exponent:
        return math.inf if factor <= most else 0.0
    try:
        return float((most / factor) ** (1 / exponent))
    except OverflowError:
        return math.inf


def lattice_sum(kappa: float) -> float:
    """The paper's τ, or the sum that it is meant to bound, which is larger for κ under 2.6."""
    half = kappa / 2
    printed = kappa * (1 + 2**-half) / (kappa - 1) + math.pi * 2**-half / (2 * (kappa - 2))
    if kappa >= 3:
        return float(printed)
    from scipy.special import zeta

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
def _links_up_to(nodes: Floats, ends: Ints, reach: float) -> tuple[Ints, float, float]:
    """The links no longer than `reach`, and the longest and shortest length among them."""
    links, count, longest, shortest = np.empty(len(ends), np.int64), 0, 0.0, np.inf
    for link in range(len(ends)):
        square = 0.0
        for axis in range(nodes.shape[1]):
            square += (nodes[ends[link, 0], axis] - nodes[ends[link, 1], axis]) ** 2
        length = math.sqrt(square)
        if length <= reach:
            links[count], longest, shortest = link, max(longest, length), min(shortest, length)
            count += 1
    return links[:count], longest, shortest


@kernel
def _best_shift(
    nodes: Floats, ends: Ints, links: Ints, weights: Floats, side: float, period: float
) -> Flags:
    cells, winners = np.empty((len(links), 2)), np.empty(len(links), np.int64)
    for row, link in enumerate(links):
        for axis in range(2):
            cells[row, axis] = np.floor(nodes[ends[link, 0], axis] / side)
    occupied = 0
    for row, cell in enumerate(_grouped(cells)):
        if cell == occupied or weights[links[row]] > weights[links[winners[cell]]]:
            winners[cell] = row
        occupied = max(occupied, cell + 1)
    shifts, totals = np.empty((occupied, 2)), np.zeros(occupied)
    for cell in range(occupied):
        for axis in range(2):
            place = cells[winners[cell], axis]
            shifts[cell, axis] = place - period * np.floor(place / period)
    shift_of, best = _grouped(shifts), 0
    for cell in range(occupied):
        totals[shift_of[cell]] += weights[links[winners[cell]]]
    for cell in range(occupied):
        rank = -totals[shift_of[cell]], shifts[cell, 0], shifts[cell, 1]
        if rank < (-totals[shift_of[best]], shifts[best, 0], shifts[best, 1]):
            best = cell
    plan = np.zeros(len(ends), np.bool_)
    for cell in range(occupied):
        plan[links[winners[cell]]] = shift_of[cell] == shift_of[best]
    return plan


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
