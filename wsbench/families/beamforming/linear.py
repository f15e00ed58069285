"""The baselines that serve all users: MRT, regularised zero forcing and WMMSE."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from wsbench.core.arrays import Complexes, Floats
from wsbench.core.jit import kernel, step
from wsbench.core.schema import Record, about
from wsbench.core.solver import Budget, Outcome
from wsbench.families.beamforming.check import powers, user_rates
from wsbench.families.beamforming.instance import BeamformingInstance
from wsbench.families.beamforming.uplink import squared

_MOST_NEWTON_STEPS = 100
_NULL = 1e-14  # of the largest eigenvalue


class WmmseOptions(Record, frozen=True):
    iterations: Annotated[int, Meta(ge=0, le=10**9), about("updates of all beams")] = 100
    starts: Annotated[int, Meta(ge=0, le=10**9), about("random starts, after mrt")] = 0


def mrt(instance: BeamformingInstance) -> Complexes:
    """Maximum ratio transmission: each beam is its user's channel, with one common factor."""
    return at_power(instance.scaled, instance.max_power)


def rzf(instance: BeamformingInstance) -> Complexes:
    """Regularised zero forcing, with one common factor."""
    users = len(instance.weights)
    return at_power(regularised(instance.scaled, np.full(users, 1 / users)), instance.max_power)


def regularised(channels: Complexes, loads: Floats) -> Complexes:
    """Row k is (I + Σ_j load_j h_j h_jᴴ)⁻¹ h_k, by singular values, which suit any SNR."""
    roots = np.sqrt(loads)[:, None]
    left, values, right = np.linalg.svd(channels * roots, full_matrices=False)
    return np.asarray((left * (values / (1 + values**2))) @ right / roots)


def at_power(beams: Complexes, power: float) -> Complexes:
    return np.asarray(beams * np.sqrt(power / (powers(beams).sum() or 1.0)))


def wmmse(instance: BeamformingInstance, options: WmmseOptions, budget: Budget) -> Outcome:
    # Every beam lies in the span of the channels, so few users need only few coordinates.
    basis, triangle = np.linalg.qr(instance.scaled.T)
    channels, random = np.ascontiguousarray(triangle.T), np.random.default_rng(budget.seed)

    def improved(start: Complexes) -> Complexes:
        beams = _iterate(channels, instance.weights, at_power(start, 1), options.iterations)
        return np.asarray(beams @ basis.T * np.sqrt(instance.max_power))

    def value(beams: Complexes) -> float:
        return float(instance.weights @ user_rates(instance, beams))

    best = improved(channels)
    for _ in range(options.starts):
        real, imaginary = random.standard_normal((2, *channels.shape))
        best = max(best, improved(real + 1j * imaginary), key=value)
    return Outcome(best)


@kernel
def _iterate(channels: Complexes, weights: Floats, beams: Complexes, iterations: int) -> Complexes:
    users, size = channels.shape
    factors, sizes = np.empty(users, np.complex128), np.empty(size)
    covariance = np.empty((size, size), np.complex128)
    turned = np.empty((users, size), np.complex128)
    for _ in range(iterations):
        _update_receivers(channels, weights, beams, factors, covariance)
        values, vectors = np.linalg.eigh(covariance)
        for axis in range(size):
            sizes[axis] = 0.0
            for user in range(users):
                part = 0j
                if values[axis] > _NULL * values[size - 1] > 0:
                    for at in range(size):
                        part += vectors[at, axis].conjugate() * channels[user, at]
                turned[user, axis] = factors[user] * part
                sizes[axis] += squared(turned[user, axis])
        multiplier = _multiplier(values, sizes)
        for user in range(users):
            for at in range(size):
                beams[user, at] = 0
            for axis in range(size):
                if sizes[axis] > 0:
                    part = turned[user, axis] * (1 / (values[axis] + multiplier))
                    for at in range(size):
                        beams[user, at] += vectors[at, axis] * part
    return beams


@step
def _update_receivers(
    channels: Complexes,
    weights: Floats,
    beams: Complexes,
    factors: Complexes,
    covariance: Complexes,
) -> None:
    """User k's next beam is (covariance + multiplier I)⁻¹ h_k times its factor."""
    users, size = channels.shape
    for row in range(size):
        for column in range(size):
            covariance[row, column] = 0
    for user in range(users):
        signal, heard = 0j, 1.0
        for other in range(users):
            received = 0j
            for at in range(size):
                received += channels[user, at].conjugate() * beams[other, at]
            if other == user:
                signal = received
            else:
                heard += squared(received)
        factors[user] = signal * (weights[user] / heard)
        load = weights[user] * squared(signal) / heard / (heard + squared(signal))
        for row in range(size):
            scaled = load * channels[user, row]
            for column in range(size):
                covariance[row, column] += scaled * channels[user, column].conjugate()


@step
def _multiplier(values: Floats, sizes: Floats) -> float:
    """The least one that keeps the power at 1. Newton's method on 1 / √power rises to it."""
    multiplier = 0.0
    for _ in range(_MOST_NEWTON_STEPS):
        power, slope = 0.0, 0.0
        for axis in range(len(values)):
            if sizes[axis] > 0:
                part = sizes[axis] / (values[axis] + multiplier) ** 2
                power += part
                slope += part / (values[axis] + multiplier)
        if power <= 1 + 1e-13:
            break
        multiplier += (power**0.5 - 1) * power / slope
    return multiplier
