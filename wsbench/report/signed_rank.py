"""The p-value of Wilcoxon's signed-rank test, exact also when differences are of equal size.

With unit weights most differences are, and SciPy then falls back on a normal approximation that
can be wrong by a factor of two.
"""

import numpy as np

from wsbench.core.arrays import Floats, Ints

_SAME_SIZE = 1e-11  # differences of ratios that are closer than this differ only by rounding
_MOST_ADDITIONS = 1e9  # about a second; it takes more than 1,500 pairs of distinct sizes


def signed_rank_p_value(differences: Floats) -> float:
    """Two-sided: the chance that random signs give a sum of ranks at least this far from its mean.

    Equal sizes share their mean rank. The largest such group adds a binomial multiple of its rank,
    and the distribution of the other ranks' sum is built up one rank at a time.
    """
    from scipy.special import bdtr

    ordered = differences[np.argsort(np.abs(differences))]
    groups = np.cumsum(np.diff(np.abs(ordered), prepend=-1.0) > _SAME_SIZE) - 1
    counts = np.bincount(groups)
    group_ranks = 2 * np.cumsum(counts) - counts + 1  # doubled, so that they are whole
    ranks, largest = group_ranks[groups], int(counts.argmax())
    limit = int(min(ranks[ordered > 0].sum(), ranks[ordered < 0].sum()))
    if not (others := _distribution(ranks[groups != largest], limit)):
        return _normal_p_value(ranks, limit)
    sums, chances = others
    count = int(counts[largest])
    at_most = bdtr(np.arange(count + 1), count, 0.5)
    room = np.minimum((limit - sums) // group_ranks[largest], count)
    return min(1.0, 2 * float((chances * at_most[room]).sum()))


def _distribution(ranks: Ints, limit: int) -> tuple[Ints, Floats] | None:
    """Each sum up to `limit` of a random subset of the ranks, and its chance. None if too slow."""
    step = int(np.gcd.reduce(ranks)) or 1
    size = min(limit, int(ranks.sum())) // step + 1
    steps = ranks // step
    reaches = np.minimum(np.cumsum(steps) + 1, size)
    if reaches.sum() > _MOST_ADDITIONS:
        return None
    chances = np.zeros(size)
    chances[0] = 1.0
    for rank, reach in zip(steps.tolist(), reaches.tolist(), strict=True):
        chances[:reach] *= 0.5
        chances[rank:reach] += chances[: max(reach - rank, 0)]
    return step * np.arange(size), chances


def _normal_p_value(ranks: Ints, limit: int) -> float:
    """With this many ranks outside the largest group, the error is below 0.001."""
    from scipy.special import ndtr

    deviation = np.sqrt(np.square(ranks, dtype=np.float64).sum()) / 2
    return min(1.0, 2 * float(ndtr((limit + 1 - ranks.sum() / 2) / deviation)))
