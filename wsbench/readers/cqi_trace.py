"""One user's measured CQI trace."""

from pathlib import Path

import numpy as np

from wsbench.core.arrays import Ints
from wsbench.core.errors import InputError, located
from wsbench.readers.rates.options import RateOptions, whole_cqi
from wsbench.readers.rates.reading import read_trace


def read_cqi_trace(path: Path, remarks: list[str] | None = None) -> Ints:
    """CQI from 0 to 15 as [step][group]. What was assumed or left out is added to `remarks`."""
    remarks = [] if remarks is None else remarks
    with located(path):
        series = read_trace(path, RateOptions(cqi=True, rows="steps"), remarks)
        shapes = {step.values.shape for step in series.steps}
        if len(shapes) > 1 or min(shapes)[:2] != (1, 1):
            raise InputError("holds several users or modes; a trace file has one user's CQI")
    return whole_cqi(np.array([step.values[0, 0] for step in series.steps]), remarks)
