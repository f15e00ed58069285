"""The stage that bounds a large instance by its linear relaxation with clique constraints."""

import math
import time
from typing import Any

import numpy as np

from wsbench.core.arrays import read_only
from wsbench.graphs.adjacency import neighbours_from_edges
from wsbench.graphs.violated_cliques import CliqueSeparator
from wsbench.optimize.first_order import Estimate, Separator, estimates
from wsbench.optimize.model import Model, ModelBuilder
from wsbench.solving.incumbent import Incumbent

_ENTRIES_PER_SECOND = 3e6  # of a model whose first round ends in time
_ROUNDS, _PROGRESS = 5, 0.005  # so many rounds must close this share of the gap


def load_kernels(incumbent: Incumbent[Any]) -> None:
    """A stage for the rehearsal, whose tiny instance would never reach `relax`."""
    if not incumbent.warming_up:
        return
    builder = ModelBuilder()
    edge = neighbours_from_edges(read_only(np.array([[0, 1]])), 2)
    separator = CliqueSeparator(edge, builder.variables(np.ones(2, np.bool_), gains=1.0))
    list(estimates(builder.build(), separator, math.inf))


def relax(
    incumbent: Incumbent[Any],
    model: Model,
    separate: Separator | None,
    seconds: float,
    fixed: float = 0.0,
) -> Estimate | None:
    """Tighten the bound until it stalls. `fixed` is the value of what the model leaves out."""
    if len(model.rows) + 20 * len(model.gains) > _ENTRIES_PER_SECOND * seconds:
        return None
    best, history = None, []
    for estimate in estimates(model, separate, time.perf_counter() + seconds):
        best = best if best and best.bound <= estimate.bound else estimate
        incumbent.tighten(fixed + best.bound)
        history.append(fixed + best.bound - incumbent.value)
        stalled = len(history) > 2 * _ROUNDS and history[-1] > (1 - _PROGRESS) * history[-_ROUNDS]
        if stalled or incumbent.finished:
            break
    incumbent.publish()
    return best
