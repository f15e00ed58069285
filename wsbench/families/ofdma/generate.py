"""Random cells: the one of Ghosh and Mohapatra, section VI, and an LTE cell with CQI rates."""

from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.randomness import whole_numbers
from wsbench.core.schema import Amount, Count, Decibels, Fraction, Positive, Record, about
from wsbench.families.ofdma.instance import OfdmaInstance
from wsbench.radio import channel
from wsbench.radio.rates import CQI_RATES, CQI_STEPS_DB, stepped_rates

_USUAL_DEMAND = {"paper": 32.0, "lte": 3000.0}
_NEAREST = 0.07  # of the radius: no user stands at the mast


class OfdmaSettings(Record, frozen=True):
    cell: Annotated[
        Literal["paper", "lte"], about("draw the rates uniformly as in the paper, or from LTE CQI")
    ] = "paper"
    users: Annotated[Count, about("the number of users")] = 30
    units: Annotated[Count, about("the number of resource blocks (units)")] = 96
    modes: Annotated[Count, about("the number of MIMO modes")] = 1
    mimo: Annotated[Literal["mu", "su"], about("multi-user or single-user MIMO")] = "mu"
    demand: Annotated[
        Positive | None,
        about("the mean rate that a user demands. Default: 32, or 3000 kbit/s for lte"),
    ] = None
    demand_spread: Annotated[
        float, Meta(ge=0, lt=1), about("demands vary uniformly by this share of the mean")
    ] = 0
    max_profit: Annotated[Count, about("profits are drawn from 1 to this number")] = 1
    rate_levels: Annotated[
        tuple[Amount, ...], Meta(min_length=1), about("paper: the rates to draw from")
    ] = (2, 4, 6)
    radius: Annotated[Positive, about("the radius of the cell, in metres", unit="m")] = 500
    reuse_distance: Annotated[
        Amount | None,
        about(
            "users more than this many metres apart may share a unit. Default: no reuse", unit="m"
        ),
    ] = None
    edge_snr_db: Annotated[Decibels, about("lte: the mean SNR at the cell's edge")] = 3
    path_loss_exponent: Annotated[
        float, Meta(ge=0, le=20), about("lte: the path-loss exponent")
    ] = 3.76
    shadowing_db: Annotated[
        float, Meta(ge=0, le=100), about("lte: the standard deviation of the shadowing")
    ] = 6
    correlation: Annotated[
        Fraction, about("lte: the correlation of the fading on neighbouring units")
    ] = 0.9

    def __post_init__(self) -> None:
        limits.require_at_most(self.users, limits.PAIRED_ITEMS, "users")
        limits.require_at_most(self.users * self.modes * self.units, limits.CELLS, "rates")
        limits.require_at_most(self.users * self.modes, 2 * limits.PAIRED_ITEMS, "users × modes")


def generate(settings: OfdmaSettings, random: np.random.RandomState) -> OfdmaInstance:
    places, mean_snr_db = place_users(settings, random)
    mean = mean_demand(settings)
    demands = mean * (1 + settings.demand_spread * random.uniform(-1, 1, settings.users))
    conflicts = None
    if settings.reuse_distance is not None:
        conflicts = channel.pairs_within(places, settings.reuse_distance)
    return OfdmaInstance(
        demands=np.ceil(demands) if float(mean).is_integer() else demands,
        rates=frame_rates(settings, mean_snr_db, random),
        profits=whole_numbers(random, settings.max_profit, settings.users),
        mimo=settings.mimo,
        listed_conflicts=conflicts,
    )


def mean_demand(settings: OfdmaSettings) -> float:
    return settings.demand or _USUAL_DEMAND[settings.cell]


def place_users(settings: OfdmaSettings, random: np.random.RandomState) -> tuple[Floats, Floats]:
    """Positions, and each user's mean SNR in dB after path loss and shadowing."""
    places = channel.points_in_disc(random, settings.users, settings.radius)
    distances = np.maximum(np.linalg.norm(places, axis=1) / settings.radius, _NEAREST)
    shadowing = settings.shadowing_db * random.standard_normal(settings.users)
    path_gain_db = -settings.path_loss_exponent * channel.to_db(distances)
    return places, settings.edge_snr_db + path_gain_db + shadowing


def frame_rates(
    settings: OfdmaSettings, mean_snr_db: Floats, random: np.random.RandomState
) -> Floats:
    shape = settings.users, settings.modes, settings.units
    if settings.cell == "paper":
        levels = np.array(settings.rate_levels, dtype=np.float64)
        return levels[random.randint(len(levels), size=shape, dtype=np.int64)]
    fading_db = channel.to_db(channel.correlated_fading(random, shape, settings.correlation))
    return np.round(stepped_rates(mean_snr_db[:, None, None] + fading_db, CQI_STEPS_DB, CQI_RATES))
