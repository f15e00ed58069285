"""Links that each pick one sub-band and one power level. Only links on one band interfere."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

import numpy as np
from msgspec import Meta

from wsbench.core import arrays, limits
from wsbench.core.arrays import Flags, Floats, Ints, read_only
from wsbench.core.errors import InputError
from wsbench.core.instance import Instance
from wsbench.core.mutation import rows_only
from wsbench.core.schema import Amount, Point, Positive, Record
from wsbench.interference.fields import link_ends, refuse_overflow, written_power

MOST_LEVELS = 1000

Share = Annotated[float, Meta(ge=0, le=1)]


class Bands(NamedTuple):
    """The instance as kernels take it. Powers are in units of the noise, at full power."""

    signals: Floats  # [band][link]: the SNR over the gap
    inr: Floats  # [band][from link][to link]; 0 on the diagonals
    weights: Floats  # over ln 2, so that natural logarithms give bits
    # A link that the file allows no band may take any here, but all its levels are 0.
    levels: Floats  # [link][level], rising
    allowed: Flags  # [link][band]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SubbandInstance(Instance):
    family: ClassVar[str] = "subband"

    gains: Floats  # [band][link of the transmitter][link of the receiver]
    noise: float  # of one band
    max_power: Floats  # one per link
    weights: Floats
    power_levels: Floats  # [link][level]: shares of the full power
    allowed: Flags  # [link][band]
    snr_gap: float = 1.0
    transmitters: Floats | None = None
    receivers: Floats | None = None

    @cached_property
    def snr(self) -> Floats:
        """[band][link]: signal-to-noise ratios at full power, before the gap."""
        own = self.gains.diagonal(axis1=1, axis2=2)
        return read_only(np.multiply(own, self.max_power / self.noise, order="C"))

    @cached_property
    def inr(self) -> Floats:
        """[band][from link][to link]: interference-to-noise ratios at full power."""
        ratios = self.gains * (self.max_power / self.noise)[:, None]
        links = np.arange(len(self.weights))
        ratios[:, links, links] = 0.0
        return read_only(ratios)

    @cached_property
    def network(self) -> Bands:
        has_band = self.allowed.any(axis=1, keepdims=True)
        return Bands(
            signals=read_only(self.snr / self.snr_gap),
            inr=self.inr,
            weights=read_only(self.weights / np.log(2)),
            levels=read_only(np.sort(self.power_levels, axis=1) * has_band),
            allowed=read_only(self.allowed | ~has_band),
        )

    def _fields(self) -> dict[str, Any]:
        return {
            "noise": float(self.noise),
            "max_power": written_power(self.max_power),
            "snr_gap": float(self.snr_gap),
            "weights": self.weights,
            "power_levels": self.power_levels if len(self.weights) else None,
            "allowed": self.allowed,
            "transmitters": self.transmitters,
            "receivers": self.receivers,
            "gains": self.gains,
        }


def plan_of(instance: SubbandInstance, bands: Ints, shares: Floats) -> Floats:
    """A plan is the array form of a schedule: the share at [link][band], and 0 elsewhere."""
    plan = np.zeros(instance.allowed.shape)
    plan[np.arange(len(bands)), bands] = shares
    return plan


def part_of(instance: SubbandInstance, links: Ints) -> SubbandInstance:
    fields = "weights", "max_power", "power_levels", "allowed", "transmitters", "receivers"
    gains = instance.gains[:, links[:, None], links]
    part: SubbandInstance = rows_only(instance, links, *fields, gains=gains, estimate=None)
    return part


class SubbandFile(Record, frozen=True):
    gains: Annotated[list[list[list[Amount]]], Meta(min_length=1)]
    noise: Positive
    max_power: Amount | list[Amount]
    weights: list[Amount] | None = None
    snr_gap: Positive = 1.0
    power_levels: Annotated[list[Share | list[Share]], Meta(min_length=1)] | None = None
    allowed: list[list[Literal[0, 1] | bool]] | None = None
    transmitters: list[Point] | None = None
    receivers: list[Point] | None = None
    labels: tuple[str, ...] | None = None


def read(file: SubbandFile) -> SubbandInstance:
    bands, links = len(file.gains), len(file.gains[0])
    require_size(links, bands)
    for name in ("max_power", "weights", "allowed", "transmitters", "receivers", "labels"):
        if isinstance(values := getattr(file, name), list | tuple):
            arrays.require_length(values, name, links, "link")
    transmitters, receivers = link_ends(file.transmitters, file.receivers)
    return validated(
        SubbandInstance(
            gains=_read_gains(file.gains),
            noise=file.noise,
            max_power=np.full(links, file.max_power, np.float64),
            weights=np.ones(links) if file.weights is None else arrays.floats(file.weights),
            power_levels=_read_levels(file.power_levels or [1.0], links),
            allowed=_read_allowed(file, links, bands),
            snr_gap=file.snr_gap,
            labels=file.labels,
            transmitters=transmitters,
            receivers=receivers,
        )
    )


def _read_gains(gains: list[list[list[float]]]) -> Floats:
    links = len(gains[0])
    matrices = [arrays.table(rows, f"gains[{band}]") for band, rows in enumerate(gains)]
    for band, matrix in enumerate(matrices):
        if matrix.shape != (links, links):
            raise InputError(
                f"gains[{band}]: has {len(matrix)} rows and {matrix.shape[1]} columns; expected "
                f"{links} of each, since the axes of gains are [band][link][link]"
            )
    return np.stack(matrices)


def _read_levels(levels: list[float | list[float]], links: int) -> Floats:
    rows = [row for row in levels if isinstance(row, list)]
    if not rows:
        limits.require_at_most(len(levels), MOST_LEVELS, "power levels")
        return np.tile(np.array(levels, np.float64), (links, 1))
    if len(rows) < len(levels) or not rows[0]:
        raise InputError("power_levels: give one list of shares, or one such list per link")
    arrays.require_length(rows, "power_levels", links, "link")
    limits.require_at_most(len(rows[0]), MOST_LEVELS, "power levels")
    return arrays.table(rows, "power_levels")


def _read_allowed(file: SubbandFile, links: int, bands: int) -> Flags:
    if file.allowed is None:
        return np.ones((links, bands), np.bool_)
    for link, row in enumerate(file.allowed):
        arrays.require_length(row, f"allowed[{link}]", bands, "band")
    return np.array(file.allowed, np.bool_).reshape(links, bands)


def require_size(links: int, bands: int) -> None:
    limits.require_at_most(bands * max(links, 1) ** 2, limits.CELLS, "gains")


def validated(instance: SubbandInstance) -> SubbandInstance:
    """Refuse a link that has no choice, and ratios so large that a product would overflow."""
    stranded = ~instance.allowed.any(axis=1) & (instance.power_levels > 0).all(axis=1)
    if stranded.any():
        raise InputError(
            f"allowed[{stranded.argmax()}]: the link may use no band, but it must transmit, "
            "since 0 is not among its power levels"
        )
    refuse_overflow(instance.gains, instance.max_power, instance.noise, instance.snr_gap)
    return instance
