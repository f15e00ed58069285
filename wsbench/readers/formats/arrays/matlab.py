"""MATLAB files of versions 4 to 7, through SciPy. Only the reader process imports this module."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

from wsbench.core import limits
from wsbench.core.errors import InputError
from wsbench.readers.formats.arrays.variables import UnpackedSize, Unread, Variables, checked_sparse

_HEADER_BYTES = 128
_COMPRESSED = 15  # a type of element
_SPARSE, _OPAQUE = 5, 17  # classes of array; `string` and `table` are opaque
_OBJECT_CLASSES = (3, 16, _OPAQUE, 18)
_NUMBER_CLASSES = dict(enumerate(("f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"), 6))
_LOGICAL = 0x200
_OBJECT = Unread("a MATLAB object")
_CUT_SHORT = "is a MATLAB file that is cut short"


def read_version_4(data: bytes) -> Variables:
    found, unpacked_size = Variables(), UnpackedSize()
    for _, shape, kind in scipy.io.whosmat(io.BytesIO(data)):
        unpacked_size.add(
            max(shape, default=0) if kind == "sparse" else math.prod(map(int, shape)), 1
        )
    for name, value in scipy.io.loadmat(io.BytesIO(data)).items():
        found.add(name, _tree(value))
    return found


def read_version_5(data: bytes) -> Variables:
    """One variable at a time, so that each is measured first, and objects can be passed over."""
    if len(data) < _HEADER_BYTES or data.startswith(b"MATLAB 7.3"):
        raise InputError(_CUT_SHORT)
    order = "<" if data[126:128] == b"IM" else ">"
    found, unpacked_size = Variables(), UnpackedSize()
    for variable in _variables(data, order):
        fields = (content for _, content in _elements(memoryview(variable)[8:], order))
        (flags,) = struct.unpack_from(f"{order}I", next(fields))
        kind = flags & 0xFF
        shape = [] if kind == _OPAQUE else np.frombuffer(next(fields), f"{order}i4").tolist()
        name = bytes(next(fields)).decode("latin-1")
        if not name:  # where MATLAB keeps the contents of its objects
            continue
        if kind in _OBJECT_CLASSES:
            found.add(name, _OBJECT)
            continue
        if flags & _LOGICAL and len(list(fields)) == 3:  # Octave gives these the class of bytes
            kind = _SPARSE
            variable = variable[:16] + struct.pack(f"{order}I", _LOGICAL | kind) + variable[20:]
        unpacked_size.add(0 if kind == _SPARSE else math.prod(shape), 1)
        value = scipy.io.loadmat(io.BytesIO(data[:_HEADER_BYTES] + variable))[name]
        if kind in _NUMBER_CLASSES and value.dtype.kind != "c":  # small doubles are kept as bytes
            value = value.astype(bool if flags & _LOGICAL else _NUMBER_CLASSES[kind], copy=False)
        found.add(name, _tree(value))
    return found


def _variables(data: bytes, order: str) -> Iterator[bytes]:
    """Each variable as an uncompressed element."""
    unpacked = 0
    for kind, content in _elements(memoryview(data)[_HEADER_BYTES:], order):
        if kind != _COMPRESSED:
            yield struct.pack(f"{order}II", kind, len(content)) + content
            continue
        _, size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(content, 8))
        unpacked += size
        limits.require_at_most(unpacked, limits.FILE_BYTES, "unpacked bytes")
        stream = zlib.decompressobj()
        variable = stream.decompress(content, size + 16)
        if stream.unconsumed_tail:
            raise ValueError("a variable is longer than its header says")
        yield variable


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the content of each element in a run of them."""
    start = 0
    while start < len(data):
        if start + 8 > len(data):
            raise InputError(_CUT_SHORT)
        kind, size = struct.unpack_from(f"{order}II", data, start)
        if kind >> 16:  # up to four bytes share their eight with the type and the size
            yield kind & 0xFFFF, data[start + 4 : start + 4 + (kind >> 16)]
            start += 8
            continue
        if start + 8 + size > len(data):
            raise InputError(_CUT_SHORT)
        yield kind, data[start + 8 : start + 8 + size]
        start += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _tree(value: Any) -> Any:
    if scipy.sparse.issparse(value):
        return checked_sparse(value)
    if type(value) is not np.ndarray:
        return _OBJECT
    if names := value.dtype.names:
        structs = [{name: _tree(it[name]) for name in names} for it in value.ravel(order="F")]
        return structs[0] if len(structs) == 1 else structs
    if value.dtype.hasobject:
        return [_tree(member) for member in value.ravel(order="F")]
    if value.dtype.kind == "U" and value.size > 1:  # the rows of a char matrix are padded
        return np.strings.rstrip(value, " ")
    return value
