"""Random networks. Lengths are in metres, and the powers of `d2d` in watts."""

from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError
from wsbench.core.schema import Count, Decibels, Positive, Record, about
from wsbench.families.sumrate.instance import SumrateInstance, require_size, validated
from wsbench.radio import channel

NEAREST = 1.0  # metres from any transmitter to any receiver
_LIGHT_SPEED = 2.998e8
_MOST_DRAWS = 2000  # of one receiver
_D2D_GAP_DB = 6.0

Size = Annotated[float, Meta(ge=1e-3, le=1e9)]


class Radio(Record, frozen=True):
    """The radios, on generated positions or imported ones."""

    power_control: Annotated[bool, about("let links use any share of their full power")] = False
    snr_gap_db: Annotated[
        Decibels | None, about("the SNR gap Γ. Default: 6, or 0 for the rayleigh model")
    ] = None
    carrier_ghz: Annotated[Size, about("d2d: the carrier frequency")] = 2.4
    antenna_height: Annotated[Size, about("d2d: the height of every antenna, in metres")] = 1.5
    antenna_gain_db: Annotated[Decibels, about("d2d: the antenna gain, on direct links only")] = 2.5
    max_power_dbm: Annotated[Decibels, about("d2d: the full transmit power")] = 40
    noise_dbm_per_hz: Annotated[Decibels, about("d2d: the noise density")] = -169
    bandwidth_mhz: Annotated[Size, about("d2d: the bandwidth, which sets the noise power")] = 5


class SumrateSettings(Radio, frozen=True):
    model: Annotated[
        Literal["d2d", "rayleigh"],
        about("device-to-device links in a square, or independent gains of mean 1"),
    ] = "d2d"
    links: Annotated[Count, about("the number of links")] = 50
    side: Annotated[Size, about("d2d: the side of the square, in metres")] = 500
    min_length: Annotated[Size, about("d2d: the least length of a link, in metres")] = 2
    max_length: Annotated[Size, about("d2d: the greatest length of a link, in metres")] = 65
    shadowing_db: Annotated[
        float,
        Meta(ge=0, le=50),
        about("d2d: the standard deviation of the shadowing; papers use 8"),
    ] = 0
    fading: Annotated[bool, about("d2d: add Rayleigh fading")] = False
    noise: Annotated[Positive, about("rayleigh: the noise power; the full power is 1")] = 0.01
    random_weights: Annotated[bool, about("draw weights from 0 to 1, in place of all 1")] = False

    def __post_init__(self) -> None:
        if self.min_length > self.max_length:
            raise ValueError("min_length is above max_length")
        require_size(self.links)


def generate(settings: SumrateSettings, random: np.random.RandomState) -> SumrateInstance:
    count = settings.links
    shape = (count, count)
    if settings.model == "rayleigh":
        gains = _rounded(channel.rayleigh_fading(random, shape))
        return validated(
            SumrateInstance(
                gains=gains,
                noise=settings.noise,
                max_power=np.ones(count),
                weights=_weights(settings, random),
                snr_gap=_linear(settings.snr_gap_db or 0.0),
                power_control=settings.power_control,
            )
        )
    transmitters = channel.on_grid(settings.side * random.random_sample((count, 2)), 1000)
    receivers = _place_receivers(transmitters, settings, random)
    fading = np.ones(shape)
    if settings.shadowing_db:
        fading *= channel.from_db(settings.shadowing_db * random.standard_normal(shape))
    if settings.fading:
        fading *= channel.rayleigh_fading(random, shape)
    return with_radios(transmitters, receivers, _weights(settings, random), settings, fading)


def _weights(settings: SumrateSettings, random: np.random.RandomState) -> Floats:
    if settings.random_weights:
        return np.round(random.random_sample(settings.links), 6)
    return np.ones(settings.links)


def _place_receivers(
    transmitters: Floats, settings: SumrateSettings, random: np.random.RandomState
) -> Floats:
    """Each is drawn again until it is inside the square and clear of every transmitter."""
    from scipy.spatial import KDTree

    tree = KDTree(transmitters)
    receivers, waiting = np.empty_like(transmitters), np.arange(len(transmitters))
    for _ in range(_MOST_DRAWS):
        lengths = random.uniform(settings.min_length, settings.max_length, len(waiting))
        drawn = channel.on_grid(transmitters[waiting] + channel.offsets_at(random, lengths), 1000)
        receivers[waiting] = drawn
        inside = ((drawn >= 0) & (drawn <= settings.side)).all(axis=1)
        waiting = waiting[~inside | (tree.query(drawn)[0] < NEAREST)]
        if not len(waiting):
            return receivers
    raise InputError(
        f"no place was found for a receiver inside the square and {NEAREST:g} m from every "
        "transmitter; raise side, or change links, min_length or max_length"
    )


def with_radios(
    transmitters: Floats,
    receivers: Floats,
    weights: Floats,
    radio: Radio,
    fading: Floats | float = 1.0,
) -> SumrateInstance:
    """The links between these positions. A distance under 1 m counts as 1 m."""
    require_size(len(weights))
    distances = np.maximum(channel.distances_between(transmitters, receivers), NEAREST)
    gains = _path_gains(distances, radio) * fading
    gains[np.diag_indices(len(weights))] *= channel.from_db(radio.antenna_gain_db)
    noise_dbm = radio.noise_dbm_per_hz + channel.to_db(1e6 * radio.bandwidth_mhz)
    return validated(
        SumrateInstance(
            gains=_rounded(gains),
            noise=_linear(noise_dbm - 30),
            max_power=np.full(len(weights), _linear(radio.max_power_dbm - 30)),
            weights=weights,
            snr_gap=_linear(_D2D_GAP_DB if radio.snr_gap_db is None else radio.snr_gap_db),
            power_control=radio.power_control,
            transmitters=transmitters,
            receivers=receivers,
        )
    )


def _path_gains(distances: Floats, radio: Radio) -> Floats:
    """ITU-R P.1411 in line of sight, as Cui, Shen and Yu use it: 6 dB over the basic loss."""
    wavelength = _LIGHT_SPEED / (1e9 * radio.carrier_ghz)
    breakpoint_distance = 4 * radio.antenna_height**2 / wavelength
    basic_loss_db = abs(2 * channel.to_db(wavelength**2 / (8 * np.pi * radio.antenna_height**2)))
    squares = (breakpoint_distance / distances) ** 2
    return np.asarray(channel.from_db(-basic_loss_db - 6) * squares * np.minimum(squares, 1.0))


def _rounded(gains: Floats) -> Floats:
    """To six digits, which every platform agrees on."""
    rows = [[float(f"{gain:.5e}") for gain in row.tolist()] for row in gains]
    return np.array(rows).reshape(gains.shape)


def _linear(decibels: float) -> float:
    return float(f"{channel.from_db(decibels):.5e}")
