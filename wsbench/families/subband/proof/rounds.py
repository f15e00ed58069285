"""Column generation, and then a search over the columns of little regret.

Amounts below are in the mean weighted rate of a link. They affect only the speed.
"""

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.families.subband.instance import SubbandInstance
from wsbench.families.subband.proof import cover, pricing
from wsbench.families.subband.proof.columns import MOST_LINKS, Columns, Groups, distinct, joined
from wsbench.families.subband.proof.duals import Pool
from wsbench.families.subband.rates import rates_alone
from wsbench.solving.incumbent import Incumbent
from wsbench.solving.search import anneal

_SOFTNESS, _REACH, _FIRST_WIDTH = 0.03, 0.1, 0.1
_LOCAL_ROUNDS = 3  # that find new columns among the neighbours of the best, before any listing
_POOLED = 150  # columns that a group adds to the pool in a round
_ROOM = 200_000  # listed sets of one group
_NODES, _COLUMNS = 10_000, 10**6  # of work between two looks at the clock
_MOST_NEIGHBOURS = 200_000


def close_gap(incumbent: Incumbent[SubbandInstance]) -> None:
    if 0 < len(incumbent.best) <= MOST_LINKS and not incumbent.finished:
        _Proof(incumbent).run()


class _Proof:
    def __init__(self, incumbent: Incumbent[SubbandInstance]) -> None:
        self.incumbent, network = incumbent, incumbent.instance.network
        self.groups = Groups(network)
        self.bands = [pricing.band_of(self.groups, one) for one in range(len(self.groups.bands))]
        self.alone = float(rates_alone(network).sum())
        self.unit = (incumbent.value or self.alone) / len(network.weights)
        self.duals = np.full(len(network.weights), 0.6 * self.unit)
        self.softness = _SOFTNESS * self.unit
        self.next_search = 0.25  # seconds
        self.pool = self._first_pool()

    @property
    def rounding(self) -> float:
        """More than the error of any sum of profits."""
        return 1e-11 * (self.alone + float(np.abs(self.duals).sum()))

    def run(self) -> None:
        incumbent, width = self.incumbent, _FIRST_WIDTH * self.unit
        width = min(width, max(self.pool.estimate(self.duals) - incumbent.value, width / 5))
        while not incumbent.finished:
            lists, highest, listed_width = self._listed(width + self.rounding)
            if len(lists) < len(self.bands):
                return
            bound = float(self.duals.sum() + self.groups.counts @ highest + self.rounding)
            incumbent.tighten(bound)
            if incumbent.finished:
                return
            self._pool(self.pool.columns, *map(self._most_profitable, lists))
            gap = bound - incumbent.value
            self.softness = min(self.softness, 0.15 * gap / incumbent.best.shape[1])
            better = self._better_duals()
            hope = bound - self.pool.estimate(better)
            if listed_width >= gap or hope < gap / 4:
                self._cover(joined(self.groups.silence, *lists), highest, bound, listed_width)
                if listed_width < width and hope <= gap / 50:
                    return  # neither a longer list nor a lower bound can be had
                width = min(1.6 * width, bound - incumbent.value)
            if hope > gap / 50:
                self.duals = better
                needed = self.pool.estimate(better) - incumbent.value + hope / 10
                width = min(width, max(needed, width / 5))

    def _search_again(self) -> None:
        """A hard case gets a share of its time for ever longer searches."""
        if (elapsed := self.incumbent.budget.elapsed()) > self.next_search:
            anneal(self.incumbent, seconds=elapsed / 3, seed=int(1000 * self.next_search))
            self.next_search = 2 * elapsed

    def _pool(self, *parts: Columns) -> None:
        self.pool = Pool(distinct(joined(*parts)), self.groups.counts)

    def _better_duals(self) -> Floats:
        return self.pool.best_duals(self.duals, self.softness, _REACH * self.unit)

    def _most_profitable(self, columns: Columns) -> Columns:
        return columns.at(np.argsort(columns.members() @ self.duals - columns.values)[:_POOLED])

    def _first_pool(self) -> Pool:
        """The best schedule's columns, and good ones near them. It also sets the dual variables."""
        groups, levels = self.groups, self.groups.levels_of(self.incumbent.best)
        own = [groups.columns(group, levels[bands]) for group, bands in enumerate(groups.bands)]
        self._pool(groups.silence, *own, *map(self._neighbours, own))
        self.duals = self.pool.best_duals(self.duals, 0.1 * self.unit, self.unit)
        for _ in range(_LOCAL_ROUNDS):
            self.duals, known = self._better_duals(), self.pool.columns
            if self.incumbent.finished:
                break
            best = [self._most_profitable(known.at(known.groups == one)) for one in range(len(own))]
            near = [self._most_profitable(self._neighbours(one.at(slice(3)))) for one in best]
            self._pool(groups.silence, *own, *best, *near)
        self.duals = self._better_duals()
        return self.pool

    def _neighbours(self, columns: Columns) -> Columns:
        """Each column with one link out, or one option in, or both."""
        band, levels = self.bands[columns.groups[0]], columns.levels
        rows, links = levels.nonzero()
        fewer = levels[rows]
        fewer[np.arange(len(rows)), links] = 0
        bases = np.concatenate([levels, fewer[~band.tied[links]]])
        options = np.arange(len(band.links))[
            :: 1 + len(bases) * len(band.links) // _MOST_NEIGHBOURS
        ]
        more = np.repeat(bases[:, None], len(options), axis=1)
        more[:, np.arange(len(options)), band.links[options]] = band.levels[options]
        every = np.concatenate([bases, more.reshape(-1, levels.shape[1])])
        return self.groups.columns(columns.groups[0], every)

    def _listed(self, width: float) -> tuple[list[Columns], Floats, float]:
        """Each group's columns within a width of its highest profit; these profits; that width.

        The width shrinks if the columns are too many. Groups are missing if the time ran out.
        """
        highest, lists = self.pool.profits(self.duals)[1], list[Columns]()
        for group, band in enumerate(self.bands):
            search = pricing.new_search(band, _ROOM)
            progress = pricing.Progress(0, 0, highest[group], 0)
            while progress.depth >= 0:
                self._search_again()
                if self.incumbent.finished:
                    return lists, highest, width
                progress = pricing.advance(band, search, self.duals, width, progress, _NODES)
                if progress.found == _ROOM:
                    progress, width = pricing.make_room(search, progress, width)
            highest[group] = progress.highest
            is_near = search.found_profits[: progress.found] >= progress.highest - width
            levels = search.found_levels[: progress.found][is_near]
            lists.append(distinct(self.groups.columns(group, levels)))
        return lists, highest, width

    def _cover(self, columns: Columns, highest: Floats, bound: float, width: float) -> None:
        """Try all schedules made of the columns. Any other is at least `width` under the bound."""
        incumbent = self.incumbent
        regrets = highest[columns.groups] - (columns.values - columns.members() @ self.duals)
        columns, regrets = columns.at(regrets.argsort()), np.sort(regrets)
        state = cover.new_cover(columns, regrets, self.groups.counts)
        progress = cover.Progress(0, incumbent.value, 0)
        while progress.depth >= 0 and not incumbent.finished:
            before = progress.value
            progress = cover.advance(state, bound, width, progress, _COLUMNS)
            if progress.value > before:
                incumbent.offer(self.groups.plan_of(columns.at(state.best[state.best >= 0])))
            self._search_again()
            progress = progress._replace(value=max(progress.value, incumbent.value))
        if progress.depth < 0:
            incumbent.tighten(max(bound - width + self.rounding, incumbent.target))
