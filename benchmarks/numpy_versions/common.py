"""What the plain versions share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Schedule = dict[str, Any]

SLACK = 1e-9  # a constraint on reals holds within this relative error


def falling(values: Array) -> Array:
    """Indices by falling value; ties go to the lowest."""
    return np.argsort(-values, kind="stable")


def adjacency(pairs: Array, count: int) -> Array:
    matrix = np.zeros((count, count), bool)
    matrix[pairs[:, 0], pairs[:, 1]] = matrix[pairs[:, 1], pairs[:, 0]] = True
    return matrix
