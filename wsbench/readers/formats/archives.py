"""Guards round the libraries that read packed formats."""

import gzip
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
    except RecursionError:
        raise TooLargeError("is nested too deeply") from None
    except MemoryError:
        raise TooLargeError(f"is a damaged {kind}, or unpacks to over the memory limit") from None
    except Exception as error:
        cause = str(error).partition("\n")[0][:120] or type(error).__name__
        raise InputError(f"is not a sound {kind}: {cause}") from None


def open_archive(data: bytes) -> zipfile.ZipFile:
    """A zip archive within the limits. `zipfile` never gives more than the sizes checked here."""
    with reading("zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    _require_within_limits(sum(member.file_size for member in archive.infolist()), len(data))
    for member in archive.infolist():
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("is a zip archive with an unusual compression; save it again")
    return archive


def gunzipped(data: bytes) -> bytes:
    """The content of a gzip file; any other data as it is."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    with reading("gzip file"), gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
        size = 0
        while piece := file.read(2**20):  # measured first, so that a refusal costs no memory
            size += len(piece)
            _require_within_limits(size, len(data))
        file.seek(0)
        return file.read(size)


def _require_within_limits(unpacked: int, packed: int) -> None:
    limits.require_at_most(unpacked, limits.FILE_BYTES, "unpacked bytes")
    if unpacked > max(_HARMLESS_BYTES, limits.PACKING_RATIO * packed):
        raise TooLargeError(f"unpacks to over the limit of {limits.PACKING_RATIO} times its size")
