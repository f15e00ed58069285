"""Branch and bound on a problem's own `bound`; without one, enumeration."""

import heapq
import itertools
import math
import time

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.errors import ProblemError, quoted
from wsbench.problems.space import NOTHING, Best, Space

_MOST_TRIED = 12  # entries on which a split is tried, in one box
_MOST_WAITING = 2**24  # entries of the waiting boxes; past this, the search goes depth first
Box = tuple[float, Floats, Floats]  # its bound, and its two corners


def wrong_bound(space: Space, bound: float, point: Floats, score: float) -> ProblemError:
    said = "raised Infeasible" if bound == NOTHING else f"returned {abs(bound)}"
    return space.definition.fault(
        f"bound is wrong on {space.instance.name}: it {said} for a box that holds the schedule "
        f"{quoted(space.array(point).tolist())}, whose {space.definition.objective} is "
        f"{abs(score)}. `wsbench check` finds a small example"
    )


class Tree:
    def __init__(self, best: Best) -> None:
        self.best, self.space = best, best.space
        self._closed = NOTHING  # the highest bound of a box that was given up
        self._gains = np.full(len(best.space.low), math.inf)  # of the last splits on each entry
        self._order = itertools.count()

    def search(self, root: float, deadline: float, until_feasible: bool = False) -> float:
        """Gives a bound on the score. The box with the highest bound comes first."""
        space, best = self.space, self.best
        waiting: list[tuple[float, int, Floats, Floats]] = []
        diving: list[Box] = [(root, space.low, space.high)]
        while (waiting or diving) and time.perf_counter() < deadline:
            if diving:
                bound, low, high = diving.pop()
            else:
                negated, _, low, high = heapq.heappop(waiting)
                bound = -negated
            if not self._is_open(bound):
                continue
            children = sorted(self._split(bound, low, high), key=lambda box: box[0])
            is_full = len(waiting) * (len(low) + 32) > _MOST_WAITING
            if is_full or not space.has_bound or (best.point is None and not space.is_continuous):
                diving += children
            else:
                for child, *corners in children:
                    heapq.heappush(waiting, (-child, -next(self._order), corners[0], corners[1]))
            if until_feasible and best.point is not None:
                break
        left = [*(box[0] for box in diving), *(-box[0] for box in waiting[:1])]
        return max(self._closed, best.score, *left)

    def _is_open(self, bound: float) -> bool:
        if bound <= self.best.enough:
            self._closed = max(self._closed, bound)
        return bound > self.best.enough

    def _split(self, bound: float, low: Floats, high: Floats) -> list[Box]:
        """Tries several entries. A half that cannot hold a better point is cut off at once."""
        space = self.space
        free = np.flatnonzero(high - low > (1e-12 * np.abs(high) if space.is_continuous else 0))
        if space.is_continuous or not len(free):
            self._visit(np.where(low == space.low, low, (low + high) / 2), bound)
        if not len(free):
            self._closed = max(self._closed, bound) if space.is_continuous else self._closed
            return []
        if not space.has_bound:
            return [half for half in self._halves(bound, low, high, free[0]) if half[0] > NOTHING]
        # A bound may be flat until a box is small. Then the widest entry is split.
        widths = (high - low)[free] / (space.high - space.low)[free]
        tried = np.lexsort((-widths, -self._gains[free]))[:_MOST_TRIED]
        chosen, most, was_cut = list[Box](), (-1.0, 0.0), False
        for at, width in zip(free[tried].tolist(), widths[tried].tolist(), strict=True):
            halves = self._halves(bound, low, high, at)
            gain = math.prod(_fall(bound, half[0]) for half in halves)
            self._gains[at] = gain if math.isinf(self._gains[at]) else (gain + self._gains[at]) / 2
            kept = [half for half in halves if self._is_open(half[0])]
            if not kept:
                return []
            if len(kept) == 1:
                (bound, low, high), was_cut = kept[0], True
            elif (gain, width) > most:
                chosen, most = kept, (gain, width)
        if not was_cut:
            return chosen
        return [(bound, low, high)]

    def _halves(self, bound: float, low: Floats, high: Floats, at: int) -> list[Box]:
        middle = (low[at] + high[at]) / 2
        lower_top, upper_foot = high.copy(), low.copy()
        lower_top[at] = middle if self.space.is_continuous else math.floor(middle)
        upper_foot[at] = middle if self.space.is_continuous else math.floor(middle) + 1
        return [
            (min(bound, self.space.bound(*corners)), *corners)
            for corners in ((low, lower_top), (upper_foot, high))
        ]

    def _visit(self, point: Floats, bound: float) -> None:
        if self.space.beats(score := self.best.offer(point), bound):
            raise wrong_bound(self.space, bound, point, score)


def _fall(bound: float, child: float) -> float:
    """As a share, and never quite 0, so that a product of two still tells them apart."""
    if math.isinf(bound) or math.isinf(child):
        return 1.0 if child < bound else 1e-3
    return 1e-3 + (bound - child) / (max(abs(bound), abs(child)) or 1.0)
