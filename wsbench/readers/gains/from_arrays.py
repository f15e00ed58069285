"""Matrices of gains in NumPy, MATLAB or HDF5 files."""

from collections.abc import Callable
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

USUAL_NAMES = "gains gain rssi"


def gains_in_arrays(
    found: Variables, options: GainOptions, remarks: list[str]
) -> list[Callable[[list[str]], Measurements]]:
    found, name = chosen_matrices(found, options.arrays.variable, USUAL_NAMES)
    remarks.append(f"Took the values from {quoted(name)} (--variable).")
    matrices = square_matrices(found.arrays[name], name, options.arrays.stack_axis, remarks)
    remarks.append(orientation(not options.transpose))
    if not options.per_link:
        remarks += found.unused([name])
        return [partial(_matrix, name, options, matrix, None) for matrix in matrices]
    weights = weights_beside(found, name, matrices, options.arrays.weights, remarks)
    return [partial(_matrix, name, options, *it) for it in zip(matrices, weights, strict=True)]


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
