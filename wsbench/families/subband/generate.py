"""Random networks. Lengths are in metres, and powers in watts."""

from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from wsbench.core.arrays import Floats
from wsbench.core.schema import Count, Decibels, Record, about
from wsbench.families.subband import factory
from wsbench.families.subband.instance import (
    MOST_LEVELS,
    Share,
    SubbandInstance,
    require_size,
    validated,
)
from wsbench.radio import channel, d2d
from wsbench.radio.d2d import Size
from wsbench.radio.estimation import EstimationError, estimated_gains, with_estimate
from wsbench.radio.rounding import rounded_from_db, six_digits

DEFAULTS = {
    "factory": {"side": 20, "max_power_dbm": 0},
    "underlay": {"side": 500, "max_power_dbm": 23},
}
_D2D_LENGTHS = 2, 65

PowerLevels = Annotated[
    tuple[Share, ...],
    Meta(min_length=1, max_length=MOST_LEVELS),
    about("the shares of its full power that a link may use; 0 lets it stay silent"),
]


class SubbandSettings(Record, frozen=True):
    model: Annotated[
        Literal["factory", "underlay"],
        about("subnetworks in a factory, or device-to-device links beside cellular users"),
    ] = "factory"
    links: Annotated[Count, about("the number of links, without the cellular users")] = 20
    bands: Annotated[Count, about("the number of sub-bands")] = 4
    side: Annotated[
        Size | None,
        about("the side of the square, in metres. Default: 20, or 500 for underlay", unit="m"),
    ] = None
    max_power_dbm: Annotated[
        Decibels | None,
        about(
            "the full transmit power. Default: 0, or 23 for underlay", words="full transmit power"
        ),
    ] = None
    power_levels: PowerLevels = (1,)
    fading: Annotated[
        bool,
        about("Rayleigh fading per band; without it, bands are equal", words="Rayleigh fading"),
    ] = True
    random_weights: Annotated[bool, about("draw weights from 0 to 1, in place of all 1")] = False
    estimation_error_db: EstimationError = 0

    def __post_init__(self) -> None:
        require_size(self.links + self.cellular_users, self.bands)

    @property
    def cellular_users(self) -> int:
        return self.bands if self.model == "underlay" else 0

    def in_effect(self, name: str) -> float:
        given = getattr(self, name)
        return float(DEFAULTS[self.model][name] if given is None else given)


def generate(settings: SubbandSettings, random: np.random.RandomState) -> SubbandInstance:
    side, tied = settings.in_effect("side"), settings.cellular_users
    if settings.model == "factory":
        transmitters, receivers = factory.place_subnetworks(random, settings.links, side)
        gains, noise = factory.mean_gains(random, transmitters, receivers), factory.NOISE_WATTS
    else:
        transmitters, receivers = _place_underlay(random, settings.links, tied, side)
        gains = d2d.link_gains(transmitters, receivers, d2d.D2dRadio())
        noise = d2d.D2dRadio().noise_watts
    count = len(gains)
    shape = (settings.bands, count, count)
    fading = channel.rayleigh_fading(random, shape) if settings.fading else np.ones(shape)
    weights = random.random_sample(count).round(6) if settings.random_weights else np.ones(count)
    levels = np.tile(np.array(settings.power_levels, np.float64), (count, 1))
    allowed = np.ones((count, settings.bands), np.bool_)
    levels[:tied], allowed[:tied] = 1, np.eye(tied, settings.bands)
    network = SubbandInstance(
        gains=six_digits(gains * fading),
        noise=noise,
        max_power=np.full(count, rounded_from_db(settings.in_effect("max_power_dbm") - 30)),
        weights=weights,
        power_levels=levels,
        allowed=allowed,
        transmitters=transmitters,
        receivers=receivers,
    )
    if error_db := settings.estimation_error_db:
        network = with_estimate(network, gains=estimated_gains(random, network.gains, error_db))
    return validated(network)


def _place_underlay(
    random: np.random.RandomState, links: int, users: int, side: float
) -> tuple[Floats, Floats]:
    """The cellular users come first. They send to a base station at the centre."""
    shortest, longest = (min(length, side / 2) for length in _D2D_LENGTHS)
    transmitters, receivers = d2d.place_links(random, links, side, shortest, longest)
    phones = channel.on_grid(side * random.random_sample((users, 2)), 1000)
    return np.vstack([phones, transmitters]), np.vstack([np.full((users, 2), side / 2), receivers])
