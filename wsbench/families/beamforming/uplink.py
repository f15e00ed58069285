"""The uplink that has the same optimum: one share of the power per user, and MMSE receivers.

With the shares q, its state is the coupling C = Hᴴ (I + Σ q_j h_j h_jᴴ)⁻¹ H, and each user's mean
squared error e_k = 1 - q_k C_kk. User k's SINR is q_k C_kk / e_k.
"""

import math
from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.jit import kernel, routine, step
from wsbench.families.beamforming.instance import Cell

_MOST_HALVINGS = 5


class Uplink(NamedTuple):
    real: Floats  # the parts of the coupling, apart so that loops use vector instructions
    imaginary: Floats
    errors: Floats
    # For a step of `climb`:
    floors: Floats
    harms: Floats
    goal: Floats
    trial: Floats


def new_uplink(users: int) -> Uplink:
    return Uplink(*np.zeros((2, users, users)), *np.zeros((5, users)))


@step
def squared(number: complex) -> float:
    return number.real**2 + number.imag**2


@step
def overlap(uplink: Uplink, first: int, second: int) -> float:
    return float(uplink.real[first, second] ** 2 + uplink.imaginary[first, second] ** 2)


@routine
def load(cell: Cell, shares: Floats, uplink: Uplink) -> float:
    """Set the state for these shares, and give their weighted sum rate."""
    users = len(shares)
    for row in range(users):
        uplink.errors[row] = 1.0
        for column in range(users):
            uplink.real[row, column] = cell.gram[row, column].real
            uplink.imaginary[row, column] = cell.gram[row, column].imag
    for user in range(users):
        if shares[user] > 0:
            _add_user(uplink, user, shares)
    value = 0.0
    for user in range(users):
        if shares[user] > 0:
            sinr = shares[user] * max(uplink.real[user, user], 0.0) / uplink.errors[user]
            value += cell.weights[user] * math.log1p(sinr)
    return value


@step
def _add_user(uplink: Uplink, user: int, shares: Floats) -> None:
    """A rank-one update. The errors only grow by sums, so they keep their digits at a high SINR."""
    real, imaginary, users = uplink.real, uplink.imaginary, len(shares)
    error = 1 / (1 + shares[user] * max(real[user, user], 0.0))
    for row in range(users):
        if row != user:
            re, im = real[row, user], imaginary[row, user]
            if row < user:
                uplink.errors[row] += shares[row] * shares[user] * error * (re * re + im * im)
            scaled_re, scaled_im = shares[user] * error * re, shares[user] * error * im
            for column in range(users):
                own_re, own_im = real[user, column], imaginary[user, column]
                real[row, column] -= scaled_re * own_re - scaled_im * own_im
                imaginary[row, column] -= scaled_re * own_im + scaled_im * own_re
            real[row, user], imaginary[row, user] = error * re, error * im
    for column in range(users):
        real[user, column] *= error
        imaginary[user, column] *= error
    uplink.errors[user] = error


@kernel
def climbed(cell: Cell, shares: Floats, uplink: Uplink, steps: int) -> float:
    return climb(cell, shares, uplink, steps, 1e-9)


@routine
def climb(cell: Cell, shares: Floats, uplink: Uplink, steps: int, least_gain: float) -> float:
    """Improve the shares in place, by water-filling with a price for the harm that each does."""
    value = load(cell, shares, uplink)
    for _ in range(steps):
        if not _aim(cell, shares, uplink):
            break
        length, reached = 1.0, value
        for _ in range(_MOST_HALVINGS):
            for user in range(len(shares)):
                uplink.trial[user] = shares[user] + length * (uplink.goal[user] - shares[user])
            reached = load(cell, uplink.trial, uplink)
            if reached >= value * (1 - least_gain):
                break
            length /= 2
        if reached > value:
            for user in range(len(shares)):
                shares[user] = uplink.trial[user]
        if not reached > value * (1 + least_gain):
            return max(value, reached)
        value = reached
    return value


@step
def _aim(cell: Cell, shares: Floats, uplink: Uplink) -> bool:
    """Set the goal: the shares at which each gains as much as it costs. False if none can gain."""
    users, price = len(shares), 0.0
    for user in range(users):
        uplink.harms[user] = 0.0
    for user in range(users):
        own = uplink.real[user, user]
        uplink.floors[user] = uplink.errors[user] / own if own > 0 else math.inf
        if shares[user] > 0:
            stake, before = (
                cell.weights[user] * shares[user] / uplink.errors[user],
                uplink.harms[user],
            )
            for other in range(users):
                uplink.harms[other] += stake * overlap(uplink, user, other)
            uplink.harms[user] = before
    for user in range(users):
        price = max(price, cell.weights[user] / (1 + uplink.floors[user]) - uplink.harms[user])
    total = 0.0
    for _ in range(30):  # Newton's method on a falling convex function, from its left
        total, slope = 0.0, 0.0
        for user in range(users):
            weight, cost = cell.weights[user], price + uplink.harms[user]
            uplink.goal[user] = 0.0
            if weight > cost * uplink.floors[user] and cost > 0:
                uplink.goal[user] = weight / cost - uplink.floors[user]
                total, slope = total + uplink.goal[user], slope + weight / cost**2
        if total <= 1 + 1e-7:
            break
        price += (total - 1) / slope
    if total > 0:
        for user in range(users):
            uplink.goal[user] /= total
    return total > 0
