"""Tables with one link per row, and columns such as `tx_x`, `tx_y`, `rx_x` and `rx_y`."""

import dataclasses

from wsbench.readers.formats.tables.headings import heading
from wsbench.readers.formats.tables.table import TextTable
from wsbench.readers.positions.columns import is_header

_ENDS = {"tx": ("tx", "transmitter", "sender"), "rx": ("rx", "receiver")}
_AXES = ("x", "y", "z", "lat", "latitude", "lon", "lng", "longitude")


def ends_as_nodes(table: TextTable, remarks: list[str]) -> TextTable | None:
    """The transmitter and the receiver of each link in turn; None for a table of another kind."""
    sending, receiving = (_columns_of(table, words) for words in _ENDS.values())
    names = [name for name in sending if name in receiving and heading(name).name in _AXES]
    if not is_header(list(map(heading, names))):
        return None
    ends = [[columns[name] for name in names] for columns in (sending, receiving)]
    remarks.append(
        f"Took each row as a link, from the transmitter in {table.names(ends[0])} to the receiver "
        f"in {table.names(ends[1])}."
    )
    remarks += table.unused([*ends[0], *ends[1]])
    table.numbers([*ends[0], *ends[1]])  # so that an error names the cell's own column
    return dataclasses.replace(
        table,
        header=names,
        rows=[[row[at] for at in columns] for row in table.rows for columns in ends],
        lines=[line for line in table.lines for _ in ends],
        places=[table.places[at] for at in ends[0]],
    )


def _columns_of(table: TextTable, words: tuple[str, ...]) -> dict[str, int]:
    """The columns of one end, by their headings without the end's word."""
    return {
        " ".join(word for word in it.words if word not in words)
        + f" ({it.unit})" * bool(it.unit): at
        for at, it in enumerate(table.headings)
        if len(it.words) == 2 and set(words) & set(it.words)
    }
