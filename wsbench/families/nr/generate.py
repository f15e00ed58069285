"""Random slots of a cell with path loss, shadowing and frequency-selective fading."""

from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from wsbench.core.arrays import Floats, Ints
from wsbench.core.schema import Count, Decibels, Fraction, Record, about
from wsbench.families.nr.instance import NrInstance, require_size
from wsbench.radio import channel, nr_tables
from wsbench.radio.estimation import EstimationError, with_estimate

WEIGHT_SPREAD = 0.2  # of the logarithm of a user's average throughput, about its steady state
BACKLOG_SPREAD = 1.0  # of the logarithm of a backlog


class CellSettings(Record, frozen=True):
    """What a single slot and a simulation over time have in common."""

    users: Annotated[Count, about("the number of users")] = 16
    blocks: Annotated[Count, about("the number of resource blocks of the carrier")] = 273
    group_size: Annotated[Count, about("the resource blocks per group, such as 4 or 16")] = 16
    cqi_table: Annotated[
        Literal[1, 2], about("the CQI table of TS 38.214: 1 goes up to 64QAM, and 2 up to 256QAM")
    ] = 1
    max_users: Annotated[
        Count | None, about("the most users that one slot can serve. Default: no limit")
    ] = None
    contiguous: Annotated[bool, about("each user's groups must be consecutive")] = False
    edge_snr_db: Annotated[Decibels, about("the mean SNR at the cell's edge")] = 3
    path_loss_exponent: Annotated[float, Meta(ge=0, le=20), about("the path-loss exponent")] = 3.76
    shadowing_db: Annotated[
        float, Meta(ge=0, le=100), about("the standard deviation of the shadowing")
    ] = 6
    correlation: Annotated[
        Fraction, about("the correlation of the fading on neighbouring resource blocks")
    ] = 0.97

    def __post_init__(self) -> None:
        require_size(self.users, -(-self.blocks // self.group_size))

    @property
    def group_sizes(self) -> Ints:
        """The last group has the blocks that are left over."""
        return np.diff(np.arange(0, self.blocks, self.group_size), append=self.blocks)


class NrSettings(CellSettings, frozen=True):
    mean_backlog: Annotated[
        Annotated[float, Meta(gt=0, le=1e12)] | None,
        about("the mean amount that waits for a user, in bits. Default: full buffers", unit="bits"),
    ] = None
    estimation_error_db: EstimationError = 0


def generate(settings: NrSettings, random: np.random.RandomState) -> NrInstance:
    users, snr_db = settings.users, place_users(settings, random)
    amplitudes = draw_amplitudes(settings, random)
    # Proportional fairness gives each user about an equal share of the blocks.
    throughput = _mean_bits(settings, snr_db) * settings.blocks / users
    weights = np.exp(WEIGHT_SPREAD * random.standard_normal(users)) / throughput
    backlogs = None
    if settings.mean_backlog is not None:
        spread = BACKLOG_SPREAD * random.standard_normal(users) - BACKLOG_SPREAD**2 / 2
        backlogs = np.ceil(settings.mean_backlog * np.exp(spread))
    slot = NrInstance(
        cqi=reported_cqi(settings, snr_db, amplitudes),
        bits=nr_tables.bits_per_block(settings.cqi_table),
        group_sizes=settings.group_sizes,
        weights=np.array([float(f"{weight:.4g}") for weight in weights]),
        backlogs=backlogs,
        max_users=settings.max_users,
        contiguous=settings.contiguous,
    )
    if not settings.estimation_error_db:
        return slot
    errors = channel.from_db(settings.estimation_error_db * random.standard_normal(slot.cqi.shape))
    return with_estimate(slot, cqi=reported_cqi(settings, snr_db, amplitudes * np.sqrt(errors)))


def place_users(settings: CellSettings, random: np.random.RandomState) -> Floats:
    """The mean SNR in dB of users that are uniform in the cell's disc."""
    distances = np.sqrt(random.random_sample(settings.users))
    return channel.mean_snr_in_cell(
        random, distances, settings.edge_snr_db, settings.path_loss_exponent, settings.shadowing_db
    )


def draw_amplitudes(settings: CellSettings, random: np.random.RandomState, *slots: int) -> Floats:
    """Rayleigh fading at [real or imaginary][user][group], or for several independent slots."""
    shape = *slots, settings.users, len(settings.group_sizes)
    return channel.correlated_amplitudes(random, shape, settings.correlation**settings.group_size)


def reported_cqi(settings: CellSettings, mean_snr_db: Floats, amplitudes: Floats) -> Ints:
    snr_db = mean_snr_db[:, None] + channel.to_db((amplitudes**2).sum(axis=0))
    thresholds = nr_tables.thresholds_db(settings.cqi_table)
    return np.asarray(np.searchsorted(thresholds, snr_db, side="right"))


def _mean_bits(settings: CellSettings, mean_snr_db: Floats) -> Floats:
    """Per resource block, over the fading; at least those of the lowest level."""
    bits = nr_tables.bits_per_block(settings.cqi_table)
    shortfall_db = nr_tables.thresholds_db(settings.cqi_table) - mean_snr_db[:, None]
    reached = np.exp(-channel.from_db(np.minimum(shortfall_db, 100)))
    return np.asarray(np.maximum(reached @ np.diff(bits, prepend=0), bits[0]))
