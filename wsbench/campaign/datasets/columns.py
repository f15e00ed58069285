"""A dataset's arrays, which grow by a row per instance and need not fit in memory."""

import io
import math
import tempfile
import weakref
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

_BLOCK_BYTES = 2**20  # the most of one array that is in memory while a file is written


@dataclass(slots=True)
class _Stretch:
    """Consecutive rows of one shape and type."""

    shape: tuple[int, ...] | None  # None: these instances lack the array
    dtype: np.dtype[Any]
    count: int


class Column:
    """The rows of one array. Given a folder, it moves to a temporary file there once it is large.

    Rows are stored as they come. They are padded with zeros when they are read.
    """

    def __init__(self, folder: Path | None) -> None:
        self._folder, self._count = folder, 0
        self._file: IO[bytes] = io.BytesIO()
        self._stretches: list[_Stretch] = []

    def append(self, row: NDArray[Any]) -> None:
        last = self._stretches[-1] if self._stretches else None
        if last and last.shape == row.shape and last.dtype == row.dtype:
            last.count += 1
        else:
            self._stretches.append(_Stretch(row.shape, row.dtype, 1))
        self._count += 1
        self._write(row.tobytes())

    def skip_to(self, count: int) -> None:
        """The instances from the last row up to that number lack this array."""
        if count > self._count:
            self._stretches.append(_Stretch(None, np.dtype(np.bool_), count - self._count))
            self._count = count

    def _write(self, content: bytes) -> None:
        held = self._file
        if self._folder and isinstance(held, io.BytesIO) and held.tell() > _BLOCK_BYTES:
            self._file = tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
            weakref.finalize(self, self._file.close)
            self._file.write(held.getvalue())
        self._file.write(content)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.result_type(*{one.dtype for one in self._stretches if one.shape is not None})

    @property
    def shape(self) -> tuple[int, ...]:
        return self._count, *self._sizes().max(axis=0).tolist()

    def row_shapes(self) -> NDArray[np.int64] | None:
        """None if all rows have one shape."""
        sizes = self._sizes()
        if (sizes == sizes[0]).all():
            return None
        return sizes.repeat([stretch.count for stretch in self._stretches], axis=0)

    def _sizes(self) -> NDArray[np.int64]:
        """[stretch][axis]. A row with fewer axes than others gets further ones of length 1."""
        shapes = [stretch.shape for stretch in self._stretches]
        axes = max(len(shape or ()) for shape in shapes)
        filled = [(0,) * axes if one is None else one + (1,) * (axes - len(one)) for one in shapes]
        return np.array(filled, np.int64)

    def blocks(self) -> Iterator[NDArray[Any]]:
        """The padded rows, some at a time."""
        dtype, row_shape = self.dtype, self.shape[1:]
        step = max(_BLOCK_BYTES // max(dtype.itemsize * math.prod(row_shape), 1), 1)
        self._file.seek(0)
        for stretch, sizes in zip(self._stretches, self._sizes(), strict=True):
            for first in range(0, stretch.count, step):
                count = min(step, stretch.count - first)
                block = np.zeros((count, *row_shape), dtype)
                if stretch.shape is not None:
                    content = self._file.read(count * stretch.dtype.itemsize * int(sizes.prod()))
                    rows = np.frombuffer(content, stretch.dtype).reshape(count, *sizes)
                    block[(slice(None), *map(slice, sizes))] = rows
                yield block

    def array(self) -> NDArray[Any]:
        """All rows. If they are in a file, the array reads from it only what is used."""
        padded = self
        if len(self._stretches) > 1:
            padded = Column(self._folder)
            for block in self.blocks():
                padded._write(block.tobytes())
        if isinstance(padded._file, io.BytesIO):
            return np.frombuffer(padded._file.getbuffer(), self.dtype).reshape(self.shape)
        padded._file.flush()
        return np.asarray(np.memmap(padded._file, self.dtype, "r+", shape=self.shape))


Columns = dict[str, Column | NDArray[Any]]


def as_array(column: Column | NDArray[Any]) -> NDArray[Any]:
    return column.array() if isinstance(column, Column) else column
