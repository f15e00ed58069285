"""From an instance on which a solver fails to a smallest one on which it fails alike."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wsbench.adversary.trials import Judge, Trial
from wsbench.core.instance import Instance
from wsbench.core.run import Run
from wsbench.families import family_of


def shrinking(judge: Judge, failed: Trial) -> Iterator[Trial]:
    """Ever smaller failures. Without any one of its parts, the last no longer fails."""
    failure, instance = failed.failure, failed.instance
    # A time-out would be waited for at every step, and a smaller instance is quicker anyway.
    while failure and failure.status in ("invalid", "error") and failed.optimum is None:
        for smaller in _smaller(instance):
            run = judge.run(smaller, failure.seed)
            if _kind(run) == _kind(failure):
                instance = smaller
                yield Trial(smaller, [run])
                break
        else:
            return


def _smaller(instance: Instance) -> Iterator[Instance]:
    """Without half of its parts, then a quarter, and so on, as in delta debugging."""
    kinds = family_of(instance).parts(instance)
    size = max([2, *(kind.size for kind in kinds)])
    while size > 1:
        size = (size + 1) // 2
        for count, only, fewest in kinds:
            for first in range(0, count, size):
                kept = np.r_[0:first, min(first + size, count) : count]
                if len(kept) >= fewest:
                    yield replace(only(kept), origin=None)


def _kind(run: Run) -> tuple[str, str]:
    """Another exception is another mistake, such as one that only a tiny instance shows."""
    last_line = (run.message or "").strip().rpartition("\n")[2]
    return run.status, last_line.partition(":")[0] if "Traceback" in (run.message or "") else ""
