"""How `stress` changes the channels, and how it makes a cell smaller."""

from dataclasses import replace
from functools import partial

import numpy as np

from wsbench.core import mutation
from wsbench.core.arrays import Floats, Ints
from wsbench.core.mutation import Move, Parts, Random
from wsbench.families.beamforming.generate import BeamformingSettings, rounded
from wsbench.families.beamforming.instance import BeamformingInstance


def moves(start: BeamformingInstance, settings: BeamformingSettings | None) -> list[Move]:
    weights = mutation.weight_moves(start, bool(settings and settings.random_weights))
    return [*weights, *[partial(_move, np.linalg.norm(start.channels, axis=1))] * 4]


def _move(norms: Floats, cell: BeamformingInstance, random: Random) -> BeamformingInstance | None:
    """Turn one channel at random, or toward another. Its norm stays in the range of the start."""
    channels = cell.channels.copy()
    user, other = random.integers(len(channels), size=2)
    size = 10 ** random.uniform(-2, 0.3)
    if random.random() < 0.3:
        channels[user] += size * channels[other] * np.exp(2j * np.pi * random.random())
    else:
        real, imaginary = random.standard_normal((2, channels.shape[1]))
        channels[user] += size * norms.mean() / np.sqrt(2 * len(real)) * (real + 1j * imaginary)
    if not (norm := np.linalg.norm(channels[user])):
        return None
    row = channels[user] * np.clip(norm, norms.min(), norms.max()) / norm
    channels[user] = rounded(np.stack([row.real, row.imag]))
    return replace(cell, channels=channels)


def parts(cell: BeamformingInstance) -> list[Parts]:
    def users(kept: Ints) -> object:
        return mutation.rows_only(cell, kept, "channels", "weights")

    def antennas(kept: Ints) -> object:
        return replace(cell, channels=cell.channels[:, kept])

    return [Parts(len(cell.weights), users), Parts(cell.channels.shape[1], antennas)]
