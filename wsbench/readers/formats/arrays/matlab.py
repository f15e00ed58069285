"""A program that turns the .mat file on its standard input into an .npz of its numeric arrays."""

import io
import math
import sys
import zipfile

import numpy as np
import scipy.io
import scipy.sparse

from wsbench.core import limits
from wsbench.core.errors import InputError
from wsbench.readers.formats.archives import reading

_NUMERIC = ("double", "single", "int", "uint", "logical", "sparse")


def converted(data: bytes) -> bytes:
    output = io.BytesIO()
    with reading("MATLAB file"), zipfile.ZipFile(output, "w") as archive:
        listing = scipy.io.whosmat(io.BytesIO(data))
        shapes = {name: shape for name, shape, kind in listing if kind.startswith(_NUMERIC)}
        if not shapes:
            raise InputError("holds no numeric array; structs and cell arrays are not read")
        entries = sum(math.prod(map(int, shape)) for shape in shapes.values())
        limits.require_at_most(entries, limits.CELLS, "entries")
        arrays = scipy.io.loadmat(io.BytesIO(data), variable_names=list(shapes))
        for name in shapes:
            array = arrays[name].toarray() if scipy.sparse.issparse(arrays[name]) else arrays[name]
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, array, allow_pickle=False)
    return output.getvalue()


if __name__ == "__main__":
    try:
        sys.stdout.buffer.write(converted(sys.stdin.buffer.read()))
    except InputError as error:
        sys.stdout.buffer.write(str(error).encode(errors="replace"))
        sys.exit(2)
