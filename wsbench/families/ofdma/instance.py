"""An OFDMA cell: users with demands, and a rate for each user, MIMO mode and unit."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from wsbench.core import arrays, limits
from wsbench.core.arrays import STRICT, Flags, Floats, Ints, read_only
from wsbench.core.errors import InputError
from wsbench.core.instance import Instance
from wsbench.core.jit import step
from wsbench.core.schema import Amount, Pair, Positive, Record


class Cell(NamedTuple):
    """An instance as kernels take it."""

    rates: Floats
    demands: Floats  # less the tolerance
    profits: Floats
    rivals: Flags  # the conflict matrix; empty when every pair conflicts
    layered: bool  # multi-user MIMO: each mode has its own copy of every unit


@step
def in_conflict(cell: Cell, user: int, other: int) -> bool:
    return bool(len(cell.rivals) == 0 or cell.rivals[user, other])


@step
def layer_of(cell: Cell, mode: int) -> int:
    return mode if cell.layered else 0


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class OfdmaInstance(Instance):
    family: ClassVar[str] = "ofdma"

    demands: Floats
    rates: Floats  # [user][mode][unit]
    profits: Floats
    mimo: Literal["mu", "su"] = "mu"
    listed_conflicts: Ints | None = None  # None: every pair conflicts

    @cached_property
    def conflict_matrix(self) -> Flags:
        if self.listed_conflicts is None:
            return read_only(~np.eye(len(self.demands), dtype=np.bool_))
        return read_only(arrays.pair_matrix(self.listed_conflicts, len(self.demands)))

    @cached_property
    def conflicts(self) -> Ints:
        """The pairs of users that may not share a unit."""
        return read_only(np.argwhere(np.triu(self.conflict_matrix)))

    @property
    def layers(self) -> int:
        """How many conflicting users one unit can serve."""
        return int(self.rates.shape[1]) if self.mimo == "mu" else 1

    @cached_property
    def cell(self) -> Cell:
        rivals = _NO_MATRIX if self.listed_conflicts is None else self.conflict_matrix
        demands = self.demands * (1 - STRICT)
        return Cell(self.rates, demands, self.profits, rivals, self.mimo == "mu")

    def _filled_fields(self) -> dict[str, Any]:
        return self._fields() | {"conflicts": self.conflicts, "multi_user": self.mimo == "mu"}

    def _fields(self) -> dict[str, Any]:
        return {
            "mimo": self.mimo,
            "conflicts": self.listed_conflicts,
            "demands": self.demands,
            "profits": self.profits,
            "rates": self.rates,
        }


_NO_MATRIX = read_only(np.empty((0, 0), np.bool_))


class OfdmaFile(Record, frozen=True):
    demands: list[Positive]
    rates: list[list[Amount | list[Amount]]]
    profits: list[Amount] | None = None
    mimo: Literal["mu", "su"] = "mu"
    conflicts: list[Pair] | None = None
    labels: tuple[str, ...] | None = None


def read(file: OfdmaFile) -> OfdmaInstance:
    users = len(file.demands)
    limits.require_at_most(users, limits.PAIRED_ITEMS, "users")
    for field in ("rates", "profits", "labels"):
        arrays.require_length(getattr(file, field), field, users, "user (as in demands)")
    conflicts = None
    if file.conflicts is not None:
        conflicts = arrays.unordered(arrays.pairs(file.conflicts, "conflicts", users, "user"))
    return OfdmaInstance(
        demands=arrays.floats(file.demands),
        rates=_rates(file.rates),
        profits=np.ones(users) if file.profits is None else arrays.floats(file.profits),
        mimo=file.mimo,
        listed_conflicts=conflicts,
        labels=file.labels,
    )


def _rates(users: list[list[Any]]) -> Floats:
    if not users:
        return np.empty((0, 1, 0))
    tables = []
    for user, rows in enumerate(users):
        lists = sum(isinstance(row, list) for row in rows)
        if lists not in (0, len(rows)):
            raise InputError(f"rates[{user}]: mixes numbers and lists")
        tables.append(arrays.table(rows if lists else [rows], f"rates[{user}]"))
        if tables[-1].shape != tables[0].shape:
            found, first = ("{} mode(s) of {} units".format(*tables[at].shape) for at in (-1, 0))
            raise InputError(f"rates[{user}]: has {found}, but rates[0] has {first}")
    limits.require_at_most(len(tables) * len(tables[0]), 2 * limits.PAIRED_ITEMS, "users × modes")
    return np.stack(tables)
