"""Zero forcing with water-filling, for all users or for a selection of them."""

import math
from typing import Annotated

import numpy as np
from msgspec import Meta

from wsbench.core.arrays import Complexes, Floats, Ints
from wsbench.core.jit import kernel, routine, step
from wsbench.core.schema import Record, about
from wsbench.families.beamforming.check import powers
from wsbench.families.beamforming.instance import BeamformingInstance, Cell
from wsbench.families.beamforming.uplink import squared

_DEPENDENT = 1e-12  # a channel with less of its power outside the others' span counts as in it


class SusOptions(Record, frozen=True):
    alpha: Annotated[
        float, Meta(ge=0, le=1), about("users that are less correlated than this stay candidates")
    ] = 0.4


def zf(instance: BeamformingInstance) -> Complexes:
    """Zero forcing for all users, with weighted water-filling."""
    return _forced(instance, np.arange(len(instance.weights)))


def needs_independent_channels(instance: BeamformingInstance) -> str | None:
    directions = instance.scaled / np.sqrt(np.where(instance.snr > 0, instance.snr, 1))[:, None]
    if np.linalg.matrix_rank(directions, tol=_DEPENDENT**0.5) == len(directions):
        return None
    return "zero forcing needs linearly independent channels; greedy-zf and sus select such users"


def greedy_zf(instance: BeamformingInstance) -> Complexes:
    """Add the user that raises the weighted sum rate of zero forcing most, while one does.

    Dimić and Sidiropoulos. It takes O(K² M) steps for K users and M antennas, and O(K M²) for each
    user that it adds.
    """
    return _forced(instance, _select_greedily(instance.cell, min(instance.channels.shape)))


def sus(instance: BeamformingInstance, alpha: float = 0.4) -> Complexes:
    """Semi-orthogonal user selection, and then zero forcing.

    Yoo and Goldsmith. It takes O(K M) steps for each user that it selects.
    """
    return _forced(instance, _select_semi_orthogonal(instance.scaled, instance.snr, alpha))


def _forced(instance: BeamformingInstance, users: Ints) -> Complexes:
    beams = np.zeros(instance.channels.shape, np.complex128)
    if len(users):
        norms = np.sqrt(instance.snr[users])[:, None]
        left, values, right = np.linalg.svd(instance.scaled[users] / norms, full_matrices=False)
        directions = (left / values) @ right / norms
        costs = powers(directions)
        shares = _water_filled(instance.weights[users], costs)
        beams[users] = directions * np.sqrt(instance.max_power * shares / costs)[:, None]
    return beams


@kernel
def _water_filled(weights: Floats, costs: Floats) -> Floats:
    shares = np.empty(len(costs))
    _fill(weights, costs, len(costs), shares)
    return shares


@routine
def _fill(weights: Floats, costs: Floats, count: int, shares: Floats) -> float:
    """Share a power of 1 among users whose SNR is share / cost. Gives their weighted sum rate."""
    level = math.inf
    for _ in range(count + 1):
        weight, cost = 0.0, 1.0
        for user in range(count):
            if weights[user] > 0 and weights[user] * level >= costs[user]:
                weight, cost = weight + weights[user], cost + costs[user]
        if weight == 0 or cost / weight >= level:
            break
        level = cost / weight
    total, value = 0.0, 0.0
    for user in range(count):
        shares[user] = max(weights[user] * level - costs[user], 0.0) if weights[user] > 0 else 0.0
        total += shares[user]
    for user in range(count):
        if shares[user] > 0:
            shares[user] /= total  # at a very low SNR, the differences above have few digits
            value += weights[user] * math.log1p(shares[user] / costs[user])
    return value


@kernel
def _select_greedily(cell: Cell, most: int) -> Ints:
    """`mixes[k]` writes the part of h_k in the chosen channels' span as a sum of those."""
    users = len(cell.weights)
    chosen, mixes = np.empty(most, np.int64), np.zeros((users, most), np.complex128)
    costs, trial, weights, shares = np.empty(most), np.empty(most), np.empty(most), np.empty(most)
    outside, value = np.empty(users), 0.0
    for user in range(users):
        outside[user] = cell.gram[user, user].real
    for count in range(most):
        best = -1
        for user in range(users):
            if outside[user] > _DEPENDENT * cell.gram[user, user].real:
                _costs_with(costs, mixes[user], outside[user], count, trial)
                weights[count] = cell.weights[user]
                reached = _fill(weights, trial, count + 1, shares)
                if reached > value:
                    best, value = user, reached
        if best < 0:
            return chosen[:count]
        chosen[count], weights[count] = best, cell.weights[best]
        _costs_with(costs, mixes[best], outside[best], count, costs)
        _widen_span(cell.gram, chosen, count, mixes, outside)
    return chosen


@step
def _costs_with(costs: Floats, mix: Complexes, outside: float, count: int, new: Floats) -> None:
    for at in range(count):
        new[at] = costs[at] + squared(mix[at]) / outside
    new[count] = 1 / outside


@step
def _widen_span(
    gram: Complexes, chosen: Ints, count: int, mixes: Complexes, outside: Floats
) -> None:
    new = chosen[count]
    for user in range(len(outside)):
        if user != new and outside[user] > 0:
            shared = gram[new, user]
            for at in range(count):
                shared -= gram[new, chosen[at]] * mixes[user, at]
            mixes[user, count] = shared * (1 / outside[new])
            for at in range(count):
                mixes[user, at] -= mixes[user, count] * mixes[new, at]
            outside[user] -= squared(shared) / outside[new]
    outside[new] = 0.0


@kernel
def _select_semi_orthogonal(channels: Complexes, snr: Floats, alpha: float) -> Ints:
    users, antennas = channels.shape
    chosen, rests = np.empty(min(users, antennas), np.int64), channels.copy()
    outside = snr.copy()  # the power of each rest; 0 for a user that is no longer a candidate
    for count in range(len(chosen)):
        best = -1
        for user in range(users):
            is_independent = outside[user] > _DEPENDENT * snr[user]
            if is_independent and (best < 0 or outside[user] > outside[best]):
                best = user
        if best < 0:
            return chosen[:count]
        chosen[count], power, outside[best] = best, outside[best], 0.0
        for user in range(users):
            if outside[user] > 0:
                shared = 0j
                for at in range(antennas):
                    shared += rests[best, at].conjugate() * rests[user, at]
                outside[user] = 0.0
                if squared(shared) < alpha**2 * power * snr[user]:
                    for at in range(antennas):
                        rests[user, at] -= shared * (1 / power) * rests[best, at]
                        outside[user] += squared(rests[user, at])
    return chosen
