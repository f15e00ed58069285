"""A tight bound for relay networks, by Lagrangian relaxation.

Each constraint on what a link sends gets a dual variable, here called its price. The problem then
falls apart into one maximum-weight independent set per block. Any prices give a valid bound, and
column generation finds the best ones.
"""

import time
from dataclasses import dataclass

import numpy as np

from wsbench.core.arrays import Flags, Floats, Words
from wsbench.core.jit import kernel
from wsbench.families.relay.instance import RelayInstance
from wsbench.families.relay.model import Service
from wsbench.graphs.bitsets import assign, discard, packed, unpacked
from wsbench.graphs.independent_set import Tree, begin, new_tree, resume, upper_bound
from wsbench.optimize.linear import LinearProgram
from wsbench.optimize.model import ModelBuilder

_NODES = 20_000  # for one independent set; past them its own bound stands in
_SMOOTHING = 0.6  # the pull of the best prices on the LP's, which by themselves swing wildly
_ROUNDING = 1 + 1e-12


@dataclass(frozen=True)
class Prices:
    bound: float
    rows: Floats  # the price of each service row
    weights: Floats  # [block][link]: what the pair earns at these prices
    block_bounds: Floats
    best_sets: Flags  # [block][link]


class Pricer:
    def __init__(self, instance: RelayInstance, service: Service, deadline: float) -> None:
        self.instance, self.service, self.deadline = instance, service, deadline
        self.links, self.blocks = instance.rates.shape
        self.everyone = packed(np.ones((1, self.links), np.bool_))[0]
        self.tree = new_tree(self.links)
        self.first_rows = np.searchsorted(service.links, np.arange(self.links))
        self.first_prices = np.zeros(len(service.links))
        self.first_prices[self.first_rows] = 0.7 * instance.queues
        self.stride = max(1, 20_000 // self.links**2)  # blocks between looks at the clock

    def link_prices(self, rows: Floats) -> Floats:
        return np.add.reduceat(rows, self.first_rows)

    def at(self, rows: Floats) -> Prices | None:
        """The bound at these prices; None if time runs out."""
        queues, service = self.instance.queues, self.service
        weights = np.add.reduceat(rows[:, None] * service.worth, self.first_rows).T.copy()
        bounds, sets = np.empty(self.blocks), np.empty((self.blocks, len(self.everyone)), np.uint64)
        for first in range(0, self.blocks, self.stride):
            if time.perf_counter() > self.deadline:
                return None
            part = slice(first, first + self.stride)
            graph = self.instance.adjacent, self.everyone, self.tree
            _best_sets(*graph, weights[part], bounds[part], sets[part])
        most = np.minimum(queues, self.instance.rates.sum(axis=1))
        unpriced = np.maximum(queues - self.link_prices(rows), 0) @ most
        bound = (rows @ service.offsets + unpriced + bounds.sum()) * _ROUNDING
        return Prices(float(bound), rows, weights, bounds, unpacked(sets, self.links))

    def regrets(self, prices: Prices) -> Floats | None:
        """[link][block]: a schedule with that pair is worth at least this much below the bound."""
        with_pair = np.empty((self.blocks, self.links))
        for block in range(self.blocks):
            if time.perf_counter() > self.deadline:
                return None
            graph = self.instance.adjacent, self.everyone, self.tree
            _best_with_each(*graph, prices.weights[block], with_pair[block])
        return np.asarray(np.maximum(prices.block_bounds[:, None] - with_pair, 0).T)

    def best_prices(self, plan: Flags, good_enough: float) -> Prices | None:
        """Stop at a bound of `good_enough`, at the deadline, or when no set is worth adding."""
        master = _Master(self.instance, self.service)
        master.add(plan.T)
        best = trial = self.at(self.first_prices)
        while best and trial and best.bound > good_enough:
            master.add(trial.best_sets)
            if not (solved := master.solve(self.deadline - time.perf_counter())):
                break
            value, rows = solved
            if best.bound <= value * (1 + 2e-6):
                break
            for pull in (_SMOOTHING, 0.0):
                if not (trial := self.at(pull * best.rows + (1 - pull) * rows)):
                    break
                best = trial if trial.bound < best.bound else best
                if master.lacks_any(trial.best_sets):
                    break
            else:
                break
        return best


class _Master:
    """The LP that mixes, for each block, the independent sets found so far."""

    def __init__(self, instance: RelayInstance, service: Service) -> None:
        # Amounts are shares of the queue and gains shares of the largest, to suit the tolerances.
        queues, blocks = instance.queues, instance.rates.shape[1]
        self.unit = queues.max() ** 2
        self.sizes = np.where(queues > 0, queues, 1.0)[service.links]
        self.row_links, self.worth = service.links, (service.worth / self.sizes[:, None]).T
        builder = ModelBuilder()
        most = np.minimum(instance.rates.sum(axis=1) / np.where(queues > 0, queues, np.inf), 1)
        sent = builder.variables(queues >= 0, gains=queues**2 / self.unit, upper=most)
        builder.add_rows(service.offsets / self.sizes, (sent[service.links], 1.0))
        builder.add_rows(1.0, (builder.variables(np.ones(blocks, np.bool_)), 1.0))  # idle blocks
        self.program = LinearProgram(builder.build())
        self.known: set[tuple[int, bytes]] = set()

    def lacks_any(self, sets: Flags) -> bool:
        return any((block, links.tobytes()) not in self.known for block, links in enumerate(sets))

    def add(self, sets: Flags) -> None:
        for block, links in enumerate(sets):
            if (key := (block, links.tobytes())) not in self.known:
                self.known.add(key)
                rows = links[self.row_links].nonzero()[0]
                entries = zip(rows.tolist(), (-self.worth[block, rows]).tolist(), strict=True)
                self.program.add_column([*entries, (len(self.sizes) + block, 1.0)])

    def solve(self, seconds: float) -> tuple[float, Floats] | None:
        """The LP's value, and its prices for the service rows."""
        if not (vertex := self.program.solve(seconds)):
            return None
        rows = np.maximum(vertex.duals[: len(self.sizes)], 0) * self.unit / self.sizes
        return vertex.objective * self.unit, rows


@kernel
def _best_sets(
    adjacent: Words, everyone: Words, tree: Tree, weights: Floats, bounds: Floats, sets: Words
) -> None:
    for block in range(len(weights)):
        begin(adjacent, weights[block], everyone, 0.0, tree)
        resume(adjacent, weights[block], _NODES, tree)
        bounds[block] = upper_bound(tree)
        assign(sets[block], tree.best_set)


@kernel
def _best_with_each(
    adjacent: Words, everyone: Words, tree: Tree, weights: Floats, bounds: Floats
) -> None:
    compatible = np.empty(len(everyone), np.uint64)
    for link in range(len(weights)):
        for index in range(len(everyone)):
            compatible[index] = everyone[index] & ~adjacent[link, index]
        discard(compatible, link)
        begin(adjacent, weights, compatible, 0.0, tree)
        resume(adjacent, weights, _NODES // 20, tree)
        bounds[link] = weights[link] + upper_bound(tree)
