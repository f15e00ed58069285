"""Matrices of gains in NumPy, MATLAB or HDF5 files."""

from collections.abc import Callable
from functools import partial

import numpy as np

from wsbench.core import limits
from wsbench.core.errors import quoted
from wsbench.readers.formats.arrays.choosing import (
    ArrayChoice,
    chosen_matrices,
    real_array,
    refuse_entries,
    square_matrices,
)
from wsbench.readers.formats.arrays.variables import Array, Variables
from wsbench.readers.formats.arrays.weights import checked_weights, weights_beside
from wsbench.readers.formats.tables.headings import Heading, heading
from wsbench.readers.importers.gains.measurements import (
    COMPLEX,
    GainLayout,
    Measurements,
    numbered,
    orientation,
    squared_magnitudes,
)


def gains_in_arrays(
    found: Variables, choice: ArrayChoice, layout: GainLayout, remarks: list[str]
) -> list[Callable[[list[str]], Measurements]]:
    found, name = chosen_matrices(found, choice.variable, "gains gain rssi")
    remarks.append(f"Took the values from {quoted(name)} (--variable).")
    matrices = square_matrices(found.arrays[name], name, choice.stack_axis, remarks)
    remarks.append(orientation(not layout.transpose))
    if not layout.per_link:
        remarks += found.unused([name])
        return [partial(_measurements, name, layout, matrix, None) for matrix in matrices]
    weights = weights_beside(found, name, matrices, choice.weights, remarks)
    return [partial(_measurements, name, layout, *it) for it in zip(matrices, weights, strict=True)]


def _measurements(
    name: str, layout: GainLayout, matrix: Array, weights: Array | None, remarks: list[str]
) -> Measurements:
    about = heading(name)
    if matrix.dtype.kind == "c":
        values = squared_magnitudes(
            *(real_array(it, name, (2,)) for it in (matrix.real, matrix.imag))
        )
        about = Heading(name, (), "complex")
        remarks.append(COMPLEX)
    else:
        values = real_array(matrix, name, (2,))
    if not isinstance(matrix, np.ndarray):
        remarks.append("Took the entries that the sparse matrix lacks as unheard pairs.")
        values[values == 0] = np.nan
    elif np.isnan(values).any():
        remarks.append("Took NaN as an unheard pair.")
    labels = numbered(values.shape, remarks)
    values[np.isin(values, [-np.inf, *layout.unheard_numbers])] = np.nan
    huge = np.abs(values) > limits.MAGNITUDE
    if not layout.per_link:  # infinity may mark the diagonal
        np.fill_diagonal(values, np.where(huge.diagonal(), np.nan, values.diagonal()))
        np.fill_diagonal(huge, False)
    refuse_entries(values, name, huge, "is too large")
    values = values.T if layout.transpose else values
    return Measurements(values, labels, about, checked_weights(weights, len(labels)))
