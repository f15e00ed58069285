"""What stands for a report that a trace lacks."""

import numpy as np

from wsbench.core.arrays import Floats

NO_CQI = 255  # as ns-3 and srsRAN mark a missing report


def held(values: Floats) -> Floats:
    """With each NaN replaced, in place, by the value of the step before."""
    for step in range(1, len(values)) if np.isnan(values).any() else ():
        np.copyto(values[step], values[step - 1], where=np.isnan(values[step]))
    return values


def filled(values: Floats, remarks: list[str]) -> Floats:
    """[step][...], in which NaN is a missing report."""
    lacking = int(np.isnan(values).sum())
    missing = int(np.isnan(held(values)).sum())
    if kept := lacking - missing:
        remarks.append(f"Kept a user's last report for the {kept:,} values that later steps lack.")
    if missing:
        remarks.append(f"Assumed rate 0 for the {missing:,} of {values.size:,} that no row gives.")
    return np.nan_to_num(values, copy=False)
