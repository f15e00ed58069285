"""Device-to-device links in a square, after Cui, Shen and Yu. Units are metres and watts."""

from collections.abc import Callable
from typing import Annotated

import numpy as np
from msgspec import Meta

from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError
from wsbench.core.schema import Decibels, Record, about
from wsbench.radio import channel
from wsbench.radio.rounding import rounded_from_db

NEAREST = 1.0  # metres from any transmitter to any receiver
SNR_GAP_DB = 6.0
_LIGHT_SPEED = 2.998e8
_MOST_DRAWS = 2000  # of one receiver
_FEWEST_FOR_A_TREE = 300  # transmitters; among fewer, it is quicker to try each

MODEL_WORDS = (
    "Device-to-device transmitters are uniform in a square. Each receiver is inside it, in a "
    "uniform direction and at a uniform distance from its transmitter. The path loss is that of "
    "ITU-R P.1411 in line of sight, any shadowing is log-normal, and only direct links have the "
    "antenna gain."
)

Size = Annotated[float, Meta(ge=1e-3, le=1e9)]


class D2dRadio(Record, frozen=True):
    carrier_ghz: Annotated[Size, about("d2d: the carrier frequency", words="carrier frequency")] = (
        2.4
    )
    antenna_height: Annotated[
        Size, about("d2d: the height of every antenna, in metres", unit="m")
    ] = 1.5
    antenna_gain_db: Annotated[Decibels, about("d2d: the antenna gain, on direct links only")] = 2.5
    max_power_dbm: Annotated[
        Decibels, about("d2d: the full transmit power", words="full transmit power")
    ] = 40
    noise_dbm_per_hz: Annotated[
        Decibels, about("d2d: the noise density", words="noise density")
    ] = -169
    bandwidth_mhz: Annotated[Size, about("d2d: the bandwidth, which sets the noise power")] = 5

    @property
    def noise_watts(self) -> float:
        noise_dbm = self.noise_dbm_per_hz + channel.to_db(1e6 * self.bandwidth_mhz)
        return rounded_from_db(noise_dbm - 30)

    @property
    def max_power_watts(self) -> float:
        return rounded_from_db(self.max_power_dbm - 30)


def place_links(
    random: np.random.RandomState, count: int, side: float, min_length: float, max_length: float
) -> tuple[Floats, Floats]:
    """The transmitters and their receivers.

    A receiver is drawn again until it is inside the square and clear of every transmitter.
    """
    transmitters = channel.on_grid(side * random.random_sample((count, 2)), 1000)
    nearest = _distance_to_nearest(transmitters)
    receivers, waiting = np.empty_like(transmitters), np.arange(count)
    for _ in range(_MOST_DRAWS):
        lengths = random.uniform(min_length, max_length, len(waiting))
        drawn = channel.on_grid(transmitters[waiting] + channel.offsets_at(random, lengths), 1000)
        receivers[waiting] = drawn
        outside = (drawn < 0) | (drawn > side)
        waiting = waiting[outside[:, 0] | outside[:, 1] | (nearest(drawn) < NEAREST)]
        if not len(waiting):
            return transmitters, receivers
    raise InputError(
        f"no place was found for a receiver inside the square and {NEAREST:g} m from every "
        "transmitter; raise side, or change links, min_length or max_length"
    )


def _distance_to_nearest(transmitters: Floats) -> Callable[[Floats], Floats]:
    if len(transmitters) < _FEWEST_FOR_A_TREE:
        return lambda points: np.sqrt(channel.squared_distances(points, transmitters).min(axis=1))
    from scipy.spatial import KDTree

    tree = KDTree(transmitters)
    return lambda points: tree.query(points)[0]


def link_gains(
    transmitters: Floats, receivers: Floats, radio: D2dRadio, fading: Floats | float = 1.0
) -> Floats:
    """[transmitter][receiver], not yet rounded. A distance under 1 m counts as 1 m.

    Further leading axes of `fading`, such as one for bands, lead the result too.
    """
    distances = np.maximum(channel.distances_between(transmitters, receivers), NEAREST)
    gains = path_gains(distances, radio) * fading
    links = np.arange(len(transmitters))
    gains[..., links, links] *= channel.from_db(radio.antenna_gain_db)
    return gains


def path_gains(distances: Floats, radio: D2dRadio) -> Floats:
    """ITU-R P.1411 in line of sight, as Cui, Shen and Yu use it: 6 dB over the basic loss."""
    wavelength = _LIGHT_SPEED / (1e9 * radio.carrier_ghz)
    breakpoint_distance = 4 * radio.antenna_height**2 / wavelength
    basic_loss_db = abs(2 * channel.to_db(wavelength**2 / (8 * np.pi * radio.antenna_height**2)))
    squares = (breakpoint_distance / distances) ** 2
    return np.asarray(channel.from_db(-basic_loss_db - 6) * squares * np.minimum(squares, 1.0))
