"""The CQI tables of 5G NR: 3GPP TS 38.214, tables 5.2.2.1-2 and 5.2.2.1-3."""

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.radio.rates import CQI_STEPS_DB

DATA_ELEMENTS = 144  # of a resource block's 168 in one slot; the rest is control and reference

# For each table: the code rates, times 1024, of each modulation order. CQI 1 comes first.
_CODE_RATES = {
    1: {2: (78, 120, 193, 308, 449, 602), 4: (378, 490, 616), 6: (466, 567, 666, 772, 873, 948)},
    2: {
        2: (78, 193, 449),
        4: (378, 490, 616),
        6: (466, 567, 666, 772, 873),
        8: (711, 797, 885, 948),
    },
}
_BEYOND_TABLE_1_DB = (24.8, 26.9, 29.0)  # table 2's last three levels continue the even steps


def efficiencies(table: int) -> Floats:
    """Bits per resource element at CQI 1 to 15."""
    orders = _CODE_RATES[table].items()
    return np.array([order * rate / 1024 for order, rates in orders for rate in rates])


def bits_per_block(table: int) -> Floats:
    """The whole bits that a resource block carries in one slot, at CQI 1 to 15."""
    return np.round(DATA_ELEMENTS * efficiencies(table))


def thresholds_db(table: int) -> Floats:
    """The SNR that CQI 1 to 15 need. Levels of equal efficiency need the same in both tables."""
    known = np.concatenate([efficiencies(1), efficiencies(2)[-3:]])
    return np.array(CQI_STEPS_DB + _BEYOND_TABLE_1_DB)[np.searchsorted(known, efficiencies(table))]
