"""The fields that all files of interfering links have."""

import numpy as np

from wsbench.core import arrays, limits
from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError

Points = list[list[float]] | None


def link_ends(transmitters: Points, receivers: Points) -> tuple[Floats | None, Floats | None]:
    if transmitters is None and receivers is None:
        return None, None
    first = arrays.table(transmitters or [], "transmitters", empty_width=2)
    second = arrays.table(receivers or [], "receivers", empty_width=2)
    if transmitters is None or receivers is None or first.shape != second.shape:
        raise InputError(
            "transmitters, receivers: give both or neither, with the same number of coordinates"
        )
    return first, second


def written_power(max_power: Floats) -> float | Floats:
    """One number, if all links have the same."""
    is_common = len(max_power) and (max_power == max_power[0]).all()
    return float(max_power[0]) if is_common else max_power


def refuse_overflow(gains: Floats, max_power: Floats, noise: float, snr_gap: float) -> None:
    """Refuse ratios so large that a product of two would overflow. Links are the last two axes."""
    with np.errstate(all="ignore"):
        loudest = gains.max(axis=-1, initial=0) * (max_power / noise) / min(snr_gap, 1.0)
    too_loud = np.argwhere(~(loudest <= limits.MAGNITUDE))
    if len(too_loud):
        place = "".join(f"[{index}]" for index in too_loud[0])
        raise InputError(
            f"gains{place}: a received power is over {limits.MAGNITUDE:g} times the noise; "
            "check the units of gains, max_power, noise and snr_gap"
        )
