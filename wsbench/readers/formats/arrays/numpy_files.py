"""NumPy's .npy and .npz files, and the sparse matrices that SciPy stores in them."""

import io
import math
from typing import IO, Any

from numpy.lib import format as npy

from wsbench.core import limits
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.archives import ZIP_MARK, open_archive, reading
from wsbench.readers.formats.arrays.variables import Array, Unread, Variables, checked_sparse

PICKLED = "pickled objects, which are never read"
_SPARSE_PARTS = ("format", "shape", "data", "indices", "indptr", "row", "col", "coords", "offsets")


def read_numpy(data: bytes) -> Variables | None:
    found = Variables()
    if data.startswith(npy.MAGIC_PREFIX):
        found.add("array", _array(io.BytesIO(data), len(data)))
        return found
    if not data.startswith(ZIP_MARK):
        return None
    archive = open_archive(data)
    if not all(name.endswith(".npy") for name in archive.namelist()):
        return None
    with reading("NumPy archive"):
        for member in archive.infolist():
            array = _array(archive.open(member), member.file_size)
            found.add(member.filename.removesuffix(".npy"), array)
    _join_sparse(found.arrays)
    return found


def _array(file: IO[bytes], size: int) -> Array | Unread:
    with reading("NumPy file"):
        first = npy.read_magic(file) == (1, 0)
        shape, _, kind = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)
        if kind.hasobject:
            return Unread(PICKLED)
        entries = math.prod(max(length, 1) for length in shape)
        limits.require_at_most(entries, limits.CELLS, "entries")
        if math.prod(shape) * kind.itemsize > size:
            raise InputError(f"is cut short: its header promises an array of shape {shape}")
        if kind.kind not in "biufcSU":
            return Unread("records or dates")
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)


def _join_sparse(arrays: dict[str, Any]) -> None:
    """Replace the parts of a sparse matrix, such as `adj_data` and `adj_indptr`, by the matrix."""
    for prefix in [name.removesuffix("shape") for name in arrays if name.endswith("shape")]:
        parts = {part: arrays[prefix + part] for part in _SPARSE_PARTS if prefix + part in arrays}
        if "data" in parts and parts.keys() & {"indptr", "row", "coords", "offsets"}:
            for part in (*parts, "_is_array"):
                arrays.pop(prefix + part, None)
            with reading("SciPy sparse matrix"):
                arrays[prefix.rstrip("_.") or "matrix"] = checked_sparse(_sparse(parts))


def _sparse(parts: dict[str, Any]) -> Any:
    import scipy.sparse

    shape, data = tuple(int(length) for length in parts["shape"][:3]), parts["data"]
    limits.require_at_most(max(shape), limits.ITEMS, "rows or columns")
    usual = "csr" if "indptr" in parts else "coo"
    layout = parts["format"].astype(str).item() if "format" in parts else usual
    if layout == "coo":
        coordinates = parts["coords"] if "coords" in parts else (parts["row"], parts["col"])
        return scipy.sparse.coo_array((data, tuple(coordinates)), shape=shape)
    if layout == "dia":
        return scipy.sparse.dia_array((data, parts["offsets"]), shape=shape)
    if layout not in ("csr", "csc", "bsr"):
        raise InputError(f"holds a sparse matrix in the unknown layout {quoted(layout)}")
    kind = getattr(scipy.sparse, f"{layout}_array")
    return kind((data, parts["indices"], parts["indptr"]), shape=shape)
