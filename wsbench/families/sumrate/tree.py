"""Branch and bound that takes the nodes of highest bound first, in batches.

A node is a row of an array, and stands for a set of schedules. What the rows mean, and how one is
bounded and split, is up to the `Branching`.
"""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import TOLERANCE, Floats

_MOST_BYTES = 48 * 2**20  # of waiting nodes
_DEEPENING_PASSES = 4


class Nodes(NamedTuple):
    rows: NDArray[Any]
    bounds: Floats

    def at(self, which: Any) -> "Nodes":
        return Nodes(self.rows[which], self.bounds[which])


class Branching(NamedTuple):
    root: NDArray[Any]
    # (rows, bounds, value to beat) -> children's rows and bounds, and a better plan or no entries
    split: Callable[[NDArray[Any], Floats, float], tuple[NDArray[Any], Floats, Floats]]
    improve: Callable[[Floats], tuple[Floats, float]]  # a plan at least as good, and its value
    batch: int  # nodes that take a few milliseconds


def _joined(parts: list[Nodes]) -> Nodes:
    if len(parts) == 1:
        return parts[0]
    return Nodes(*map(np.concatenate, zip(*parts, strict=True)))


class Tree:
    """A search that can be paused. `bound` is valid at every pause."""

    def __init__(
        self, branching: Branching, plan: Floats, bound: float, memory_share: float = 1
    ) -> None:
        self.branching = branching
        self._most_bytes = _MOST_BYTES * memory_share
        self.plan, self.value = branching.improve(plan)
        self.visited = 0
        self._waiting = [Nodes(branching.root[None], np.array([bound]))]
        self._stack: list[Nodes] = []  # the wave: these nodes are split until all are under...
        self._cutoff = -math.inf  # ...this bound
        self._stride = 0.0  # by which the cutoff falls once memory is full
        self._forgetting = False

    @property
    def target(self) -> float:
        """Nodes whose bound is no higher are closed."""
        return self.value * (1 + TOLERANCE / 2)

    @property
    def bound(self) -> float:
        highest = (float(nodes.bounds.max(initial=0)) for nodes in self._waiting + self._stack)
        return max(self.target, max(highest, default=0.0))

    @property
    def finished(self) -> bool:
        return not self._waiting and not self._stack

    def offer(self, plan: Floats) -> None:
        plan, value = self.branching.improve(plan)
        if value > self.value:
            self.plan, self.value = plan, value

    def grow(self, seconds: float, threads: int = 1, nodes: float = math.inf) -> None:
        deadline, last = time.perf_counter() + seconds, self.visited + nodes
        with ThreadPoolExecutor(threads) as pool:
            while not self.finished and self.visited < last and time.perf_counter() < deadline:
                if not self._stack:
                    self._begin_wave(threads * self.branching.batch)
                if self._stack:
                    self._split(self._pop(threads * self.branching.batch), pool, threads)

    def _begin_wave(self, least: int) -> None:
        """Choose the next cutoff, and put the waiting nodes above it on the stack."""
        waiting = _joined(self._waiting)
        bounds = waiting.bounds
        self._forgetting = waiting.rows.nbytes + bounds.nbytes > self._most_bytes
        if self._forgetting:
            # No room for more: search under the nodes, keep only their lower bound, and repeat.
            self._stride = self._stride or (bounds.max() - self.target) / _DEEPENING_PASSES
            self._cutoff = bounds.max() - 1.001 * self._stride
            self._forgetting = self._cutoff > self.target
        elif len(bounds) > least:
            rank = len(bounds) - max(least, len(bounds) // 3)
            self._cutoff = np.nextafter(np.partition(bounds, rank)[rank], -math.inf)
        else:
            self._cutoff = math.inf  # one batch holds them all
            self._waiting, self._stack = [], [waiting]
            return
        self._waiting = []
        self._sort(waiting)
        if self._forgetting:
            self._waiting = [Nodes(waiting.rows, np.minimum(bounds, self._cutoff))]

    def _sort(self, nodes: Nodes) -> None:
        is_open, is_high = nodes.bounds > self.target, nodes.bounds > self._cutoff
        if (chosen := is_open & is_high).any():
            self._stack.append(nodes.at(chosen))
        if not self._forgetting and (chosen := is_open & ~is_high).any():
            self._waiting.append(nodes.at(chosen))

    def _pop(self, count: int) -> Nodes:
        parts = []
        while count and self._stack:
            nodes = self._stack.pop()
            if len(nodes.bounds) > count:
                self._stack.append(nodes.at(slice(-count)))
                nodes = nodes.at(slice(-count, None))
            parts.append(nodes)
            count -= len(nodes.bounds)
        return _joined(parts)

    def _split(self, nodes: Nodes, pool: ThreadPoolExecutor, threads: int) -> None:
        count = len(nodes.bounds)
        self.visited += count
        threads = min(threads, 1 + 8 * count // self.branching.batch, count)
        shares = [nodes.at(np.s_[first::threads]) for first in range(threads)]
        jobs = [(rows.copy(), bounds.copy(), self.target) for rows, bounds in shares]
        others = [pool.submit(self.branching.split, *job) for job in jobs[1:]]
        for rows, bounds, plan in [self.branching.split(*jobs[0]), *(j.result() for j in others)]:
            if len(plan):
                self.offer(plan)
            self._sort(Nodes(rows, bounds))
