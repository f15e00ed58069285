"""The judge of independent sets."""

import math
from collections.abc import Iterator

from wsbench.core.arrays import Flags, marked
from wsbench.core.schema import Record
from wsbench.core.verdict import Verdict, accepted, bad_indices, rejected
from wsbench.families.graph.instance import GraphInstance


class GraphSchedule(Record, frozen=True):
    vertices: list[int]


def check(instance: GraphInstance, schedule: GraphSchedule) -> Verdict:
    vertices = schedule.vertices
    if verdict := rejected(bad_indices(vertices, len(instance.weights), "vertex")):
        return verdict
    chosen = marked(vertices, len(instance.weights))
    if verdict := rejected(_edges_inside(instance, chosen)):
        return verdict
    return accepted(math.fsum(instance.weights[vertices].tolist()), chosen)


def _edges_inside(instance: GraphInstance, chosen: Flags) -> Iterator[str]:
    for first, second in instance.edges[chosen[instance.edges].all(axis=1)]:
        yield f"vertices {instance.named(first)} and {instance.named(second)} share an edge"
