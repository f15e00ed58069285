"""Signal strengths or channel gains, from a file in any format."""

from functools import partial
from pathlib import Path

from wsbench.readers.contents import TABLES, Contents, listing_formats
from wsbench.readers.formats.arrays import read_variables
from wsbench.readers.formats.tables.reading import read_table
from wsbench.readers.formats.text import read_unpacked
from wsbench.readers.gains.from_arrays import gains_in_arrays
from wsbench.readers.gains.from_lists import names_both_ends
from wsbench.readers.gains.from_tables import gains_in_table
from wsbench.readers.gains.measurements import GainOptions, Measurements


def read_gains(path: Path, options: GainOptions) -> Contents[Measurements]:
    """Square matrices, of nodes or of links."""
    remarks: list[str] = []
    data = read_unpacked(path)
    if (arrays := read_variables(data)) is not None:
        parts = gains_in_arrays(arrays, options, remarks)
    else:
        with listing_formats(f"TOSSIM gain files, {TABLES}"):
            table = read_table(data, options.dialect, names_both_ends, remarks)
        parts = [partial(gains_in_table, table, options)]
    parameters: dict[str, object] = {
        "unit": options.unit,
        "values": options.values,
        "symmetric": options.symmetric,
    }
    if options.per_link:
        parameters |= {"per_link": True, "transpose": options.transpose}
    return Contents(parts, "matrix", remarks, parameters)
