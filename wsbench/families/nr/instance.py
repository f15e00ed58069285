"""One downlink slot: a CQI for each user and resource block group, and the slot's limits."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from wsbench.core import arrays, limits
from wsbench.core.arrays import Floats, Ints, read_only
from wsbench.core.errors import InputError
from wsbench.core.instance import Instance
from wsbench.core.schema import Amount, Count, Index, Record

MOST_GROUPS = 2000  # a carrier has at most 275 resource blocks
MOST_LEVELS = 256
MOST_USERS = 20_000


class Slot(NamedTuple):
    """An instance as kernels take it, with nothing optional."""

    cqi: Ints
    bits: Floats  # indexed by level, so it begins with a 0
    sizes: Ints
    weights: Floats
    backlogs: Floats  # infinite for a full buffer
    max_users: int  # at most the number of users, and of groups
    contiguous: bool


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class NrInstance(Instance):
    family: ClassVar[str] = "nr"

    cqi: Ints  # [user][group]
    bits: Floats  # per resource block, at levels 1, 2, ...
    group_sizes: Ints
    weights: Floats
    backlogs: Floats | None = None
    max_users: int | None = None
    contiguous: bool = False

    @cached_property
    def slot(self) -> Slot:
        bits, backlogs = np.zeros(len(self.bits) + 1), self.backlogs
        bits[1:] = self.bits
        if backlogs is None:
            backlogs = read_only(np.full(len(self.weights), np.inf))
        most = min(*self.cqi.shape, MOST_GROUPS if self.max_users is None else self.max_users)
        return Slot(self.cqi, bits, self.group_sizes, self.weights, backlogs, most, self.contiguous)

    def _filled_fields(self) -> dict[str, Any]:
        users = len(self.weights) if self.max_users is None else self.max_users
        backlogs = np.full(len(self.weights), np.inf) if self.backlogs is None else self.backlogs
        filled = {"backlogs": backlogs, "max_users": users, "contiguous": self.contiguous}
        return self._fields() | filled

    def _fields(self) -> dict[str, Any]:
        return {
            "max_users": self.max_users,
            "contiguous": self.contiguous,
            "bits": self.bits,
            "group_sizes": self.group_sizes,
            "weights": self.weights,
            "backlogs": self.backlogs,
            "cqi": self.cqi,
        }


class NrFile(Record, frozen=True):
    cqi: list[list[Index]]
    bits: list[Amount]
    group_sizes: list[Count] | None = None
    weights: list[Amount] | None = None
    backlogs: list[Amount] | None = None
    max_users: Index | None = None
    contiguous: bool = False
    labels: tuple[str, ...] | None = None


def read(file: NrFile) -> NrInstance:
    cqi = arrays.table(file.cqi, "cqi", len(file.group_sizes or ())).astype(np.int64)
    (users, groups), bits = cqi.shape, arrays.floats(file.bits)
    require_size(users, groups)
    limits.require_at_most(len(bits), MOST_LEVELS, "levels in bits")
    for field in ("weights", "backlogs", "labels"):
        arrays.require_length(getattr(file, field), field, users, "user (as in cqi)")
    arrays.require_length(file.group_sizes, "group_sizes", groups, "group (as in cqi)")
    for at in np.flatnonzero(np.diff(bits) < 0)[:1] + 1:
        raise InputError(
            f"bits[{at}]: {bits[at]:g} is below the {bits[at - 1]:g} before it; "
            "a higher level must not carry fewer bits"
        )
    for user, group in np.argwhere(cqi > len(bits))[:1]:
        raise InputError(
            f"cqi[{user}][{group}]: is {cqi[user, group]}, but bits lists only {len(bits)} levels"
        )
    return NrInstance(
        cqi=cqi,
        bits=bits,
        group_sizes=np.array(file.group_sizes or [1] * groups, dtype=np.int64),
        weights=np.ones(users) if file.weights is None else arrays.floats(file.weights),
        backlogs=None if file.backlogs is None else arrays.floats(file.backlogs),
        max_users=file.max_users,
        contiguous=file.contiguous,
        labels=file.labels,
    )


def require_size(users: int, groups: int) -> None:
    limits.require_at_most(users, MOST_USERS, "users")
    limits.require_at_most(groups, MOST_GROUPS, "groups")
