"""A bound from overlapping windows of items, by Lagrangian decomposition.

Each item's weight is shared out among the windows that hold it. A feasible set is feasible in each
window too, so the windows' optima add up to a bound, whatever the shares. A proximal bundle method
moves the shares until the windows agree on the items that they have in common.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints


class Window(Protocol):
    def best_set(self, weights: Floats, deadline: float, forced: int | None = None) -> Flags | None:
        """The best feasible set, with the item `forced` if one is given; None if time runs out."""


WindowSolver = Callable[[Ints], Window]  # from its items, in order

_FIRST_TILE, _GROWTH = 30, 1.45  # items of a window without its margin; and of the next windows
_LEAST_SHARE = 0.04  # of an item's weight, for which a window takes it into its margin
_MOST_SPECTRAL = 400  # items that are split by an eigenvector even if they have positions
_KEPT_SETS, _INNER_STEPS = 60, 30  # of the bundle method
_TRIAL_PASSES, _SLOW = 6, 0.75  # windows grow when so many passes leave this share of the gap
_PATIENCE, _PROGRESS = 15, 5e-5  # passes in which the bound must fall by this share
_NEXT_COST = 40  # passes over these windows that cost as much as a useful number over the next


def sweep_order(coupling: Floats, items: Ints) -> Ints:
    """The items in a line on which strongly coupled ones lie close: by the Fiedler vector."""
    if len(items) < 3:
        return items
    ties = np.sqrt(coupling[np.ix_(items, items)]) + 1e-6
    scale = ties.sum(axis=1) ** -0.5
    fiedler = np.linalg.eigh(scale[:, None] * ties * scale)[1][:, -2] * scale
    return np.asarray(items[fiedler.argsort(kind="stable")])


def tiles(coupling: Floats, places: Floats | None, items: Ints, count: int) -> Iterator[Ints]:
    """Split the items into `count` compact parts of equal size."""
    if count == 1:
        yield items
        return
    if places is not None and len(items) > _MOST_SPECTRAL:
        items = items[places[items, np.ptp(places[items], axis=0).argmax()].argsort(kind="stable")]
    else:
        items = sweep_order(coupling, items)
    cut = len(items) * (count // 2) // count
    yield from tiles(coupling, places, items[:cut], count // 2)
    yield from tiles(coupling, places, items[cut:], count - count // 2)


class Windows:
    """One cover of the items by windows. The arrays are [window][place], padded with a dummy."""

    def __init__(
        self, coupling: Floats, parts: list[Ints], weights: Floats, solver: WindowSolver
    ) -> None:
        self.count = count = len(weights)
        shares = np.array([coupling[part].sum(axis=0) for part in parts]) ** 2
        shares /= shares.sum(axis=0) + 1e-300
        members = []
        for own, part in zip(shares, parts, strict=True):
            own[part] = np.maximum(own[part], _LEAST_SHARE)
            rank = own + np.isin(np.arange(count), part)
            nearest = (-rank).argsort(kind="stable")[: 2 * len(part)]
            members.append(sweep_order(coupling, nearest[own[nearest] >= _LEAST_SHARE]))
        self.solvers = [(solver(items), len(items)) for items in members]
        self.items = np.full((len(parts), max(map(len, members))), count)
        for row, items in zip(self.items, members, strict=True):
            row[: len(items)] = items
        self.weights = np.append(weights, 0.0)[self.items]
        self.copies = self._totals(np.ones(self.items.shape))
        padded = np.pad(shares, ((0, 0), (0, 1)), constant_values=1)
        self.shares = self.best_shares = self._whole(np.take_along_axis(padded, self.items, 1))
        self.sets = np.empty((len(parts), 0, self.items.shape[1]))  # [window][pass][place]
        self.mixture = np.zeros(self.items.shape)  # of each window's sets
        self.optima = np.zeros(len(parts))  # of each window, at the best shares
        self.stride, self.bounds, self.pass_seconds = 0.4, [math.inf], 0.0

    @property
    def bound(self) -> float:
        return self.bounds[-1]

    @property
    def favourites(self) -> Ints:
        """The items that the windows chose for most of their weight: a nearly feasible set."""
        votes = np.bincount(self.items.ravel(), (self.sets[:, -1] * self.best_shares).ravel())
        return np.flatnonzero(votes > 0.5)

    @property
    def stalled(self) -> bool:
        history = self.bounds[-_PATIENCE - 1 :]
        return history[-1] > (1 - _PROGRESS) * history[0]

    def improve(self, deadline: float) -> bool:
        """Solve every window once, and move the shares. Say whether the time sufficed."""
        began = time.perf_counter()
        weights, found = self.shares * self.weights, np.zeros(self.items.shape)
        for row, own, (solver, size) in zip(found, weights, self.solvers, strict=True):
            if (chosen := solver.best_set(own[:size], deadline)) is None:
                return False
            row[:size] = chosen
        bound = float((found * weights).sum()) * (1 + 1e-11)
        if better := bound < self.bounds[-1]:
            self.best_shares, self.optima = self.shares, (found * weights).sum(axis=1)
        self.stride *= 1.1 if better else 0.9
        self.bounds.append(min(bound, self.bounds[-1]))
        self.sets = np.concatenate([self.sets[:, -_KEPT_SETS:], found[:, None]], axis=1)
        self.pass_seconds = time.perf_counter() - began
        self._move_shares()
        return True

    def slow(self, known: float) -> bool:
        """Whether the last passes have closed little of the gap to a known value."""
        gaps = [bound - known for bound in self.bounds[-_TRIAL_PASSES - 1 :]]
        return gaps[-1] >= _SLOW * gaps[0]

    def hopeless(self, known: float, deadline: float) -> list[int]:
        """Items that are in no set worth `known`: forcing one in takes the bound below that."""
        weights, gap = self.best_shares * self.weights, self.bound - known
        found: list[int] = []
        seen = (self.sets * (self.sets @ weights[:, :, None])).max(axis=1)  # with each item
        at_most = self.optima[:, None] - seen
        totals = np.bincount(self.items.ravel(), at_most.ravel())[: self.count]
        for item in np.flatnonzero(totals > gap).tolist():
            loss, possible = 0.0, totals[item]
            for window, place in np.argwhere(self.items == item).tolist():
                solver, size = self.solvers[window]
                if (chosen := solver.best_set(weights[window, :size], deadline, place)) is None:
                    return found
                loss += self.optima[window] - weights[window, :size] @ chosen
                possible -= at_most[window, place]
                if loss > gap:
                    found.append(item)
                if loss > gap or loss + possible <= gap:
                    break
        return found

    def _move_shares(self) -> None:
        """Frank-Wolfe steps toward the best shares near the last, judged by the sets seen."""
        windows = np.arange(len(self.items))
        for turn in range(_INNER_STEPS):
            values = self.sets @ (self.shares * self.weights)[:, :, None]
            best = self.sets[windows, values[:, :, 0].argmax(axis=1)]
            self.mixture += 2 / (turn + 4) * (best - self.mixture)
            excess = self.mixture - self._totals(self.mixture) / self.copies
            self.shares = self._whole(np.maximum(self.best_shares - self.stride * excess, 0))

    def _totals(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.items.ravel(), values.ravel())[self.items])

    def _whole(self, shares: Floats) -> Floats:
        """Scaled so that each item's shares add up to 1."""
        return shares / self._totals(shares)


def window_passes(
    coupling: Floats,
    places: Floats | None,
    weights: Floats,
    solver: WindowSolver,
    known: float,
    deadline: float,
) -> Iterator[Windows]:
    """The windows after each pass. They grow whenever they gain slowly and the time allows.

    `coupling[i][j]` says from 0 to 1 how much two items hinder each other. It only shapes the
    windows, as do the items' positions `places`. `known` is the value of some feasible set.
    """
    everything = np.arange(len(weights))

    def cover(count: int) -> Windows:
        return Windows(coupling, list(tiles(coupling, places, everything, count)), weights, solver)

    count, growing = math.ceil(len(weights) / _FIRST_TILE), True
    windows = cover(count)
    while windows.improve(deadline):
        yield windows
        now = time.perf_counter()
        if count == 1 or (windows.stalled and not growing):
            return
        if growing and windows.slow(known):
            growing = windows.pass_seconds * _NEXT_COST < deadline - now
            if growing:
                fewer = min(count - 1, round(count / _GROWTH))
                larger = cover(fewer)
                if growing := larger.improve(now + (deadline - now) / (8 if fewer > 1 else 2)):
                    windows, count = larger, fewer
                    yield windows
                    if count == 1:
                        return
