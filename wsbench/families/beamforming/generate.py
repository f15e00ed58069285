"""Random channels, for a noise power of 1."""

from typing import Annotated

import numpy as np
from msgspec import Meta

from wsbench.core.arrays import Complexes, Floats
from wsbench.core.schema import Count, Record, about
from wsbench.families.beamforming.instance import BeamformingInstance, require_size, validated
from wsbench.radio import channel
from wsbench.radio.estimation import with_estimate
from wsbench.radio.rounding import rounded_from_db, six_digits

Level = Annotated[float, Meta(ge=-150, le=150)]


class BeamformingSettings(Record, frozen=True):
    users: Annotated[Count, about("the number of users")] = 4
    antennas: Annotated[Count, about("the number of antennas at the base station")] = 4
    power_db: Annotated[Level, about("the total power over the noise", words="total power")] = 10
    spread_db: Annotated[
        float,
        Meta(ge=0, le=150),
        about("each user's path loss is uniform from 0 to this", words="spread of the path loss"),
    ] = 0
    correlation: Annotated[
        float, Meta(ge=0, le=1), about("between neighbouring antennas", words="antenna correlation")
    ] = 0
    random_weights: Annotated[bool, about("draw weights from 0 to 1, in place of all 1")] = False
    estimation_error_db: Annotated[
        Level | None,
        about(
            "solvers see a Gaussian error with this power relative to the channel's, such as -20"
        ),
    ] = None

    def __post_init__(self) -> None:
        require_size(self.users, self.antennas)


def generate(settings: BeamformingSettings, random: np.random.RandomState) -> BeamformingInstance:
    shape = settings.users, settings.antennas
    parts = channel.correlated_amplitudes(random, shape, settings.correlation)
    losses_db, weights = random.random_sample((2, settings.users))
    amplitudes = channel.from_db(-settings.spread_db * losses_db / 2)[:, None]
    cell = BeamformingInstance(
        channels=rounded(parts * amplitudes),
        noise=1.0,
        max_power=rounded_from_db(settings.power_db),
        weights=weights.round(6) if settings.random_weights else np.ones(settings.users),
    )
    if settings.estimation_error_db is not None:
        size = channel.from_db(settings.estimation_error_db / 2)
        errors = size * channel.correlated_amplitudes(random, shape, 0)
        cell = with_estimate(cell, channels=rounded((parts + errors) * amplitudes))
    return validated(cell)


def rounded(parts: Floats) -> Complexes:
    """From the real and imaginary parts, on a first axis."""
    real, imaginary = np.copysign(six_digits(np.abs(parts)), parts)
    return np.asarray(real + 1j * imaginary)
