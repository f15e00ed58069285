"""Numeric arrays from NumPy and MATLAB files. Nothing is ever unpickled."""

import io
import math
import subprocess
import sys
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from wsbench.core import limits
from wsbench.core.arrays import Flags, Floats
from wsbench.core.errors import InputError, quoted, unknown
from wsbench.readers.formats.archives import ZIP_MARK, open_archive, reading
from wsbench.readers.formats.wording import listed

Arrays = dict[str, NDArray[Any]]

_MATLAB_SECONDS = 120


def read_arrays(data: bytes) -> Arrays | None:
    """The named arrays of a .npy, .npz or .mat file; None for a file of any other kind."""
    if data.startswith(npy.MAGIC_PREFIX):
        return {"array": _array(io.BytesIO(data), len(data))}
    if data.startswith(b"MATLAB ") and b"MAT-file" in data[:24]:
        data = _converted(data)
    if not data.startswith(ZIP_MARK):
        return None
    archive = open_archive(data)
    if not all(name.endswith(".npy") for name in archive.namelist()):
        return None
    with reading("NumPy archive"):
        return {
            member.filename.removesuffix(".npy"): _array(archive.open(member), member.file_size)
            for member in archive.infolist()
        }


def _array(file: IO[bytes], size: int) -> NDArray[Any]:
    with reading("NumPy file"):
        first = npy.read_magic(file) == (1, 0)
        shape, _, kind = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)
        if kind.hasobject:
            raise InputError(
                "holds pickled objects, which are never read; save an array of numbers"
            )
        entries = math.prod(max(length, 1) for length in shape)
        limits.require_at_most(entries, limits.CELLS, "entries")
        if math.prod(shape) * kind.itemsize > size:
            raise InputError(f"is cut short: its header promises an array of shape {shape}")
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)


def _converted(data: bytes) -> bytes:
    """A .mat file as .npz. A damaged one can crash SciPy, so a process of its own reads it."""
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("is in MATLAB's 7.3 format; save it again with save(..., '-v7')")
    command = [sys.executable, "-P", "-m", "wsbench.readers.formats.arrays.matlab"]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_MATLAB_SECONDS)
    except subprocess.TimeoutExpired:
        raise InputError(f"was not read within {_MATLAB_SECONDS} s") from None
    if done.returncode:
        cause = done.stdout.decode(errors="replace") if done.returncode == 2 else ""
        raise InputError(cause or "is not a sound MATLAB file")
    return done.stdout


def chosen_array(arrays: Arrays, name: str | None, usual: str) -> str:
    """The name of the array that the user chose, else of the usual one, else of the only matrix."""
    if name is not None:
        if name not in arrays:
            raise unknown("variable", name, arrays)
        return name
    matrices = [key for key, array in arrays.items() if np.squeeze(array).ndim > 1]
    found = [key for key in arrays if key.lower() in usual.split()] or matrices or list(arrays)
    if len(found) != 1:
        raise InputError(f"holds the arrays {listed(found)}; choose one with --variable")
    return found[0]


def real_array(arrays: Arrays, name: str, dimensions: tuple[int, ...]) -> Floats:
    """An array as doubles; NaN and infinity are left for the caller to judge."""
    array = arrays[name]
    if array.dtype.kind not in "biuf":
        raise InputError(f"{quoted(name)} holds {array.dtype.name} values; expected real numbers")
    if array.ndim not in dimensions or not array.size:
        expected = " or ".join(map(str, dimensions))
        raise InputError(
            f"{quoted(name)} has shape {array.shape}; expected numbers in {expected} dimensions"
        )
    with np.errstate(all="ignore"):
        return array.astype(np.float64)


def refuse_entries(array: Floats, name: str, wrong: Flags, cause: str) -> None:
    if wrong.any():
        at = tuple(map(int, np.unravel_index(wrong.argmax(), wrong.shape)))
        raise InputError(f"{name}{list(at)} (counting from 0): {array[at]:g} {cause}")
