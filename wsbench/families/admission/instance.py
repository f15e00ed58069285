"""One round of the cognitive engine: requests for consecutive slots, and bands with free slots."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from msgspec import Meta

from wsbench.core import arrays, limits
from wsbench.core.arrays import Flags, Floats, Ints, read_only
from wsbench.core.errors import InputError
from wsbench.core.instance import Instance
from wsbench.core.schema import Amount, Count, Index, Record
from wsbench.core.verdict import bad_indices


@dataclass(frozen=True, eq=False)
class Band:
    shared: bool
    free: Flags

    def __post_init__(self) -> None:
        object.__setattr__(self, "free", read_only(np.array(self.free, dtype=np.bool_)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Band, (self.shared, self.free)  # so that a copy is read-only too


class Runs(NamedTuple):
    """The stretches of free slots, those of own bands first."""

    band: Ints
    start: Ints
    length: Ints
    own: int  # how many are in own bands


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class AdmissionInstance(Instance):
    family: ClassVar[str] = "admission"

    bands: tuple[Band, ...]
    slots: Ints
    priorities: Floats
    emergency: Ints

    @cached_property
    def is_emergency(self) -> Flags:
        flags = np.zeros(len(self.slots), np.bool_)
        flags[self.emergency] = True
        return read_only(flags)

    @cached_property
    def values(self) -> Floats:
        """What each request counts: an emergency outweighs all ordinary requests together."""
        urgent = 1 + self.priorities[~self.is_emergency].sum()
        return read_only(np.where(self.is_emergency, urgent, self.priorities))

    @cached_property
    def runs(self) -> Runs:
        found, own = [np.empty((3, 0), np.int64)], 0
        for number, band in sorted(enumerate(self.bands), key=lambda pair: pair[1].shared):
            padded = np.concatenate(([False], band.free, [False]))
            edges = (padded[1:] != padded[:-1]).nonzero()[0]
            starts = edges[::2]
            found.append(np.array([np.full(len(starts), number), starts, edges[1::2] - starts]))
            own += 0 if band.shared else len(starts)
        bands, starts, lengths = np.concatenate(found, axis=1)
        return Runs(bands, starts, lengths, own)

    def _fields(self) -> dict[str, Any]:
        return {
            "bands": [
                {"shared": bool(band.shared), "free": arrays.plain_lists(band.free)}
                for band in self.bands
            ],
            "slots": self.slots,
            "priorities": self.priorities,
            "emergency": self.emergency,
        }


class _BandFile(Record, frozen=True):
    shared: bool
    free: list[Annotated[int, Meta(ge=0, le=1)] | bool]


class AdmissionFile(Record, frozen=True):
    bands: list[_BandFile]
    slots: list[Count]
    priorities: list[Amount]
    emergency: tuple[Index, ...] | None = None
    labels: tuple[str, ...] | None = None


def read(file: AdmissionFile) -> AdmissionInstance:
    count = len(file.slots)
    limits.require_at_most(count, limits.ITEMS, "requests")
    arrays.require_length(file.priorities, "priorities", count, "request (as in slots)")
    arrays.require_length(file.labels, "labels", count, "request")
    for complaint in bad_indices(file.emergency or (), count, "request"):
        raise InputError(f"emergency: {complaint}")
    return AdmissionInstance(
        bands=tuple(Band(band.shared, np.array(band.free)) for band in file.bands),
        slots=np.array(file.slots, dtype=np.int64),
        priorities=arrays.floats(file.priorities),
        emergency=np.array(sorted(file.emergency or ()), dtype=np.int64),
        labels=file.labels,
    )
