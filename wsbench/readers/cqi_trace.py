"""One user's measured CQI trace."""

from pathlib import Path

import numpy as np

from wsbench.core.arrays import Ints
from wsbench.core.errors import located
from wsbench.readers.formats.tables.reading import Dialect, read_table
from wsbench.readers.formats.text import read_unpacked


def read_cqi_trace(path: Path, remarks: list[str] | None = None) -> Ints:
    """CQI from 0 to 15 as [step][group]. What was assumed or left out is added to `remarks`."""
    with located(path):
        table = read_table(read_unpacked(path), Dialect(), lambda _: False, remarks or [])
        values = table.numbers(range(table.width))
        table.refuse((values < 0) | (values > 15), range(table.width), "is not a CQI from 0 to 15")
    return values.astype(np.int64)
