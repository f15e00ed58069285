"""What `show` prints."""

import numpy as np

from wsbench.families.beamforming.bounds import without_interference
from wsbench.families.beamforming.instance import BeamformingInstance
from wsbench.radio.channel import to_db


def facts(instance: BeamformingInstance) -> dict[str, object]:
    users, antennas = instance.channels.shape
    found: dict[str, object] = {
        "users": users,
        "antennas": antennas,
        "total weight": instance.weights.sum(),
        "weighted sum rate with no interference": without_interference(instance),
    }
    if (heard := instance.snr > 0).any():
        found["median SNR of a user alone (dB)"] = to_db(np.median(instance.snr[heard]))
    return found
