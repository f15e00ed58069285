"""A file's array as it stands, for a family whose channels are not one square matrix."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError, quoted
from wsbench.readers.contents import TABLES, Contents, already_read, listing_formats
from wsbench.readers.formats.arrays import read_variables
from wsbench.readers.formats.arrays.choosing import chosen_matrices, number_array
from wsbench.readers.formats.arrays.variables import Array, Variables
from wsbench.readers.formats.arrays.weights import checked_weights, weights_beside
from wsbench.readers.formats.numbers import is_value
from wsbench.readers.formats.tables.headings import heading
from wsbench.readers.formats.tables.reading import read_table
from wsbench.readers.formats.text import read_unpacked
from wsbench.readers.gains.cells import cell_values
from wsbench.readers.gains.from_arrays import USUAL_NAMES, oriented
from wsbench.readers.gains.measurements import GainOptions, Measurements
from wsbench.readers.gains.scale import linear_gains


@dataclass(frozen=True, eq=False)
class ChannelArray:
    name: str
    values: NDArray[Any]  # doubles, real or complex, with any axes; NaN and infinity are kept
    options: GainOptions  # none of them has been applied, but for the choice of the array
    found_weights: Array | None = None  # unchecked

    def weights(self, count: int) -> Floats | None:
        """One for each of `count` links or users, if the file has them."""
        return checked_weights(self.found_weights, count)

    def gains(self, power_dbm: float, remarks: list[str]) -> Floats:
        """Power gains, if the last two axes are links: [...][transmitter][receiver].

        This applies --unit, --values, --unheard, --symmetric and --transpose.
        """
        options = dataclasses.replace(self.options, per_link=True)
        values = oriented(self.values, self.name, options)
        labels = tuple(str(link + 1) for link in range(values.shape[-1]))
        found = Measurements(values, labels, heading(self.name), options)
        return linear_gains(found, power_dbm, remarks)


Split = Callable[[ChannelArray, list[str]], Sequence[NDArray[Any]]]


def read_channel_arrays(path: Path, options: GainOptions, split: Split) -> Contents[ChannelArray]:
    """`split` gives the array of each instance. It gets each member of a cell array in turn."""
    remarks: list[str] = []
    data = read_unpacked(path)
    if (found := read_variables(data)) is None:
        found, name = Variables({"table": _table_values(data, options, remarks)}), "table"
    else:
        usual = f"{USUAL_NAMES} h channel channels"
        found, name = chosen_matrices(found, options.arrays.variable, usual, square=False)
        remarks.append(f"Took the values from {quoted(name)} (--variable).")
    held = found.arrays[name]
    arrays = [
        array
        for member in (held if isinstance(held, list) else [held])
        for array in split(ChannelArray(name, number_array(member, name), options), remarks)
    ]
    if not arrays:
        raise InputError(f"{quoted(name)} holds no channels")
    weights = weights_beside(found, name, arrays, options.arrays.weights, remarks)
    parts = [
        already_read(ChannelArray(name, array, options, own))
        for array, own in zip(arrays, weights, strict=True)
    ]
    parameters = {"unit": options.unit, "transpose": options.transpose}
    return Contents(parts, "channel", list(dict.fromkeys(remarks)), parameters)


def _table_values(data: bytes, options: GainOptions, remarks: list[str]) -> NDArray[Any]:
    with listing_formats(TABLES):
        table = read_table(data, options.dialect, lambda headings: False, remarks)
    remarks.append(table.summary())
    first = table.texts(0)
    is_index = table.header is not None and not table.header[0]  # as pandas writes a frame
    is_labels = table.width > 1 and (is_index or (all(first) and not any(map(is_value, first))))
    columns = range(1 if is_labels else 0, table.width)
    remarks += table.unused(columns)
    return np.asarray(cell_values(table, columns, heading(""), options)[0])
