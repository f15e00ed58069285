"""Between the uplink's shares of the power and the downlink's beams."""

import numpy as np

from wsbench.core.arrays import Complexes, Floats
from wsbench.families.beamforming.check import powers
from wsbench.families.beamforming.instance import BeamformingInstance
from wsbench.families.beamforming.linear import at_power, regularised

_NEGLIGIBLE = 1e-14


def beams_of(instance: BeamformingInstance, shares: Floats) -> Complexes:
    """Beams that give each user the SINR which it has in the uplink."""
    beams = np.zeros(instance.channels.shape, np.complex128)
    users = np.flatnonzero((shares > _NEGLIGIBLE) & (instance.snr > 1e-100))
    if len(users):
        channels, loads = instance.scaled[users], shares[users]
        directions = regularised(channels, loads)
        directions /= np.sqrt(powers(directions))[:, None].clip(1e-150)
        leaks = np.abs(channels.conj() @ directions.T) ** 2  # [user][beam]
        np.fill_diagonal(leaks, 0.0)
        # Equal SINRs: p_k (1 + Σ_j q_j leak_jk) / q_k = 1 + Σ_j p_j leak_kj.
        system = np.diag((1 + loads @ leaks) / loads) - leaks
        try:
            sent = np.linalg.solve(system, np.ones(len(users))).clip(0)
        except np.linalg.LinAlgError:  # the noise is lost in the rounding of the interference
            sent = loads
        beams[users] = directions * np.sqrt(sent)[:, None]
    return at_power(beams, instance.max_power)


def shares_near(beams: Complexes) -> Floats:
    """A start for the uplink. At a high SINR its best shares are those of the downlink."""
    sent = powers(beams)
    return np.asarray(sent / sent.sum()) if sent.any() else np.full(len(sent), 1 / len(sent))
