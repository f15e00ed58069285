"""How `stress` changes a network with sub-bands, and how it makes one smaller."""

from functools import partial

import numpy as np

from wsbench.core import mutation
from wsbench.core.mutation import Move, Parts
from wsbench.families.subband.generate import SubbandSettings
from wsbench.families.subband.instance import SubbandInstance, part_of


def moves(start: SubbandInstance, settings: SubbandSettings | None) -> list[Move]:
    """Fading and shadowing can give any gain, so the gains change and the places go."""
    weights = mutation.weight_moves(start, bool(settings and settings.random_weights))
    own = np.broadcast_to(np.eye(len(start.weights), dtype=np.bool_), start.gains.shape)
    gains = mutation.gains_within("gains", own, start.gains, transmitters=None, receivers=None)
    return weights + gains


def parts(network: SubbandInstance) -> list[Parts]:
    return [Parts(len(network.weights), partial(part_of, network))]
