"""A dataset's arrays as a .npz, .mat or .h5 file."""

import math
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from wsbench.campaign.datasets.columns import Column, Columns, as_array
from wsbench.core.errors import InputError, located
from wsbench.core.files import written_atomically

_LARGEST_MATLAB_ARRAY = 2**31  # bytes


def save_dataset(columns: Columns, path: Path) -> None:
    writers: dict[str, Callable[[Columns, IO[bytes]], None]]
    writers = {".npz": _save_numpy, ".mat": _save_matlab}
    with written_atomically(path) as file, located(path):
        writers.get(path.suffix.lower(), _save_hdf5)(columns, file)


def _save_numpy(columns: Columns, file: IO[bytes]) -> None:
    """As `numpy.savez` does, but a block at a time."""
    with zipfile.ZipFile(file, "w") as archive:
        for name, column in columns.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                if not isinstance(column, Column):
                    np.save(member, column)
                    continue
                layout = {"descr": column.dtype.str, "fortran_order": False, "shape": column.shape}
                npy.write_array_header_1_0(member, layout)
                for block in column.blocks():
                    member.write(block.tobytes())


def _save_hdf5(columns: Columns, file: IO[bytes]) -> None:
    import h5py

    with h5py.File(file, "w") as stored:
        for name, column in columns.items():
            dtype = h5py.string_dtype() if column.dtype.kind in "SU" else column.dtype
            if not isinstance(column, Column):
                stored[name] = column.astype(dtype)
                continue
            target, first = stored.create_dataset(name, column.shape, dtype), 0
            for block in column.blocks():
                target[first : first + len(block)] = block.astype(dtype, copy=False)
                first += len(block)


def _save_matlab(columns: Columns, file: IO[bytes]) -> None:
    """Whole arrays: in this format the instances vary fastest, so no row can be written alone."""
    from scipy.io import savemat

    for name, column in columns.items():
        entry_bytes = 1 if column.dtype.kind == "b" else max(column.dtype.itemsize, 8)
        if entry_bytes * math.prod(column.shape) >= _LARGEST_MATLAB_ARRAY:
            raise InputError(f"'{name}' is over 2 GB, too large for it; write a .h5 file")
    arrays = {name: _for_matlab(as_array(column)) for name, column in columns.items()}
    savemat(file, arrays, oned_as="column", long_field_names=True)


def _for_matlab(array: NDArray[Any]) -> NDArray[Any] | str:
    if array.dtype.kind in "SU":  # a cell array, since a matrix of characters pads with spaces
        return array.astype(str).astype(object) if array.ndim else str(array)
    if array.dtype.kind in "iu" and np.abs(array).max(initial=0) <= np.int64(2**53):
        return array.astype(np.float64)  # MATLAB rounds any product with an integer type
    return array
