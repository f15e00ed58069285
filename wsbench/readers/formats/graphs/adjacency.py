"""Adjacency matrices: Matrix Market, SciPy's sparse .npz, and dense arrays."""

import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from wsbench.core import limits
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.archives import reading
from wsbench.readers.formats.arrays.choosing import chosen_variable
from wsbench.readers.formats.arrays.variables import Variables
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
    if sparse and sizes[-1] != len(rows):
        raise InputError(f"line {top}: promises {sizes[-1]:,} entries, but {len(rows):,} follow")
    if not sparse and not count * (count - 1) <= 2 * len(rows) <= 2 * count**2:
        raise InputError(f"line {top}: promises {count:,} rows, but {len(rows):,} entries follow")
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
    return _edges(matrix, range(1, count + 1), remarks)


def read_adjacency(found: Variables, variable: str | None, remarks: list[str]) -> Edges:
    matrix = found.arrays[chosen_variable(found, variable, "a adj adjacency")]
    if isinstance(matrix, list) or matrix.dtype.kind not in "biuf":
        raise InputError("expected one matrix of real numbers")
    _side(matrix.shape)
    return _edges(matrix, None, remarks)


def _side(shape: Sequence[int]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"the matrix has shape {tuple(shape)}; an adjacency matrix is square")
    limits.require_at_most(shape[0], limits.ITEMS, "vertices")
    return shape[0]


def _edges(matrix: Any, labels: range | None, remarks: list[str]) -> Edges:
    import scipy.sparse

    entries = scipy.sparse.coo_array(matrix)
    if not np.isfinite(entries.data).all():
        raise InputError("the matrix holds NaN or infinity")
    if not np.isin(entries.data, (0, 1)).all():
        remarks.append("Left out the entries' values: each one that is not 0 is an edge.")
    present = entries.astype(bool)
    upper = scipy.sparse.triu(present + present.T)  # an edge and its mirror are no repeat
    pairs = np.column_stack(upper.coords)[upper.data].astype(np.int64)
    return Edges(entries.shape[0], pairs, labels=labels)
