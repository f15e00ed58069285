"""From signal quality to rate."""

from collections.abc import Sequence

import numpy as np

from wsbench.core.arrays import Floats

# Bits a symbol for CQI 0 to 15: 3GPP TS 36.213, table 7.2.3-1.
CQI_BITS = (
    *(0.0, 0.1523, 0.2344, 0.3770, 0.6016, 0.8770, 1.1758, 1.4766),
    *(1.9141, 2.4063, 2.7305, 3.3223, 3.9023, 4.5234, 5.1152, 5.5547),
)
SYMBOLS_A_BLOCK = 168  # in one millisecond, so bits a block are kbit/s
CQI_RATES = tuple(SYMBOLS_A_BLOCK * bits for bits in CQI_BITS)
# The SNR in dB that CQI 1 to 15 need. The standard leaves these to the receiver; ours are even.
CQI_STEPS_DB = tuple(round(-6.7 + 2.1 * index, 1) for index in range(15))


def stepped_rates(snr_db: Floats, steps_db: Sequence[float], rates: Sequence[float]) -> Floats:
    """`rates[n]`, where n counts the steps that the SNR reaches."""
    return np.asarray(rates, dtype=np.float64)[np.searchsorted(steps_db, snr_db, side="right")]
