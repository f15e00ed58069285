"""Matrices of gains in NumPy, MATLAB or HDF5 files."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsbench.core import limits
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.arrays.choosing import (
    chosen_matrices,
    number_array,
    refuse_entries,
    square_matrices,
)
from wsbench.readers.formats.arrays.variables import Array, Variables
from wsbench.readers.formats.arrays.weights import checked_weights, weights_beside
from wsbench.readers.formats.tables.headings import heading
from wsbench.readers.gains.measurements import GainOptions, Measurements, numbered, orientation
from wsbench.readers.gains.scale import amplitude_warning

USUAL_NAMES = "gains gain rssi"


def gains_in_arrays(
    found: Variables, options: GainOptions, remarks: list[str]
) -> list[Callable[[list[str]], Measurements]]:
    found, name = chosen_matrices(found, options.arrays.variable, USUAL_NAMES)
    remarks.append(f"Took the values from {quoted(name)} (--variable).")
    array, axis = found.arrays[name], options.arrays.stack_axis
    if isinstance(array, np.ndarray) and holds_flattened(array.shape, options):
        matrices: Sequence[Array] = _unflattened(array, name, axis, remarks)
    else:
        matrices = square_matrices(array, name, axis, remarks)
    if options.unit == "linear" and isinstance(array, np.ndarray) and array.dtype.kind == "f":
        remarks += amplitude_warning(_without_path_loss(np.array(matrices[:2000], np.float64)))
    remarks.append(orientation(not options.transpose))
    if not options.per_link:
        remarks += found.unused([name])
        return [partial(_matrix, name, options, matrix, None) for matrix in matrices]
    weights = weights_beside(found, name, matrices, options.arrays.weights, remarks)
    return [partial(_matrix, name, options, *it) for it in zip(matrices, weights, strict=True)]


def holds_flattened(shape: tuple[int, ...], options: GainOptions) -> bool:
    """Whether each row, or each column, is a whole matrix."""
    if len(shape) != 2:
        return False
    sides = [math.isqrt(size) for size in shape if math.isqrt(size) ** 2 == size > 1]
    if options.arrays.stack_axis:
        return bool(sides) and (shape[0] != shape[1] or (bool(options.per_link) and sides[0] > 3))
    return bool(options.per_link) and shape[0] != shape[1] and max(sides, default=0) > 2


def _unflattened(
    array: NDArray[Any], name: str, axis: str | None, remarks: list[str]
) -> list[Array]:
    lengths = {"first": array.shape[1], "last": array.shape[0]}
    fitting = [one for one, size in lengths.items() if math.isqrt(size) ** 2 == size > 1]
    axis = axis or (fitting[0] if len(fitting) == 1 else "")
    if axis not in fitting:
        raise InputError(
            f"{quoted(name)} has shape {array.shape}. For one flattened matrix per row, give "
            "--stack-axis first; for one per column, give --stack-axis last"
        )
    side, line = math.isqrt(lengths[axis]), "row" if axis == "first" else "column"
    remarks.append(
        f"Took each {line} as a flattened matrix (--stack-axis), whose first {side} values are its "
        "first row. That is the order of NumPy's H[tx, rx], and of MATLAB's H(rx, tx)."
    )
    return list((array if axis == "first" else array.T).reshape(-1, side, side))


def _without_path_loss(matrices: NDArray[Any]) -> NDArray[Any]:
    """Each entry over its root mean square in the set, if the set is large enough to show it."""
    if len(matrices) < 100:
        return matrices
    with np.errstate(all="ignore"):
        return np.asarray(matrices / np.sqrt((matrices**2).mean(axis=0)))


def _matrix(
    name: str, options: GainOptions, matrix: Array, weights: Array | None, remarks: list[str]
) -> Measurements:
    values = number_array(matrix, name, (2,))
    if not isinstance(matrix, np.ndarray):
        remarks.append("Took the entries that the sparse matrix lacks as unheard pairs.")
        values[values == 0] = np.nan
    elif np.isnan(values).any():
        remarks.append("Took NaN as an unheard pair.")
    labels = numbered(values.shape, remarks)
    if not options.per_link:  # infinity may mark the diagonal
        own = values.diagonal()
        np.fill_diagonal(values, np.where(np.abs(own) > limits.MAGNITUDE, np.nan, own))
    values = oriented(values, name, options)
    return Measurements(
        values, labels, heading(name), options, checked_weights(weights, len(labels))
    )


def oriented(values: NDArray[Any], name: str, options: GainOptions) -> NDArray[Any]:
    """With [transmitter][receiver] as the last two axes, and NaN for each unheard pair."""
    if values.ndim < 2 or values.shape[-1] != values.shape[-2]:
        raise InputError(f"{quoted(name)} has shape {values.shape}; expected square matrices")
    values = np.where(np.isin(values, [-np.inf, *options.unheard_numbers]), np.nan, values)
    refuse_entries(values, name, np.abs(values) > limits.MAGNITUDE, "is too large")
    return values.swapaxes(-1, -2) if options.transpose else values
