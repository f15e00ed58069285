"""A conflict graph with a weight on each vertex."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from wsbench.core import arrays, limits
from wsbench.core.arrays import Flags, Floats, Ints, read_only
from wsbench.core.instance import Instance
from wsbench.core.schema import Amount, Pair, Record
from wsbench.graphs.adjacency import Lists, neighbours_from_edges


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class GraphInstance(Instance):
    family: ClassVar[str] = "graph"

    weights: Floats
    edges: Ints  # sorted, each once, lower end first

    @property
    def conflicts(self) -> Ints:
        return self.edges

    @cached_property
    def conflict_matrix(self) -> Flags:
        limits.require_at_most(len(self.weights), limits.PAIRED_ITEMS, "vertices in a matrix")
        return read_only(arrays.pair_matrix(self.edges, len(self.weights)))

    @cached_property
    def neighbours(self) -> Lists:
        return neighbours_from_edges(self.edges, len(self.weights))

    def _fields(self) -> dict[str, Any]:
        return {"weights": self.weights, "edges": self.edges}


class GraphFile(Record, frozen=True):
    weights: list[Amount]
    edges: list[Pair]
    labels: tuple[str, ...] | None = None


def read(file: GraphFile) -> GraphInstance:
    count = len(file.weights)
    limits.require_at_most(count, limits.ITEMS, "vertices")
    arrays.require_length(file.labels, "labels", count, "vertex")
    edges = arrays.unordered(arrays.pairs(file.edges, "edges", count, "vertex"))
    return GraphInstance(weights=arrays.floats(file.weights), edges=edges, labels=file.labels)
