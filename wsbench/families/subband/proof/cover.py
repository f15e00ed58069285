"""The best choice of columns that has each link once, by a depth-first search that can pause.

A column's regret is how far its profit is under the highest of its group. A schedule's value is
the Lagrangian bound less the regrets of its columns, so only choices of little regret can win.
A node branches on the columns of one link. Equal bands form one group, so no choice comes twice.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import TOLERANCE, Floats, Ints, Words
from wsbench.core.jit import kernel, routine, step, trailing_zeros
from wsbench.families.subband.proof.columns import Columns

_ONE = np.uint64(1)


class Cover(NamedTuple):
    # One entry per column, by rising regret:
    groups: Ints
    sets: Words
    values: Floats
    regrets: Floats
    # By depth, which is the number of columns chosen:
    chosen: Ints
    uncovered: Words
    spent: Floats  # the sum of the regrets
    usable: NDArray[np.int32]  # [depth][place]: the columns that still fit
    ends: Ints
    places: Ints  # the next column to try
    branch_sets: Words  # the link whose columns are tried, as a set
    # For the node at hand:
    vacancies: Ints  # by group: how many more columns it takes
    least_regrets: Floats  # by group
    link_columns: Ints  # by link: how many usable columns have it
    best: Ints  # the best choice, and -1 after it


class Progress(NamedTuple):
    depth: int  # -1 once the search is over
    value: float  # of the best choice, or the one to beat
    work: int  # columns looked at


def new_cover(columns: Columns, regrets: Floats, counts: Ints) -> Cover:
    """The columns must be sorted by regret."""
    links = columns.levels.shape[1]
    depths = min(links, int(counts.sum())) + 1
    cover = Cover(
        groups=columns.groups,
        sets=columns.sets,
        values=columns.values,
        regrets=regrets,
        chosen=np.zeros(depths, np.int64),
        uncovered=np.full(depths, 2**links - 1, np.uint64),
        spent=np.zeros(depths),
        usable=np.empty((depths, len(regrets)), np.int32),
        ends=np.zeros(depths, np.int64),
        places=np.zeros(depths, np.int64),
        branch_sets=np.zeros(depths, np.uint64),
        vacancies=counts.copy(),
        least_regrets=np.zeros(len(counts)),
        link_columns=np.zeros(links, np.int64),
        best=np.full(depths, -1, np.int64),
    )
    cover.usable[0], cover.ends[0] = np.arange(len(regrets)), len(regrets)
    return cover


@kernel
def advance(cover: Cover, bound: float, width: float, progress: Progress, work: int) -> Progress:
    """Look for better choices with a regret of at most `width`, for about `work` more columns."""
    return _descend(cover, bound, width, progress, work)


@routine
def _descend(cover: Cover, bound: float, width: float, progress: Progress, work: int) -> Progress:
    depth, value, done = progress
    last = done + work
    if done == 0:
        _choose_link(cover, 0, width)
    while depth >= 0 and done < last:
        most_regret = min(width, bound - value * (1 + TOLERANCE / 2))
        column = _next_column(cover, depth, most_regret - cover.spent[depth])
        done += 1
        if column < 0:
            depth -= 1
            if depth >= 0:
                cover.vacancies[cover.groups[cover.chosen[depth]]] += 1
            continue
        cover.chosen[depth] = column
        cover.vacancies[cover.groups[column]] -= 1
        depth += 1
        cover.uncovered[depth] = cover.uncovered[depth - 1] & ~cover.sets[column]
        cover.spent[depth] = cover.spent[depth - 1] + cover.regrets[column]
        if cover.uncovered[depth] == 0:
            value = _keep_if_better(cover, depth, value)
            cover.ends[depth] = cover.places[depth] = 0
        else:
            done += _list_usable(cover, depth, most_regret - cover.spent[depth])
            _choose_link(cover, depth, most_regret - cover.spent[depth])
    return Progress(depth, value, done)


@step
def _next_column(cover: Cover, depth: int, slack: float) -> int:
    for place in range(cover.places[depth], cover.ends[depth]):
        column = cover.usable[depth, place]
        if cover.regrets[column] > slack:
            break
        if cover.sets[column] & cover.branch_sets[depth]:
            cover.places[depth] = place + 1
            return int(column)
    return -1


@step
def _keep_if_better(cover: Cover, depth: int, value: float) -> float:
    total = 0.0
    for at in range(depth):
        total += cover.values[cover.chosen[at]]
    if total > value:
        for at in range(len(cover.best)):
            cover.best[at] = cover.chosen[at] if at < depth else -1
    return max(total, value)


@step
def _list_usable(cover: Cover, depth: int, slack: float) -> int:
    """Returns how many of the parent's columns it looked at."""
    covered, count, place = ~cover.uncovered[depth], 0, 0
    for place in range(cover.ends[depth - 1]):
        column = cover.usable[depth, count] = cover.usable[depth - 1, place]
        if cover.regrets[column] > slack:
            break
        if cover.sets[column] & covered == 0:
            count += cover.vacancies[cover.groups[column]] > 0
    cover.ends[depth] = count
    return place


@routine
def _choose_link(cover: Cover, depth: int, slack: float) -> None:
    """Branch on the link that has the fewest columns, after dropping those that cost too much."""
    for group in range(len(cover.vacancies)):
        cover.least_regrets[group] = math.inf
    for place in range(cover.ends[depth] - 1, -1, -1):
        column = cover.usable[depth, place]
        cover.least_regrets[cover.groups[column]] = cover.regrets[column]
    for group in range(len(cover.vacancies)):
        if cover.vacancies[group] > 0:
            slack -= cover.vacancies[group] * cover.least_regrets[group]
    for link in range(len(cover.link_columns)):
        cover.link_columns[link] = 0
    count = 0
    for place in range(cover.ends[depth]):
        column = cover.usable[depth, count] = cover.usable[depth, place]
        if cover.regrets[column] - cover.least_regrets[cover.groups[column]] <= slack:
            count += 1
            links = cover.sets[column]
            while links:
                cover.link_columns[trailing_zeros(links)] += 1
                links &= links - _ONE
    links, fewest = cover.uncovered[depth], count + 1
    while links:
        link = trailing_zeros(links)
        if cover.link_columns[link] < fewest:
            fewest, cover.branch_sets[depth] = cover.link_columns[link], _ONE << np.uint64(link)
        links &= links - _ONE
    cover.ends[depth], cover.places[depth] = count, 0
