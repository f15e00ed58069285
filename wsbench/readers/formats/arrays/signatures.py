"""How MATLAB and HDF5 files begin."""

import struct

_HDF5 = b"\x89HDF\r\n\x1a\n"


def is_hdf5(data: bytes) -> bool:
    """The mark may follow a block of other bytes, as it does in MATLAB's version 7.3."""
    return any(data.startswith(_HDF5, start) for start in (0, 512, 1024, 2048, 4096))


def is_matlab_5(data: bytes) -> bool:
    """Versions 5, 6 and 7 share one layout."""
    named = data.startswith(b"MATLAB ") and b"MAT-file" in data[:24]
    return named or data[124:128] in (b"\x00\x01IM", b"\x01\x00MI")


def is_matlab_4(data: bytes) -> bool:
    """Version 4 has no mark, so its first header must be plausible in one of the byte orders."""
    for order, machine in (("<", 0), (">", 1)) if len(data) > 20 else ():
        code, rows, columns, imaginary, length = struct.unpack_from(f"{order}5i", data)
        known = code // 100 == 10 * machine and code // 10 % 10 <= 5 and code % 10 <= 2
        if known and min(rows, columns) >= 0 and imaginary in (0, 1) and 1 < length < 256:
            return True
    return False
