"""Links that share one band, given by the gain from each transmitter to each receiver."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from wsbench.core import arrays, limits
from wsbench.core.arrays import Floats, Ints, read_only
from wsbench.core.errors import InputError
from wsbench.core.instance import Instance
from wsbench.core.schema import Amount, Point, Positive, Record
from wsbench.interference.fields import link_ends, refuse_overflow, written_power
from wsbench.interference.network import Network


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SumrateInstance(Instance):
    family: ClassVar[str] = "sumrate"

    gains: Floats  # [link of the transmitter][link of the receiver]
    noise: float
    max_power: Floats  # one per link
    weights: Floats
    snr_gap: float = 1.0
    power_control: bool = False
    transmitters: Floats | None = None
    receivers: Floats | None = None

    @cached_property
    def snr(self) -> Floats:
        """Each link's signal-to-noise ratio at full power, before the gap."""
        return read_only(self.gains.diagonal() * (self.max_power / self.noise))

    @cached_property
    def inr(self) -> Floats:
        """[from link][to link]: interference-to-noise ratios at full power; 0 on the diagonal."""
        ratios = self.gains * (self.max_power / self.noise)[:, None]
        np.fill_diagonal(ratios, 0.0)
        return read_only(ratios)

    @cached_property
    def network(self) -> Network:
        """The instance as kernels take it."""
        weights = read_only(self.weights / np.log(2))
        return Network(read_only(self.snr / self.snr_gap), self.inr, weights)

    def _filled_fields(self) -> dict[str, Any]:
        return self._fields() | {"max_power": self.max_power}

    def _fields(self) -> dict[str, Any]:
        return {
            "noise": float(self.noise),
            "max_power": written_power(self.max_power),
            "snr_gap": float(self.snr_gap),
            "power_control": self.power_control,
            "weights": self.weights,
            "transmitters": self.transmitters,
            "receivers": self.receivers,
            "gains": self.gains,
        }


class SumrateFile(Record, frozen=True):
    gains: list[list[Amount]]
    noise: Positive
    max_power: Amount | list[Amount]
    weights: list[Amount] | None = None
    snr_gap: Positive = 1.0
    power_control: bool = False
    transmitters: list[Point] | None = None
    receivers: list[Point] | None = None
    labels: tuple[str, ...] | None = None


def read(file: SumrateFile) -> SumrateInstance:
    count = len(file.gains)
    require_size(count)
    gains = arrays.table(file.gains, "gains")
    if gains.shape[1] != count:
        raise InputError(
            f"gains: has {count} rows and {gains.shape[1]} columns; "
            "expected one row and one column per link"
        )
    for name in ("max_power", "weights", "transmitters", "receivers", "labels"):
        if isinstance(values := getattr(file, name), list | tuple):
            arrays.require_length(values, name, count, "link")
    transmitters, receivers = link_ends(file.transmitters, file.receivers)
    return validated(
        SumrateInstance(
            gains=gains,
            noise=file.noise,
            max_power=np.full(count, file.max_power, np.float64),
            weights=np.ones(count) if file.weights is None else arrays.floats(file.weights),
            snr_gap=file.snr_gap,
            power_control=file.power_control,
            labels=file.labels,
            transmitters=transmitters,
            receivers=receivers,
        )
    )


def require_size(links: int) -> None:
    limits.require_at_most(links**2, limits.CELLS, "gains")


def validated(instance: SumrateInstance) -> SumrateInstance:
    refuse_overflow(instance.gains, instance.max_power, instance.noise, instance.snr_gap)
    return instance


def part_of(instance: SumrateInstance, links: Ints) -> SumrateInstance:
    """These links, with all others silent."""
    return SumrateInstance(
        gains=instance.gains[np.ix_(links, links)],
        noise=instance.noise,
        max_power=instance.max_power[links],
        weights=instance.weights[links],
        snr_gap=instance.snr_gap,
        power_control=instance.power_control,
    )
