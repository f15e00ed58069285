"""What `show` prints."""

import numpy as np

from wsbench.families.sumrate.instance import SumrateInstance
from wsbench.interference.network import rates_alone
from wsbench.radio.channel import to_db


def facts(instance: SumrateInstance) -> dict[str, object]:
    found: dict[str, object] = {
        "links": len(instance.weights),
        "problem": "power control" if instance.power_control else "link scheduling",
        "total weight": instance.weights.sum(),
        "SNR gap Γ (dB)": to_db(instance.snr_gap),
        "weighted sum rate with no interference": rates_alone(instance.network).sum(),
    }
    if (heard := instance.snr > 0).any():
        all_on = instance.snr / (1 + instance.inr.sum(axis=0))
        found["median SNR (dB)"] = to_db(np.median(instance.snr[heard]))
        found["median SINR with all links on (dB)"] = to_db(np.median(all_on[heard]))
    if instance.transmitters is not None and instance.receivers is not None and len(heard):
        lengths = np.linalg.norm(instance.transmitters - instance.receivers, axis=1)
        found["shortest link"], found["longest link"] = lengths.min(), lengths.max()
    return found
