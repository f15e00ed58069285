"""Random numbers. Kernels use SplitMix64, with its state in a one-word array."""

import math
from typing import Any

import numpy as np

from wsbench.core.arrays import Floats, Words
from wsbench.core.jit import step


class _NoEntropy(np.random.bit_generator.ISeedSequence):
    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        return np.ones(n_words, dtype)


def random_state(seed: int) -> np.random.RandomState:
    """`RandomState(seed)`, without the entropy that NumPy slowly mixes and then discards."""
    random = np.random.RandomState(np.random.MT19937(_NoEntropy()))  # type: ignore[arg-type]
    random.seed(seed)
    return random


def whole_numbers(random: np.random.RandomState, largest: int, count: int) -> Floats:
    """From 1 to `largest`, for generators. The type is given since its default varies."""
    return random.randint(1, largest + 1, count, dtype=np.int64).astype(np.float64)


def new_rng(seed: int) -> Words:
    return np.array([(seed * 0xD1342543DE82EF95 + 1) % 2**64], dtype=np.uint64)


@step
def uniform(rng: Words) -> float:
    """A number in [0, 1)."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) / 2.0**53


@step
def below(rng: Words, count: int) -> int:
    """A whole number in [0, count)."""
    return int(uniform(rng) * count)


@step
def tolerated_loss(rng: Words, temperature: float) -> float:
    """The largest loss that the Metropolis rule accepts this time."""
    return -temperature * math.log(1.0 - uniform(rng))


@step
def accepts(rng: Words, change: float, temperature: float) -> bool:
    """The Metropolis rule. Hopeless moves, which are most, are spared the logarithm."""
    if change >= 0:
        return True
    return change > -12 * temperature and -change < tolerated_loss(rng, temperature)
