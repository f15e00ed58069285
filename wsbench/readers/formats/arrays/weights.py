"""The weights that a file holds beside its matrices: one number per row of a matrix."""

from collections.abc import Sequence

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.arrays.choosing import (
    named_variable,
    real_array,
    refuse_entries,
    with_names,
)
from wsbench.readers.formats.arrays.variables import Array, Variables
from wsbench.readers.formats.wording import listed

WEIGHT_NAMES = (
    "weight weights w wt wts nodeweight nodeweights vertexweight vertexweights "
    "linkweight linkweights"
)


def weights_beside(
    found: Variables, name: str, matrices: Sequence[Array], chosen: str | None, remarks: list[str]
) -> Sequence[Array | None]:
    """For each of the matrices in `name`, its unchecked weights. Also names what stays unused."""
    if chosen is None:
        named = [it for it in with_names(found, WEIGHT_NAMES) if it != name]
        named = [it for it in named if not _is_complex(found.arrays[it])]  # W may hold beams
        candidates = [it for it in named if not _is_per_pair(found.arrays[it], found.arrays[name])]
    else:
        candidates = [] if chosen.lower() == "none" else [named_variable(found, chosen)]
    if len(candidates) > 1:
        raise InputError(f"{listed(candidates)} could each be the weights; choose with --weights")
    remarks += found.unused([name, *candidates])
    if not candidates:
        if chosen is None and len(found.arrays) > 1:
            remarks.append("If one of them holds the weights, name it with --weights.")
        return [None] * len(matrices)
    remarks.append(f"Took the weights from {quoted(candidates[0])} (--weights).")
    return _per_matrix(
        found.arrays[candidates[0]], candidates[0], found.arrays[name], len(matrices)
    )


def _is_complex(array: Array | list[Array]) -> bool:
    return bool((array[0] if isinstance(array, list) else array).dtype.kind == "c")


def _is_per_pair(weights: Array | list[Array], matrix: Array | list[Array]) -> bool:
    """Whether the weights have the shape of the matrix, so that they belong to its entries."""
    own, other = (it[0] if isinstance(it, list) else it for it in (weights, matrix))
    listed_alike = isinstance(weights, list) == isinstance(matrix, list)
    return listed_alike and own.shape == other.shape and max(own.shape, default=0) > 1


def _per_matrix(
    weights: Array | list[Array], name: str, stack: Array | list[Array], count: int
) -> Sequence[Array]:
    if not isinstance(weights, list):
        values = np.squeeze(real_array(weights, name, (0, 1, 2, 3)))
        if values.ndim < 2 or count == 1:
            return [values] * count
        if values.shape == (count, count) and (
            isinstance(stack, list) or len(set(stack.shape)) == 1
        ):
            raise InputError(
                f"{quoted(name)} is square, so a row or a column may belong to each matrix; "
                "save the weights as a cell array, or give --weights none"
            )
        weights = list(values if len(values) == count else values.T)
    if len(weights) != count:
        raise InputError(
            f"{quoted(name)} has weights for {len(weights):,} matrices, but there are {count:,} "
            "(--weights)"
        )
    return weights


def checked_weights(weights: Array | None, count: int) -> Floats | None:
    if weights is None:
        return None
    values = real_array(weights, "weights", (0, 1, 2))
    if values.size != count or max(values.shape, default=1) != count:
        raise InputError(
            f"the weights have shape {values.shape}, but the matrix has {count:,} rows; "
            "give --weights none to leave them out"
        )
    values = values.ravel()
    sound = (values >= 0) & (values <= limits.MAGNITUDE)
    refuse_entries(values, "weights", ~sound, "is not a number of at least 0")
    return values
