"""Guards round the libraries that read packed formats."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from wsbench.core import limits
from wsbench.core.errors import InputError, TooLargeError

ZIP_MARK = b"PK\x03\x04"
_HARMLESS_BYTES = 64 * 2**20


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Libraries raise errors of every type for a damaged file; here they all become ours."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0][:120] or type(error).__name__
        raise InputError(f"is not a sound {kind}: {cause}") from None


def open_archive(data: bytes) -> zipfile.ZipFile:
    """A zip archive within the limits. `zipfile` never gives more than the sizes checked here."""
    with reading("zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    unpacked = sum(member.file_size for member in archive.infolist())
    limits.require_at_most(unpacked, limits.FILE_BYTES, "unpacked bytes")
    if unpacked > max(_HARMLESS_BYTES, limits.PACKING_RATIO * len(data)):
        raise TooLargeError(f"unpacks to over the limit of {limits.PACKING_RATIO} times its size")
    for member in archive.infolist():
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("is a zip archive with an unusual compression; save it again")
    return archive
