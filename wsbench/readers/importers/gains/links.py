"""The table that names links: sender, receiver and perhaps a weight."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from wsbench.core.arrays import Floats, Ints
from wsbench.readers.formats.numbers import is_number
from wsbench.readers.formats.tables.headings import Role
from wsbench.readers.formats.tables.reading import Dialect, read_table
from wsbench.readers.importers.gains.from_lists import end_columns, names_both_ends

_WEIGHT = Role("weight", "weight weights w priority", "weight")


def read_links(
    data: bytes, dialect: Dialect, labels: Sequence[str], remarks: list[str]
) -> tuple[Ints, Floats | None]:
    """[sender, receiver] pairs of indices into `labels`, and their weights if the table has any."""
    numbers = {name: index for index, name in enumerate(labels)}
    # Ids may be words, so only the measured nodes can tell a header from a first link.
    table = read_table(data, dataclasses.replace(dialect, header=False), names_both_ends, remarks)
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
