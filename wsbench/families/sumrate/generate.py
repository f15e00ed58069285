"""Random networks. Lengths are in metres, and the powers of `d2d` in watts."""

from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from wsbench.core.arrays import Floats
from wsbench.core.schema import Count, Decibels, Positive, about
from wsbench.families.sumrate.instance import SumrateInstance, require_size, validated
from wsbench.radio import channel, d2d
from wsbench.radio.d2d import Size
from wsbench.radio.estimation import EstimationError, estimated_gains, with_estimate
from wsbench.radio.rounding import rounded_from_db, six_digits


class Radio(d2d.D2dRadio, frozen=True):
    """The radios, on generated positions or imported ones."""

    power_control: Annotated[bool, about("let links use any share of their full power")] = False
    snr_gap_db: Annotated[
        Decibels | None, about("the SNR gap Γ. Default: 6, or 0 for the rayleigh model")
    ] = None


class SumrateSettings(Radio, frozen=True):
    model: Annotated[
        Literal["d2d", "rayleigh"],
        about("device-to-device links in a square, or independent gains of mean 1"),
    ] = "d2d"
    links: Annotated[Count, about("the number of links")] = 50
    side: Annotated[Size, about("d2d: the side of the square, in metres", unit="m")] = 500
    min_length: Annotated[
        Size,
        about("d2d: the least length of a link, in metres", words="least link length", unit="m"),
    ] = 2
    max_length: Annotated[
        Size,
        about(
            "d2d: the greatest length of a link, in metres", words="greatest link length", unit="m"
        ),
    ] = 65
    shadowing_db: Annotated[
        float,
        Meta(ge=0, le=50),
        about("d2d: the standard deviation of the shadowing; papers use 8"),
    ] = 0
    fading: Annotated[bool, about("d2d: add Rayleigh fading", words="Rayleigh fading")] = False
    noise: Annotated[
        Positive, about("rayleigh: the noise power; the full power is 1", words="noise power")
    ] = 0.01
    random_weights: Annotated[bool, about("draw weights from 0 to 1, in place of all 1")] = False
    estimation_error_db: EstimationError = 0

    def __post_init__(self) -> None:
        if self.min_length > self.max_length:
            raise ValueError("min_length is above max_length")
        require_size(self.links)


def generate(settings: SumrateSettings, random: np.random.RandomState) -> SumrateInstance:
    network = _true_network(settings, random)
    if not settings.estimation_error_db:
        return network
    gains = estimated_gains(random, network.gains, settings.estimation_error_db)
    return with_estimate(network, gains=gains)


def _true_network(settings: SumrateSettings, random: np.random.RandomState) -> SumrateInstance:
    count = settings.links
    shape = (count, count)
    if settings.model == "rayleigh":
        gains = six_digits(channel.rayleigh_fading(random, shape))
        return validated(
            SumrateInstance(
                gains=gains,
                noise=settings.noise,
                max_power=np.ones(count),
                weights=_weights(settings, random),
                snr_gap=rounded_from_db(settings.snr_gap_db or 0.0),
                power_control=settings.power_control,
            )
        )
    transmitters, receivers = d2d.place_links(
        random, count, settings.side, settings.min_length, settings.max_length
    )
    fading: Floats | float = 1.0
    if settings.shadowing_db:
        fading *= channel.from_db(settings.shadowing_db * random.standard_normal(shape))
    if settings.fading:
        fading *= channel.rayleigh_fading(random, shape)
    return with_radios(transmitters, receivers, _weights(settings, random), settings, fading)


def _weights(settings: SumrateSettings, random: np.random.RandomState) -> Floats:
    if settings.random_weights:
        return np.round(random.random_sample(settings.links), 6)
    return np.ones(settings.links)


def with_radios(
    transmitters: Floats,
    receivers: Floats,
    weights: Floats,
    radio: Radio,
    fading: Floats | float = 1.0,
) -> SumrateInstance:
    """The links between these positions."""
    require_size(len(weights))
    gap_db = d2d.SNR_GAP_DB if radio.snr_gap_db is None else radio.snr_gap_db
    return validated(
        SumrateInstance(
            gains=six_digits(d2d.link_gains(transmitters, receivers, radio, fading)),
            noise=radio.noise_watts,
            max_power=np.full(len(weights), radio.max_power_watts),
            weights=weights,
            snr_gap=rounded_from_db(gap_db),
            power_control=radio.power_control,
            transmitters=transmitters,
            receivers=receivers,
        )
    )
