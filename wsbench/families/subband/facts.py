"""What `show` prints."""

import numpy as np

from wsbench.families.subband.instance import SubbandInstance
from wsbench.families.subband.rates import rates_alone
from wsbench.radio.channel import to_db


def facts(instance: SubbandInstance) -> dict[str, object]:
    links, bands = instance.allowed.shape
    found: dict[str, object] = {
        "links": links,
        "bands": bands,
        "power levels": len(np.unique(instance.power_levels)),
        "links that may stay silent": int((instance.power_levels == 0).any(axis=1).sum()),
        "links with one allowed band": int((instance.allowed.sum(axis=1) == 1).sum()),
        "total weight": instance.weights.sum(),
        "weighted sum rate with no interference": rates_alone(instance.network).sum(),
    }
    if (heard := instance.snr > 0).any():
        found["median SNR (dB)"] = to_db(np.median(instance.snr[heard]))
    return found
