"""HDF5 files: plain, MATLAB's version 7.3, and Octave's. Only the reader process imports this."""

import io
import math
from typing import Any

import h5py
import numpy as np
import scipy.sparse

from wsbench.readers.formats.arrays.variables import UnpackedSize, Unread, Variables, checked_sparse

_MATLAB_NUMBERS = ("double", "single", "int", "uint", "logical", "canonical empty")
_ELSEWHERE = Unread("a link to other data")


def read_hdf5(data: bytes) -> Variables:
    found = Variables()
    with h5py.File(io.BytesIO(data), "r") as file:
        _add_group(found, file, "", UnpackedSize())
    return found


def _add_group(found: Variables, group: Any, prefix: str, unpacked_size: UnpackedSize) -> None:
    unpacked_size.add(0, 0)
    for name in group:
        if name in ("#refs#", "#subsystem#"):  # MATLAB's stores for cells and objects
            continue
        node = _member(group, name)
        if isinstance(node, Unread):
            found.add(prefix + name, node)
        elif "MATLAB_class" in node.attrs:
            found.add(prefix + name, _matlab(node, unpacked_size))
        elif "OCTAVE_NEW_FORMAT" in node.attrs:
            found.add(prefix + name, _octave(node, unpacked_size))
        elif isinstance(node, h5py.Group):
            _add_group(found, node, f"{prefix}{name}/", unpacked_size)
        else:
            found.add(prefix + name, _plain(node, unpacked_size))


def _member(group: Any, name: str) -> Any:
    """Links are not followed, since they can lead to other files."""
    return group[name] if isinstance(group.get(name, getlink=True), h5py.HardLink) else _ELSEWHERE


def _values(dataset: Any, unpacked_size: UnpackedSize) -> Any:
    if dataset.external or dataset.is_virtual:
        raise ValueError(f"{dataset.name} keeps its values in another file")
    unpacked_size.add(
        max(math.prod(dataset.shape), math.prod(dataset.chunks or ())), dataset.dtype.itemsize
    )
    if h5py.check_string_dtype(dataset.dtype):
        return np.asarray(dataset.asstr("utf-8", "replace")[()]).astype(str)
    values = np.asarray(dataset[()])
    if values.dtype.names == ("real", "imag"):
        return values["real"] + 1j * values["imag"]
    return values


def _plain(node: Any, unpacked_size: UnpackedSize) -> Any:
    if not isinstance(node, h5py.Dataset) or node.shape is None:
        return Unread("no values")
    if node.external or node.is_virtual:
        return _ELSEWHERE
    numeric = node.dtype.kind in "biufc" or node.dtype.names == ("real", "imag")
    if not numeric and not h5py.check_string_dtype(node.dtype):
        return Unread("records or references")
    return _values(node, unpacked_size)


def _matlab(node: Any, unpacked_size: UnpackedSize) -> Any:
    """MATLAB stores its arrays with the axes reversed."""
    unpacked_size.add(0, 0)
    kind = np.asarray(node.attrs.get("MATLAB_class", "cell")).astype(str).item()
    if kind not in ("struct", "cell", "char") and not kind.startswith(_MATLAB_NUMBERS):
        return Unread(f"a MATLAB {kind}")
    if "MATLAB_sparse" in node.attrs:
        parts: list[Any] = [
            _values(_member(node, it), unpacked_size) if it in node else []
            for it in ("data", "ir", "jc")
        ]
        return _sparse(*parts, rows=int(node.attrs["MATLAB_sparse"]))
    if isinstance(node, h5py.Group):
        return {name: _matlab(_member(node, name), unpacked_size) for name in node}
    values = _values(node, unpacked_size)
    if node.attrs.get("MATLAB_empty"):  # the values are then the shape
        shape = values.ravel().tolist()
        return np.zeros(shape if 0 in shape else (0, 0), str if kind == "char" else float)
    if kind == "cell":  # or one field of a struct array, which has no class of its own
        return [_matlab(node.file[reference], unpacked_size) for reference in values.ravel()]
    if kind == "char":
        return _text(values.T.astype("<u2"), "utf-16-le")
    return values.T.astype(bool) if kind == "logical" else values.T


def _octave(node: Any, unpacked_size: UnpackedSize) -> Any:
    """Octave stores a variable as a group of its type and its value, with the axes reversed."""
    kind, value = _values(_member(node, "type"), unpacked_size).item(), _member(node, "value")
    if kind == "cell":
        names = sorted((name for name in value if name != "dims"), key=lambda name: int(name[1:]))
        return [_octave(_member(value, name), unpacked_size) for name in names]
    if kind == "scalar struct":
        return {name: _octave(_member(value, name), unpacked_size) for name in value}
    if kind.startswith("sparse"):
        *parts, rows = (
            _values(_member(value, it), unpacked_size) for it in ("data", "ridx", "cidx", "nr")
        )
        return _sparse(*parts, rows=int(rows))
    is_array = kind.endswith(("matrix", "scalar", "bool", "string")) and isinstance(
        value, h5py.Dataset
    )
    if not is_array or "OCTAVE_EMPTY_MATRIX" in {*node.attrs, *value.attrs}:
        return Unread(f"an Octave {kind}")
    values = np.atleast_2d(_values(value, unpacked_size).T)
    if kind.endswith("string"):
        return _text(values.astype("u1"), "utf-8")
    return values.astype(bool) if kind.startswith("bool") else values


def _sparse(*parts: Any, rows: int) -> Any:
    data, indices, starts = map(np.ravel, parts)
    compressed = data, indices.astype(np.int64), starts.astype(np.int64)
    return checked_sparse(scipy.sparse.csc_array(compressed, shape=(rows, len(starts) - 1)))


def _text(codes: Any, encoding: str) -> Any:
    rows = [row.tobytes().decode(encoding, "replace") for row in codes]
    return np.array([row.rstrip(" ") for row in rows] if len(rows) > 1 else rows)
