"""Named arrays from NumPy, MATLAB and HDF5 files. Pickled objects in a file are never read."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.arrays.numpy_files import PICKLED, read_numpy
from wsbench.readers.formats.arrays.reader_process import read_in_process, stop_process
from wsbench.readers.formats.arrays.signatures import is_hdf5, is_matlab_4, is_matlab_5
from wsbench.readers.formats.arrays.variables import Variables
from wsbench.readers.formats.text import UnknownFormatError, read_unpacked


def read_variables(data: bytes) -> Variables | None:
    """What a .npy, .npz, .mat or HDF5 file holds; None for a file of any other kind."""
    if is_hdf5(data) or is_matlab_5(data) or is_matlab_4(data):
        return read_in_process(data)
    return read_numpy(data)


def read_arrays(path: Path) -> dict[str, NDArray[Any]]:
    """Every dense array of numbers, flags or text, by name. Errors do not name the file.

    A MATLAB file gives MATLAB's order of axes, and its text comes as a vector of strings. A .npy
    file gives one array, named "array".
    """
    try:
        found = read_variables(data := read_unpacked(path))
    finally:
        stop_process()
    if found is None and data.startswith(b"# Created by Octave"):
        raise UnknownFormatError("is in Octave's text format; save it again with save('-v7', ...)")
    if found is None:
        raise UnknownFormatError("is not a .npz, .npy, .mat or HDF5 file")
    for name, kind in found.unread.items():
        if kind == PICKLED:
            raise InputError(f"{quoted(name)} holds {kind}; save it as an array of numbers")
    return {name: it for name, it in found.arrays.items() if isinstance(it, np.ndarray)}
