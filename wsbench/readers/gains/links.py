"""The table that names links: sender, receiver and perhaps a weight."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wsbench.core.arrays import Floats, Ints
from wsbench.core.errors import located
from wsbench.readers.formats.numbers import is_number
from wsbench.readers.formats.tables.headings import Role
from wsbench.readers.formats.tables.reading import Dialect, read_table
from wsbench.readers.formats.tables.table import TextTable
from wsbench.readers.formats.text import read_unpacked
from wsbench.readers.formats.wording import counted
from wsbench.readers.gains.from_lists import end_columns, names_both_ends

_WEIGHT = Role("weight", "weight weights w priority", "weight")


def read_links(
    path: Path, dialect: Dialect, labels: Sequence[str], remarks: list[str]
) -> tuple[Ints, Floats | None]:
    """[sender, receiver] pairs of indices into `labels`, and their weights if the table has any."""
    own_dialect = Dialect(encoding=dialect.encoding, decimal=dialect.decimal, header=False)
    with located(path):
        table = read_table(read_unpacked(path), own_dialect, names_both_ends, remarks)
        links, weights = _links(table, labels, remarks)
    remarks.append(f"Read {counted(len(links), 'link')} from {path}.")
    return links, weights


def _links(
    table: TextTable, labels: Sequence[str], remarks: list[str]
) -> tuple[Ints, Floats | None]:
    numbers = {name: index for index, name in enumerate(labels)}
    # Ids may be words, so only the measured nodes can tell a header from a first link.
    if not set(table.rows[0]) & numbers.keys() and not any(map(is_number, table.rows[0])):
        table = table.with_header()
    ends = end_columns(table, None, None)
    links = np.array([[numbers.get(name, -1) for name in table.ids(at)] for at in ends]).T
    table.refuse(links < 0, ends, "is not among the measured nodes")
    table.refuse(links[:, 0] == links[:, 1], ends[1:], "is the link's transmitter too")
    weight = 2 if table.header is None and table.width == 3 else table.find(_WEIGHT)
    remarks += table.unused([*ends, weight])
    if weight is None:
        return links, None
    weights = table.numbers([weight])
    table.refuse(weights < 0, [weight], "is negative")
    return links, weights.ravel()
