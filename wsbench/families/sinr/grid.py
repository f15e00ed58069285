"""A hashed grid of links by their senders, to try the likeliest rivals first."""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Ints
from wsbench.core.jit import step
from wsbench.families.sinr.field import SENDER, Field
from wsbench.families.sinr.instance import SinrInstance


class Grid(NamedTuple):
    """Only a hint: far links may share a bucket, and without geometry all do."""

    side: float
    heads: Ints  # [bucket]: its newest link, or -1
    older: Ints  # [link]: the next in its bucket


def empty_grid(instance: SinrInstance) -> Grid:
    count = len(instance.links)
    side = 3 * float(instance.lengths.mean()) if count and instance.nodes is not None else 1.0
    return Grid(side, np.full(2 << count.bit_length(), -1), np.empty(count, np.int64))


@step
def bucket_near(field: Field, grid: Grid, link: int, offset: int) -> int:
    """Offset 0 is the sender's own cell, and 1 to 8 are those around it."""
    shift = (offset + 4) % 9
    x = np.floor(field.links[link, SENDER] / grid.side) + shift % 3 - 1
    y = np.floor(field.links[link, SENDER + 1] / grid.side) + shift // 3 - 1
    return cell_hash(x, y, len(grid.heads))


@step
def cell_hash(x: float, y: float, buckets: int) -> int:
    """For whole x and y of any size; `buckets` is a power of two."""
    mixed = np.float64(x + 0.0).view(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(29))) + np.float64(y + 0.0).view(np.uint64)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xBF58476D1CE4E5B9)
    return np.int64(mixed >> np.uint64(33)) & (buckets - 1)  # type: ignore[return-value]


@step
def enter(field: Field, grid: Grid, link: int) -> None:
    bucket = bucket_near(field, grid, link, 0)
    grid.older[link], grid.heads[bucket] = grid.heads[bucket], link
