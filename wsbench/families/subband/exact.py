"""The stages of `exact`."""

import numpy as np

from wsbench.core.solver import Budget
from wsbench.families.subband.instance import SubbandInstance, part_of
from wsbench.families.subband.proof.columns import MOST_LINKS
from wsbench.families.subband.proof.rounds import close_gap
from wsbench.interference.parts import partition
from wsbench.solving.exact import searching
from wsbench.solving.incumbent import Incumbent

_EASY_LINKS_PER_BAND = 8  # with more, a band has too many good sets of links to list them


def _search(incumbent: Incumbent[SubbandInstance]) -> None:
    searching(250 * incumbent.best.size)(incumbent)


def _bound_by_parts(incumbent: Incumbent[SubbandInstance]) -> None:
    """Ignoring the interference between parts only raises the optimum."""
    instance, (links, bands) = incumbent.instance, incumbent.best.shape
    if links <= min(MOST_LINKS, _EASY_LINKS_PER_BAND * bands):
        return
    harm = np.log1p(instance.inr.mean(axis=0), dtype=np.float32)
    count = -(-links // min(MOST_LINKS // 2, _EASY_LINKS_PER_BAND * bands // 2))
    while count > 1 and links <= count * MOST_LINKS and not incumbent.finished:
        seconds, bound = incumbent.budget.remaining() / 3, 0.0
        for part in partition((harm + harm.T) ** 2 + np.float32(1e-9), count):
            budget = Budget(given_limit=min(seconds / count, incumbent.budget.remaining()))
            own = Incumbent(part_of(instance, part), incumbent.methods, budget)
            own.begin()
            _search(own)
            close_gap(own)
            bound += own.bound
        incumbent.tighten(bound)
        count = 2 * count // 3


STAGES = (_search, _bound_by_parts, close_gap)
