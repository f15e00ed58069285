"""What every importer gives back."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from wsbench.core.errors import InputError, printable
from wsbench.core.instance import Instance
from wsbench.readers.formats.text import UnknownFormatError

Builder = Callable[[list[str]], Instance]  # makes one instance, and adds its own remarks

TABLES = "text tables such as CSV, .xlsx workbooks, .npy, .npz, .mat and HDF5"


@dataclass(frozen=True)
class Imported:
    """A file that has been opened. Its instances are built one by one, as any of them may fail."""

    builders: Sequence[Builder]
    origin: Mapping[str, object]  # the importer and its parameters
    remarks: list[str]  # on the whole file: what was understood, assumed and left out
    part: str = "matrix"  # what each instance is made from, if there are several

    def instance(self, index: int, path: Path, remarks: list[str]) -> Instance:
        part = {self.part: index} if len(self.builders) > 1 else {}
        origin = {"file": printable(path.name), **part, **self.origin}
        return dataclasses.replace(self.builders[index](remarks), origin=origin)


@contextmanager
def listing_formats(formats: str) -> Iterator[None]:
    """Tell a user whose file is in an unknown format which formats are read."""
    try:
        yield
    except UnknownFormatError as error:
        raise InputError(f"{error}. This importer reads {formats}, also in gzip") from None
