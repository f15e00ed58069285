"""The columns of the set partition, and the groups that they are chosen from.

A group is a set of equal bands, and takes one column per band. A link that may stay silent has a
group of its own, whose two columns are the link at no power and the empty set.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import Flags, Floats, Ints, Words
from wsbench.families.subband.instance import Bands

MOST_LINKS = 64  # a set of links is one word

Levels = NDArray[np.uint16]


class Columns(NamedTuple):
    groups: Ints
    sets: Words  # one bit per link
    levels: Levels  # [column][link]: an index into the link's row of `Groups.shares`
    values: Floats  # weighted sum rates

    def at(self, which: Ints | Flags | slice) -> "Columns":
        return Columns(self.groups[which], self.sets[which], self.levels[which], self.values[which])

    def members(self) -> Floats:
        """[column][link]: 1 or 0."""
        links = np.arange(self.levels.shape[1], dtype=np.uint64)
        return (self.sets[:, None] >> links & np.uint64(1)).astype(np.float64)


def joined(*parts: Columns) -> Columns:
    return Columns(*map(np.concatenate, zip(*parts, strict=True)))


def distinct(columns: Columns) -> Columns:
    """Sorted by group. Of the columns of one set of links, only the best levels stay."""
    order = np.lexsort((-columns.values, columns.sets, columns.groups))
    groups, sets = columns.groups[order], columns.sets[order]
    is_first = np.ones(len(order), np.bool_)
    is_first[1:] = (groups[1:] != groups[:-1]) | (sets[1:] != sets[:-1])
    return columns.at(order[is_first])


class Groups:
    """The groups of bands come first, and then those of silence."""

    def __init__(self, network: Bands) -> None:
        self.network = network
        links = len(network.weights)
        alike: dict[bytes, list[int]] = {}
        for band, fields in enumerate(
            zip(network.signals, network.inr, network.allowed.T, strict=True)
        ):
            alike.setdefault(b"".join(field.tobytes() for field in fields), []).append(band)
        self.bands = list(alike.values())
        self.may_be_silent = network.levels[:, 0] == 0
        # A link that must transmit and has one band is in every column of that band.
        self.is_tied = ~self.may_be_silent & (network.allowed.sum(axis=1) == 1)
        self.shares = np.column_stack([np.zeros(links), network.levels])
        self.silence = self._silence()
        counts = [len(bands) for bands in self.bands] + [1] * int(self.may_be_silent.sum())
        self.counts = np.array(counts, np.int64)  # how many columns each group takes

    def _silence(self) -> Columns:
        links = np.flatnonzero(self.may_be_silent)
        sets = np.zeros(2 * len(links), np.uint64)
        sets[::2] = np.uint64(1) << links.astype(np.uint64)
        return Columns(
            groups=len(self.bands) + np.arange(len(sets)) // 2,
            sets=sets,
            levels=np.zeros((len(sets), len(self.shares)), np.uint16),
            values=np.zeros(len(sets)),
        )

    def shares_of(self, levels: Levels) -> Floats:
        return np.asarray(self.shares[np.arange(len(self.shares)), levels])

    def columns(self, group: int, levels: Levels) -> Columns:
        """The columns of a group of bands that have these levels."""
        network, band, shares = self.network, self.bands[group][0], self.shares_of(levels)
        sinr = network.signals[band] * shares / (1 + shares @ network.inr[band])
        bits = np.uint64(1) << np.arange(levels.shape[1], dtype=np.uint64)
        return Columns(
            groups=np.full(len(levels), group, np.int64),
            sets=(levels > 0) @ bits,
            levels=levels,
            values=np.log1p(sinr) @ network.weights,
        )

    def levels_of(self, plan: Floats) -> Levels:
        """[band][link]."""
        return np.asarray((plan.T[:, :, None] == self.shares).argmax(axis=2), np.uint16)

    def plan_of(self, chosen: Columns) -> Floats:
        plan = np.zeros(self.network.allowed.shape)
        for group, bands in enumerate(self.bands):
            shares = self.shares_of(chosen.levels[chosen.groups == group])
            plan[:, bands[: len(shares)]] = shares.T
        return plan
