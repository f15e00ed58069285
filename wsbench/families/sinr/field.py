"""Interference between links, computed when it is asked for, so that no n² matrix is needed."""

import math
from typing import NamedTuple

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats, Ints, read_only
from wsbench.core.jit import kernel, step

# The columns of `Field.links`. One link's figures share a cache line.
SENDER, RECEIVER, EMITTED, FRAILTY = 0, 3, 6, 7


class Field(NamedTuple):
    links: Floats  # both ends' x, y, z; power times reference loss; 1 / allowance
    ends: Ints
    gains: Floats  # empty with geometry
    exponent: float


_NO_GAINS = read_only(np.empty((0, 0)))


def new_field(
    ends: Ints,
    emitted: Floats,
    allowances: Floats,
    nodes: Floats | None,
    exponent: float,
    gains: Floats | None,
) -> Field:
    links = np.zeros((len(ends), 8))
    if nodes is not None:
        for end, column in enumerate((SENDER, RECEIVER)):
            links[:, column : column + nodes.shape[1]] = nodes.take(ends[:, end], axis=0)
    links[:, EMITTED] = emitted
    with np.errstate(divide="ignore"):
        links[:, FRAILTY] = 1 / np.maximum(allowances, 0.0)
    return Field(links, ends, _NO_GAINS if gains is None else gains, float(exponent))


@step
def succeeds_alone(field: Field, link: int) -> bool:
    return bool(field.links[link, FRAILTY] < np.inf)


@step
def share_node(field: Field, link: int, other: int) -> bool:
    sender, receiver = field.ends[link, 0], field.ends[link, 1]
    near, far = field.ends[other, 0], field.ends[other, 1]
    return bool((sender == near) | (sender == far) | (receiver == near) | (receiver == far))


@step
def received(field: Field, source: int, target: int) -> float:
    """The power of one link's sender at another's receiver; infinite on its very spot."""
    emitted = field.links[source, EMITTED]
    if len(field.gains):
        return float(emitted * field.gains[field.ends[source, 0], field.ends[target, 1]])
    square = 0.0
    for axis in range(3):
        square += (field.links[source, SENDER + axis] - field.links[target, RECEIVER + axis]) ** 2
    if field.exponent == 4:
        return float(emitted / (square * square))
    if field.exponent == 3:
        return float(emitted / (square * math.sqrt(square)))
    return float(emitted / square ** (field.exponent / 2))


@step
def affect(field: Field, source: int, target: int) -> float:
    """The share of the target's allowance that the source uses; both must succeed alone."""
    if share_node(field, source, target):
        return np.inf
    return float(received(field, source, target) * field.links[target, FRAILTY])


def affectance_matrix(field: Field) -> Floats:
    limits.require_at_most(len(field.ends) ** 2, limits.CELLS, "pairs of links in a matrix")
    return _affectances(field)


@kernel
def _affectances(field: Field) -> Floats:
    matrix = np.empty((len(field.ends), len(field.ends)))
    for source in range(len(matrix)):
        _fill_row(field, source, matrix[source])
    return matrix


@step
def _fill_row(field: Field, source: int, row: Floats) -> None:
    for target in range(len(row)):
        row[target] = affect(field, source, target) if succeeds_alone(field, target) else np.inf
    if succeeds_alone(field, source):
        row[source] = 0.0
