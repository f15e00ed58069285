"""What every reader gives back."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Generic, TypeVar

from wsbench.core.errors import InputError
from wsbench.readers.formats.text import UnknownFormatError

T = TypeVar("T")

TABLES = "text tables such as CSV, .xlsx workbooks, .npy, .npz, .mat and HDF5"


@dataclass(frozen=True)
class Contents(Generic[T]):
    """An opened file. Its parts, one per instance, are read one by one, as any of them may fail."""

    parts: Sequence[Callable[[list[str]], T]]  # each adds its own remarks
    noun: str  # for a part
    remarks: list[str]  # on the whole file: what was understood, assumed and left out
    parameters: Mapping[str, object]  # the options that an instance records in its origin


def already_read(part: T) -> Callable[[list[str]], T]:
    return lambda remarks: part


@contextmanager
def listing_formats(formats: str) -> Iterator[None]:
    """Tell a user whose file is in an unknown format which formats are read."""
    try:
        yield
    except UnknownFormatError as error:
        raise InputError(f"{error}. This importer reads {formats}, also in gzip") from None
