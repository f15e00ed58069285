"""A base station with several antennas, and users with one antenna each."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from msgspec import Meta

from wsbench.core import arrays, limits
from wsbench.core.arrays import Complexes, Floats, read_only
from wsbench.core.errors import InputError
from wsbench.core.instance import Instance
from wsbench.core.schema import Amount, Positive, Real, Record

OPTIMAL_WITHIN = 1e-4  # relative
_MOST_SNR = 1e30

Pairs = list[list[tuple[Real, Real]]]  # [user][antenna][real, imaginary]


class Cell(NamedTuple):
    """The instance as kernels take it: the noise and the total power are both 1."""

    gram: Complexes  # [k][j] is h_kᴴ h_j
    weights: Floats  # over ln 2, so that natural logarithms give bits


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class BeamformingInstance(Instance):
    family: ClassVar[str] = "beamforming"

    channels: Complexes  # h, at [user][antenna]; user k receives h_kᴴ v from the beam v
    noise: float
    max_power: float  # of all beams together
    weights: Floats

    @cached_property
    def scaled(self) -> Complexes:
        """The channels for a noise and a total power of 1."""
        return read_only(np.asarray(self.channels * np.sqrt(self.max_power / self.noise)))

    @cached_property
    def snr(self) -> Floats:
        """Of each user, if it had the base station to itself."""
        return read_only(np.asarray((self.scaled.real**2 + self.scaled.imag**2).sum(axis=1)))

    @cached_property
    def cell(self) -> Cell:
        gram = self.scaled.conj() @ self.scaled.T
        return Cell(read_only(gram), read_only(self.weights / np.log(2)))

    def _fields(self) -> dict[str, Any]:
        return {
            "noise": float(self.noise),
            "max_power": float(self.max_power),
            "weights": self.weights,
            "channels": self.channels,
        }


class BeamformingFile(Record, frozen=True):
    channels: Annotated[Pairs, Meta(min_length=1)]
    noise: Positive
    max_power: Amount
    weights: list[Amount] | None = None
    labels: tuple[str, ...] | None = None


def read(file: BeamformingFile) -> BeamformingInstance:
    users, antennas = len(file.channels), len(file.channels[0])
    if not antennas:
        raise InputError("channels[0]: is empty; expected one [real, imaginary] per antenna")
    require_size(users, antennas)
    for user, row in enumerate(file.channels):
        arrays.require_length(row, f"channels[{user}]", antennas, "antenna")
    arrays.require_length(file.weights, "weights", users, "user")
    arrays.require_length(file.labels, "labels", users, "user")
    return validated(
        BeamformingInstance(
            channels=arrays.from_real_parts(np.array(file.channels)),
            noise=file.noise,
            max_power=file.max_power,
            weights=np.ones(users) if file.weights is None else arrays.floats(file.weights),
            labels=file.labels,
        )
    )


def require_size(users: int, antennas: int) -> None:
    limits.require_at_most(users * antennas, limits.CELLS // 2, "channel coefficients")
    limits.require_at_most(users**2, limits.CELLS // 2, "pairs of users")


def validated(instance: BeamformingInstance) -> BeamformingInstance:
    with np.errstate(all="ignore"):
        too_loud = ~(instance.snr <= _MOST_SNR)
    if too_loud.any():
        raise InputError(
            f"channels[{too_loud.argmax()}]: the received power is over {_MOST_SNR:g} times the "
            "noise; check the units of channels, max_power and noise"
        )
    return instance
