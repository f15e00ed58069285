"""Decibels, fading and placement."""

from functools import lru_cache
from typing import Any

import numpy as np

from wsbench.core.arrays import Floats, Ints, unordered
from wsbench.core.limits import CELLS, require_at_most

_NEAREST = 0.07  # of a cell's radius: no user stands at the mast

CELL_WORDS = (
    "Users are uniform in a disc. Their mean SNR follows from the edge SNR, a power-law path loss "
    f"that is constant within {_NEAREST:.0%} of the radius, and log-normal shadowing."
)


def from_db(decibels: Any) -> Any:
    return 10 ** (decibels / 10)


def linear(decibels: float) -> float:
    """To twelve digits, which every platform's power function agrees on."""
    return float(f"{from_db(min(decibels, 3000)):.12g}")


def to_db(ratio: Any) -> Any:
    with np.errstate(divide="ignore"):
        return 10 * np.log10(ratio)


def rayleigh_fading(random: np.random.RandomState, shape: tuple[int, ...]) -> Floats:
    """Independent power gains of mean 1."""
    return random.standard_exponential(shape)


def correlated_fading(
    random: np.random.RandomState, shape: tuple[int, ...], correlation: float
) -> Floats:
    """Rayleigh power gains of mean 1 whose amplitudes are correlated along the last axis."""
    return np.asarray((correlated_amplitudes(random, shape, correlation) ** 2).sum(axis=0))


def correlated_amplitudes(
    random: np.random.RandomState, shape: tuple[int, ...], correlation: float
) -> Floats:
    """The real and imaginary parts behind `correlated_fading`, on a further first axis."""
    parts = random.standard_normal((shape[-1], 2, *shape[:-1])) / np.sqrt(2)
    for index in range(1, shape[-1]):
        parts[index] = correlation * parts[index - 1] + np.sqrt(1 - correlation**2) * parts[index]
    return np.asarray(np.moveaxis(parts, 0, -1))


def mean_snr_in_cell(
    random: np.random.RandomState,
    distances: Floats,
    edge_snr_db: float,
    path_loss_exponent: float,
    shadowing_db: float,
) -> Floats:
    """In dB, after path loss and shadowing. Distances are shares of the cell's radius."""
    shadowing = shadowing_db * random.standard_normal(len(distances))
    path_gain_db = -path_loss_exponent * to_db(np.maximum(distances, _NEAREST))
    return np.asarray(edge_snr_db + path_gain_db + shadowing)


def points_in_disc(random: np.random.RandomState, count: int, radius: float) -> Floats:
    distances = radius * np.sqrt(random.random_sample(count))
    return offsets_at(random, distances)


def offsets_at(random: np.random.RandomState, distances: Floats) -> Floats:
    """Vectors of the given lengths in uniformly drawn directions."""
    angles = 2 * np.pi * random.random_sample(len(distances))
    offsets = np.empty((len(distances), 2))
    offsets[:, 0], offsets[:, 1] = distances * np.cos(angles), distances * np.sin(angles)
    return offsets


def on_grid(points: Floats, scale: float) -> Floats:
    """Round to about a millionth of `scale`: short files, and no last digit left to the CPU."""
    return points.round(6 - _decade(scale)) + 0.0


@lru_cache
def _decade(scale: float) -> int:
    return int(np.floor(np.log10(scale)))


def distances_between(sources: Floats, targets: Floats) -> Floats:
    """[source][target]."""
    return np.asarray(np.sqrt(squared_distances(sources, targets)))


def squared_distances(sources: Floats, targets: Floats) -> Floats:
    columns = np.ascontiguousarray(targets.T)  # NumPy's vector loops need contiguous rows
    squares = np.square(sources[:, :1] - columns[0])
    for axis in range(1, len(columns)):
        squares += np.square(sources[:, axis, None] - columns[axis])
    return np.asarray(squares)


def pairs_within(points: Floats, reach: float) -> Ints:
    """The sorted pairs of points at most `reach` apart, lower index first."""
    from scipy.spatial import KDTree

    tree = KDTree(points)
    require_at_most((tree.count_neighbors(tree, reach) - len(points)) / 2, CELLS, "pairs in range")
    return unordered(tree.query_pairs(reach, output_type="ndarray").astype(np.int64))
