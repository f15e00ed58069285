"""Adjacency matrices: Matrix Market files, and the dense or sparse arrays of an array file."""

import dataclasses
import io
import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import unordered
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.archives import reading
from wsbench.readers.formats.arrays.choosing import ArrayChoice, chosen_matrices, square_matrices
from wsbench.readers.formats.arrays.variables import Array, Variables
from wsbench.readers.formats.arrays.weights import checked_weights, weights_beside
from wsbench.readers.formats.graphs.edges import Edges, require_size, whole
from wsbench.readers.formats.numbers import plain_signs

_ENTRY = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?"


def read_matrix_market(text: str, remarks: list[str]) -> Edges:
    import scipy.io

    body = [" ".join(line.split()) for line in plain_signs(text.lower()).split("\n")]
    rows = {line: row for line, row in enumerate(body, 1) if row and row[0] not in "%#"}
    kinds = next(filter(None, body), "").partition("matrixmarket")[2].split()
    if len(kinds) != 4 or not rows:
        raise InputError("expected '%%MatrixMarket matrix FORMAT FIELD SYMMETRY', then the sizes")
    top = next(iter(rows))
    sizes = [whole(word, top) for word in rows.pop(top).split()]
    count = _side(sizes[:2])
    sparse = kinds[1] == "coordinate"
    require_size(count, sizes[-1] if sparse else count**2)
    triangle = count * (count - 1) // 2 + count * (kinds[3] != "skew-symmetric")
    promised = sizes[-1] if sparse else count**2 if kinds[3] == "general" else triangle
    if promised != len(rows):
        cause = f"promises {promised:,} entries, but {len(rows):,} follow"
        raise InputError(
            f"line {top}: {cause}" + "; the file is cut short" * (promised > len(rows))
        )
    # SciPy passes over stray characters, so that it would read 0,5 as 0.
    value = "[+-]?[0-9]+" if kinds[2] == "integer" else _ENTRY
    entry = re.compile(rf"[0-9]+ [0-9]+(?: {value}){{0,2}}" if sparse else value)
    for line, row in rows.items():
        if not entry.fullmatch(row):
            raise InputError(f"line {line}: {quoted(row)} is not an entry of this matrix")
    # Blank lines stand in for comments, so that SciPy's messages keep the file's line numbers.
    lines = [" ".join(["%%MatrixMarket", *kinds]), *["%"] * (top - 2), " ".join(map(str, sizes))]
    lines += [rows.get(line, "") for line in range(top + 1, len(body) + 2)]
    with reading("Matrix Market file"):
        matrix = scipy.io.mmread(io.BytesIO("\n".join(lines).encode()))
    return matrix_edges(matrix, range(1, count + 1), remarks)


def graphs_in_arrays(
    found: Variables, choice: ArrayChoice, remarks: list[str]
) -> list[Callable[[list[str]], Edges]]:
    found, name = chosen_matrices(found, choice.variable, "a adj adjacency")
    remarks.append(f"Took {quoted(name)} as the adjacency matrix (--variable).")
    matrices = square_matrices(found.arrays[name], name, choice.stack_axis, remarks)
    weights = weights_beside(found, name, matrices, choice.weights, remarks)
    return [partial(_weighted, name, *pair) for pair in zip(matrices, weights, strict=True)]


def _weighted(name: str, matrix: Array, weights: Array | None, remarks: list[str]) -> Edges:
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"{quoted(name)} holds {matrix.dtype.name} values; expected real numbers")
    count = _side(matrix.shape)
    edges = matrix_edges(matrix, None, remarks)
    return dataclasses.replace(edges, weights=checked_weights(weights, count))


def _side(shape: Sequence[int]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"the matrix has shape {tuple(shape)}; an adjacency matrix is square")
    limits.require_at_most(shape[0], limits.ITEMS, "vertices")
    return shape[0]


def matrix_edges(matrix: Array, labels: Sequence[object] | None, remarks: list[str]) -> Edges:
    if isinstance(matrix, np.ndarray):
        pairs = np.argwhere(matrix)
        values = matrix[pairs[:, 0], pairs[:, 1]]
    else:
        pairs, values = np.column_stack(matrix.coords).astype(np.int64), matrix.data
    for row, column in pairs[~np.isfinite(values)][:1].tolist():
        raise InputError(f"the entry [{row}, {column}] (counting from 0) is NaN or infinite")
    if not np.isin(values, (0, 1)).all():
        remarks.append("Left out the entries' values: each one that is not 0 is an edge.")
    # An edge and its mirror image are no repeat.
    return Edges(matrix.shape[0], unordered(pairs[values != 0]), labels=labels)
