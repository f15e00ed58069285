"""The judge of independent sets."""

import math
from collections.abc import Iterator

import numpy as np

from wsbench.core.schema import Record
from wsbench.core.verdict import Verdict, accepted, bad_indices, rejected
from wsbench.families.graph.instance import GraphInstance


class GraphSchedule(Record, frozen=True):
    vertices: list[int]


def check(instance: GraphInstance, schedule: GraphSchedule) -> Verdict:
    vertices = schedule.vertices
    return (
        rejected(bad_indices(vertices, len(instance.weights), "vertex"))
        or rejected(_edges_inside(instance, vertices))
        or accepted(math.fsum(instance.weights[vertices].tolist()))
    )


def _edges_inside(instance: GraphInstance, vertices: list[int]) -> Iterator[str]:
    chosen = np.zeros(len(instance.weights), np.bool_)
    chosen[vertices] = True
    for first, second in instance.edges[chosen[instance.edges].all(axis=1)]:
        yield f"vertices {instance.named(first)} and {instance.named(second)} share an edge"
