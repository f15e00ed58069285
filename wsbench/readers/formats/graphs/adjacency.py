"""Adjacency matrices: Matrix Market, SciPy's sparse .npz, and dense arrays."""

import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from wsbench.core import limits
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.archives import reading
from wsbench.readers.formats.arrays.reading import Arrays, chosen_array, real_array, refuse_entries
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


def read_adjacency(arrays: Arrays, variable: str | None, remarks: list[str]) -> Edges:
    if not {"format", "shape", "data"} <= arrays.keys():
        name = chosen_array(arrays, variable, "a adj adjacency")
        matrix = real_array(arrays, name, (2,))
        _side(matrix.shape)
        refuse_entries(matrix, name, ~np.isfinite(matrix), "is not a number")
        return _edges(matrix, None, remarks)
    with reading("SciPy sparse matrix"):
        return _edges(_sparse(arrays), None, remarks)


def _sparse(arrays: Arrays) -> Any:
    """As `scipy.sparse.load_npz`, which would follow a damaged file's indices unchecked."""
    import scipy.sparse

    count = _side([int(length) for length in arrays["shape"][:3]])
    require_size(count, arrays["data"].size)
    layout, data, shape = arrays["format"].astype(str).item(), arrays["data"], (count, count)
    if layout == "coo":
        coordinates = arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
        return scipy.sparse.coo_array((data, tuple(coordinates)), shape=shape)
    if layout == "dia":
        return scipy.sparse.dia_array((data, arrays["offsets"]), shape=shape)
    if layout not in ("csr", "csc", "bsr"):
        raise InputError(f"holds a sparse matrix in the unknown layout {quoted(layout)}")
    kind = getattr(scipy.sparse, f"{layout}_array")
    matrix = kind((data, arrays["indices"], arrays["indptr"]), shape=shape)
    if (np.diff(matrix.indptr) < 0).any():
        raise InputError("is not a sound SciPy sparse matrix: its row pointers fall")
    matrix.check_format(full_check=True)
    return matrix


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
