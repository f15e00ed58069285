"""A relay network: links with queues, a rate for each link and block, and their conflicts."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from wsbench.core import arrays, limits
from wsbench.core.arrays import TOLERANCE, Flags, Floats, Ints, Words, read_only
from wsbench.core.errors import InputError
from wsbench.core.instance import Instance
from wsbench.core.jit import kernel
from wsbench.core.schema import Amount, Pair, Point, Positive, Record
from wsbench.graphs.adjacency import Lists, neighbours_from_matrix
from wsbench.graphs.bitsets import packed


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class RelayInstance(Instance):
    family: ClassVar[str] = "relay"

    queues: Floats
    rates: Floats  # [link][block]
    nodes: Floats | None = None
    links: Ints | None = None  # [parent, child]
    transmission_range: float | None = None
    interference_range: float | None = None
    listed_conflicts: Ints | None = None

    @cached_property
    def conflict_matrix(self) -> Flags:
        if self.listed_conflicts is not None:
            return read_only(arrays.pair_matrix(self.listed_conflicts, len(self.queues)))
        assert self.nodes is not None and self.links is not None
        assert self.interference_range is not None
        return read_only(_within_reach(self.nodes, self.links, float(self.interference_range)))

    @cached_property
    def conflicts(self) -> Ints:
        """The pairs of links that may not share a block."""
        return read_only(np.argwhere(np.triu(self.conflict_matrix)))

    @cached_property
    def neighbours(self) -> Lists:
        return neighbours_from_matrix(self.conflict_matrix)

    @cached_property
    def adjacent(self) -> Words:
        return packed(self.conflict_matrix)

    @cached_property
    def capped_rates(self) -> Floats:
        """No block is worth more to a link than its whole queue."""
        return read_only(np.minimum(self.rates, self.queues[:, None]))

    def _filled_fields(self) -> dict[str, Any]:
        return self._fields() | {"conflicts": self.conflicts}

    def _fields(self) -> dict[str, Any]:
        return {
            "nodes": self.nodes,
            "links": self.links,
            "transmission_range": self.transmission_range,
            "interference_range": self.interference_range,
            "conflicts": self.listed_conflicts,
            "queues": self.queues,
            "rates": self.rates,
        }


@kernel
def _within_reach(nodes: Floats, links: Ints, reach: float) -> Flags:
    count = len(links)
    matrix = np.zeros((count, count), np.bool_)
    limit = (reach * (1 + TOLERANCE)) ** 2
    for link in range(count):
        for other in range(count):
            square = 0.0
            for axis in range(nodes.shape[1]):
                square += (nodes[links[link, 0], axis] - nodes[links[other, 1], axis]) ** 2
            if square <= limit and link != other:
                matrix[link, other] = matrix[other, link] = True
    return matrix


class RelayFile(Record, frozen=True):
    queues: list[Amount]
    rates: list[list[Amount]]
    nodes: list[Point] | None = None
    links: list[Pair] | None = None
    transmission_range: Positive | None = None
    interference_range: Amount | None = None
    conflicts: list[Pair] | None = None
    labels: tuple[str, ...] | None = None


def read(file: RelayFile) -> RelayInstance:
    count = len(file.queues)
    limits.require_at_most(count, limits.PAIRED_ITEMS, "links")
    arrays.require_length(file.rates, "rates", count, "link (as in queues)")
    arrays.require_length(file.links, "links", count, "link (as in queues)")
    nodes = links = conflicts = None
    if file.conflicts is None:
        for field in ("nodes", "links", "interference_range"):
            if getattr(file, field) is None:
                raise InputError(f"the field '{field}' is missing; give the geometry or conflicts")
    elif file.interference_range is not None:
        raise InputError("conflicts: give these or interference_range, not both")
    else:
        conflicts = arrays.unordered(arrays.pairs(file.conflicts, "conflicts", count, "link"))
    if file.nodes is not None:
        nodes = arrays.table(file.nodes, "nodes", empty_width=2)
    if file.links is not None:
        links = arrays.pairs(
            file.links, "links", limits.ITEMS if nodes is None else len(nodes), "node"
        )
    arrays.require_length(file.labels, "labels", len(file.nodes or ()), "node")
    return RelayInstance(
        queues=arrays.floats(file.queues),
        rates=arrays.table(file.rates, "rates"),
        nodes=nodes,
        links=links,
        transmission_range=file.transmission_range,
        interference_range=file.interference_range,
        listed_conflicts=conflicts,
        labels=file.labels,
    )
