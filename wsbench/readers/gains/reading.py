"""Signal strengths or channel gains, from a file in any format."""

from functools import partial
from pathlib import Path

from wsbench.readers.contents import TABLES, Contents, listing_formats
from wsbench.readers.formats.arrays import read_variables
from wsbench.readers.formats.arrays.variables import Variables
from wsbench.readers.formats.tables.headings import heading
from wsbench.readers.formats.tables.reading import read_table
from wsbench.readers.formats.tables.table import TextTable
from wsbench.readers.formats.text import read_unpacked
from wsbench.readers.gains.cells import cell_values
from wsbench.readers.gains.from_arrays import gains_in_arrays, holds_flattened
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
        if _is_flattened(table, options):
            values, _ = cell_values(table, range(table.width), heading(""), options)
            parts = gains_in_arrays(Variables({"table": values}), options, remarks)
        else:
            parts = [partial(gains_in_table, table, options)]
    parameters: dict[str, object] = {
        "unit": options.unit,
        "values": options.values,
        "symmetric": options.symmetric,
    }
    if options.per_link:
        parameters |= {"per_link": True, "transpose": options.transpose}
    return Contents(parts, "matrix", remarks, parameters)


def _is_flattened(table: TextTable, options: GainOptions) -> bool:
    """Unless the user says so, not a table that could be a list, or a matrix with labels."""
    rows, is_plain = len(table.rows), not (options.form or options.sender or options.value)
    is_unlabelled = not table.header and table.width > 4 and table.width != rows + 1
    is_meant = is_plain and (is_unlabelled or options.arrays.stack_axis is not None)
    return is_meant and holds_flattened((rows, table.width), options)
