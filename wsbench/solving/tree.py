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
_FIRST_BATCHES = 20  # before the first wave
_GROWTH, _REPEATED_GROWTH = 0.3, 2.0  # waves that repeat their work must grow quickly


class Nodes(NamedTuple):
    rows: NDArray[Any]
    bounds: Floats

    def at(self, which: Any) -> "Nodes":
        return Nodes(self.rows[which], self.bounds[which])


class Branching(NamedTuple):
    roots: NDArray[Any]  # rows that together hold an optimum
    # (rows, bounds, value to beat) -> children's rows and bounds, and a better plan or no entries
    split: Callable[[NDArray[Any], Floats, float], tuple[NDArray[Any], Floats, Floats]]
    improve: Callable[[Floats], tuple[Floats, float]]  # a plan at least as good, and its value
    batch: int  # nodes that take a few milliseconds
    tolerance: float = TOLERANCE  # the relative gap that counts as optimal


def _joined(parts: list[Nodes]) -> Nodes:
    if len(parts) == 1:
        return parts[0]
    return Nodes(*map(np.concatenate, zip(*parts, strict=True)))


class Tree:
    """A search that can be paused. `bound` is valid at every pause.

    It works in waves. A wave splits nodes, depth first, until no bound is above its cutoff. The
    nodes under the cutoff wait for a later wave. Once they fill the memory, a wave forgets the
    nodes that it makes, and only lowers the bounds of those that it began with.
    """

    def __init__(
        self, branching: Branching, plan: Floats, bound: float, memory_share: float = 1
    ) -> None:
        self.branching = branching
        self.plan, self.value = branching.improve(plan)
        self.visited = 0
        self._most_bytes = _MOST_BYTES * memory_share
        self._waiting = [Nodes(branching.roots.copy(), np.full(len(branching.roots), bound))]
        self._stack: list[Nodes] = []  # of the wave
        self._cutoff = math.inf
        self._stride = 0.0  # from the highest bound down to the cutoff
        self._earlier_visits = 0  # before the wave
        self._forgetting = False

    @property
    def target(self) -> float:
        """Nodes whose bound is no higher are closed."""
        return self.value * (1 + self.branching.tolerance / 2)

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
        batch = threads * self.branching.batch
        with ThreadPoolExecutor(threads) as pool:
            while not self.finished and self.visited < last and time.perf_counter() < deadline:
                overgrown = self.visited > 2 * self._earlier_visits and not self._forgetting
                if not self._stack or overgrown:
                    self._begin_wave(batch)
                if self._stack:
                    self._split(self._pop(batch), pool, threads)

    def _begin_wave(self, batch: int) -> None:
        nodes = _joined(self._waiting + self._stack)
        self._waiting, self._stack = [], []
        is_full = nodes.rows.nbytes + nodes.bounds.nbytes > self._most_bytes
        if is_full or self.visited > _FIRST_BATCHES * batch:
            highest = float(nodes.bounds.max())
            self._adapt_stride(highest, _REPEATED_GROWTH if is_full else _GROWTH)
            self._cutoff = highest - self._stride
            self._forgetting = is_full
            self._sort(nodes)
            if is_full and self._cutoff > self.target:
                self._waiting = [Nodes(nodes.rows, np.minimum(nodes.bounds, self._cutoff))]
        else:
            # A small tree would give a wave only small batches, so split its best nodes once.
            self._cutoff, self._forgetting = math.inf, False
            if len(nodes.bounds) > batch:
                order = nodes.bounds.argpartition(-batch)
                self._sort(nodes.at(order[:-batch]))
                nodes = nodes.at(order[-batch:])
            self._stack = [nodes]
        self._earlier_visits = self.visited

    def _adapt_stride(self, highest: float, growth: float) -> None:
        """Steer toward waves that visit `growth` times as many nodes as all before them."""
        visits = self.visited - self._earlier_visits
        self._stride *= min(max(growth * self._earlier_visits / max(visits, 1), 0.6), 2.0)
        self._stride = max(self._stride, 0.01 * (highest - self.target), TOLERANCE * highest)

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
