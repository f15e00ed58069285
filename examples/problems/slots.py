"""The fewest slots that serve every link of a conflict graph. A schedule is each link's slot."""

import numpy as np
from ortools.sat.python import cp_model

from wsbench import Infeasible

base = "graph"


def choices(graph):
    return np.full(len(graph.weights), graph.conflict_matrix.sum(axis=0).max() + 1)


def cost(graph, slots):
    for one, other in graph.edges[slots[graph.edges[:, 0]] == slots[graph.edges[:, 1]]]:
        raise Infeasible(f"links {one} and {other} conflict, but share a slot")
    return slots.max() + 1


def model(graph):
    program = cp_model.CpModel()
    # The slots can be renamed, so link i needs none beyond slot i.
    slots = [program.new_int_var(0, min(i, n - 1), "") for i, n in enumerate(choices(graph))]
    for one, other in graph.edges:
        program.add(slots[one] != slots[other])
    last = program.new_int_var(0, len(slots), "")
    program.add_max_equality(last, slots)
    program.minimize(last + 1)
    return program, slots
