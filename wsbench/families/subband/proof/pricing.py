"""Listing the most profitable sets of links on one band, by a depth-first search that can pause.

A set's profit is its weighted sum rate less the dual variables of its links. The search lists
every set whose profit is within `width` of the highest. An option is a link at one level. A node
has members, which are on, and candidates, which are the options that may still join them.

- Leaving a link out of a listed set gains at most `width`. So in such a set each link's rate is at
  least its dual variable less `width`, which caps the interference that the link can bear.
- A candidate earns at most its rate beside the members alone. A member's rate is convex in the
  interference, so its loss is at least the chord up to the most interference that it can get.
"""

import math
from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.core.jit import kernel, routine, step
from wsbench.families.subband.proof.columns import Groups, Levels
from wsbench.families.subband.rates import nats, nats_lost


class Band(NamedTuple):
    """The first four arrays have one entry per option."""

    links: Ints
    levels: Levels
    shares: Floats
    signals: Floats
    caused: Floats  # [option][link]: interference
    suffered: Floats  # its transpose
    weights: Floats
    tied: Flags  # the links that every set must have
    tied_links: Ints


class Search(NamedTuple):
    duals: Floats  # one per option
    caps: Floats  # one per option: the most noise and interference that it can bear
    # By depth, which is the number of members:
    members: Ints
    heard: Floats  # [depth][link]: noise plus interference
    candidates: Ints  # [depth][place], in the order in which they join
    bounds: Floats  # [depth][place]: on the profit with that candidate and any later ones
    ends: Ints  # the number of candidates
    places: Ints  # the next candidate to join
    # For the node at hand:
    gains: Floats  # by place: the most that a candidate adds
    margins: Floats  # by place: the most that a set loses if the candidate leaves it
    link_gains: Floats
    # The sets that are listed:
    found_levels: Levels
    found_profits: Floats


class Progress(NamedTuple):
    depth: int  # -1 once the search is over
    found: int
    highest: float  # profit
    nodes: int


def band_of(groups: Groups, group: int) -> Band:
    network, band = groups.network, groups.bands[group][0]
    is_new = np.diff(groups.shares, axis=1) > 0  # neither 0 nor a repetition
    is_option = is_new & network.allowed[:, band, None]
    # A link that earns nothing is best at its lowest level.
    is_option[network.weights * (network.signals[band] > 0) == 0, 1:] = False
    links, levels = is_option.nonzero()
    shares = network.levels[links, levels]
    caused = network.inr[band, links] * shares[:, None]
    return Band(
        links=links.copy(),
        levels=(levels + 1).astype(np.uint16),
        shares=shares,
        signals=network.signals[band, links] * shares,
        caused=caused,
        suffered=caused.T.copy(),
        weights=network.weights,
        tied=groups.is_tied & network.allowed[:, band],
        tied_links=np.flatnonzero(groups.is_tied & network.allowed[:, band]),
    )


def new_search(band: Band, room: int) -> Search:
    options, links = band.caused.shape
    return Search(
        duals=np.zeros(options),
        caps=np.zeros(options),
        members=np.zeros(links + 1, np.int64),
        heard=np.ones((links + 1, links)),
        candidates=np.zeros((links + 1, options), np.int64),
        bounds=np.zeros((links + 1, options)),
        ends=np.zeros(links + 1, np.int64),
        places=np.zeros(links + 1, np.int64),
        gains=np.zeros(options),
        margins=np.zeros(options),
        link_gains=np.zeros(links),
        found_levels=np.empty((room, links), np.uint16),
        found_profits=np.empty(room),
    )


def make_room(search: Search, progress: Progress, width: float) -> tuple[Progress, float]:
    """Keep the better half of a full list. Gives the width within which it is still complete."""
    order = np.argsort(-search.found_profits)
    kept = order[: len(order) // 2]
    width = min(width, max(progress.highest - search.found_profits[order[len(kept)]], 0.0))
    search.found_levels[: len(kept)] = search.found_levels[kept]
    search.found_profits[: len(kept)] = search.found_profits[kept]
    return progress._replace(found=len(kept)), width


@kernel
def advance(
    band: Band, search: Search, duals: Floats, width: float, progress: Progress, nodes: int
) -> Progress:
    """Go on until the search is over, or the list is full, or `nodes` more nodes are done."""
    _set_caps(band, search, duals, width)
    return _descend(band, search, width, progress, nodes)


@routine
def _set_caps(band: Band, search: Search, duals: Floats, width: float) -> None:
    for option in range(len(band.links)):
        link = band.links[option]
        search.duals[option], search.caps[option] = duals[link], math.inf
        if duals[link] > width and not band.tied[link]:
            least_sinr = math.expm1((duals[link] - width) / band.weights[link])
            search.caps[option] = band.signals[option] / least_sinr


@routine
def _descend(band: Band, search: Search, width: float, progress: Progress, nodes: int) -> Progress:
    depth, found, highest, visited = progress
    last = visited + nodes
    while depth >= 0 and visited < last and found < len(search.found_profits):
        if visited > 0:
            place = search.places[depth]
            if place == search.ends[depth]:
                depth -= 1
                continue
            search.places[depth] += 1
            if search.bounds[depth, place] < highest - width:
                continue
            _add_member(band, search, depth, search.candidates[depth, place])
            depth += 1
        visited += 1
        profit, missing = _profit(band, search, depth), _missing_link(band, search, depth)
        if missing < 0 and profit >= highest - width:
            highest = max(highest, profit)
            _record(band, search, depth, found, profit)
            found += 1
        _list_candidates(band, search, depth)
        _estimate_gains(band, search, depth)
        _order_candidates(band, search, depth, missing, width)
        _bound_children(band, search, depth, missing, profit)
    return Progress(depth, found, highest, visited)


@step
def _add_member(band: Band, search: Search, depth: int, option: int) -> None:
    search.members[depth] = option
    for link in range(len(band.weights)):
        search.heard[depth + 1, link] = search.heard[depth, link] + band.caused[option, link]


@step
def _profit(band: Band, search: Search, depth: int) -> float:
    profit = 0.0
    for at in range(depth):
        member = search.members[at]
        link = band.links[member]
        rate = band.weights[link] * nats(band.signals[member] / search.heard[depth, link])
        profit += rate - search.duals[member]
    return profit


@step
def _missing_link(band: Band, search: Search, depth: int) -> int:
    """The first tied link that is not a member, or -1. Tied links join first, and in order."""
    return int(band.tied_links[depth]) if depth < len(band.tied_links) else -1


@step
def _record(band: Band, search: Search, depth: int, row: int, profit: float) -> None:
    search.found_profits[row] = profit
    for link in range(len(band.weights)):
        search.found_levels[row, link] = 0
    for at in range(depth):
        member = search.members[at]
        search.found_levels[row, band.links[member]] = band.levels[member]


@step
def _list_candidates(band: Band, search: Search, depth: int) -> None:
    """The parent's later candidates that break neither their own cap nor that of a member."""
    count = 0
    if depth == 0:
        for option in range(len(band.links)):
            search.candidates[0, count] = option
            count += search.caps[option] >= 1
    else:
        newest = band.links[search.members[depth - 1]]
        for place in range(search.places[depth - 1], search.ends[depth - 1]):
            option = search.candidates[depth, count] = search.candidates[depth - 1, place]
            link = band.links[option]
            count += (link != newest) & (search.heard[depth, link] <= search.caps[option])
    for at in range(depth):
        member = search.members[at]
        link, kept = band.links[member], 0
        room = search.caps[member] - search.heard[depth, link]
        for place in range(count):
            option = search.candidates[depth, kept] = search.candidates[depth, place]
            kept += band.suffered[link, option] <= room
        count = kept
    search.ends[depth], search.places[depth] = count, 0


@step
def _estimate_gains(band: Band, search: Search, depth: int) -> None:
    count = search.ends[depth]
    for place in range(count):
        option = search.candidates[depth, place]
        link = band.links[option]
        rate = band.weights[link] * nats(band.signals[option] / search.heard[depth, link])
        search.gains[place] = search.margins[place] = rate - search.duals[option]
    for at in range(depth):
        member = search.members[at]
        link, signal, most = band.links[member], band.signals[member], 0.0
        for place in range(count):
            most += band.suffered[link, search.candidates[depth, place]]
        heard = search.heard[depth, link]
        most = min(most, search.caps[member] - heard)
        if most > 0:
            chord = band.weights[link] * nats_lost(signal, heard, most) / most
            tangent = band.weights[link] * signal / (heard + most + signal) / (heard + most)
            for place in range(count):
                caused = band.suffered[link, search.candidates[depth, place]]
                search.gains[place] -= chord * caused
                search.margins[place] -= tangent * caused


@step
def _order_candidates(band: Band, search: Search, depth: int, missing: int, width: float) -> None:
    """Drop those that a set would gain too much by losing, and sort the rest by falling gain."""
    kept = 0
    for place in range(search.ends[depth]):
        option, gain = search.candidates[depth, place], search.gains[place]
        link = band.links[option]
        if search.margins[place] < -width and not band.tied[link]:
            continue
        at = kept
        while at > 0:
            is_fixed = band.links[search.candidates[depth, at - 1]] == missing
            if link != missing and (is_fixed or gain <= search.gains[at - 1]):
                break
            search.candidates[depth, at] = search.candidates[depth, at - 1]
            search.gains[at] = search.gains[at - 1]
            at -= 1
        search.candidates[depth, at], search.gains[at] = option, gain
        kept += 1
    search.ends[depth] = kept


@step
def _bound_children(band: Band, search: Search, depth: int, missing: int, profit: float) -> None:
    count, later = search.ends[depth], 0.0
    for place in range(count):
        search.link_gains[band.links[search.candidates[depth, place]]] = 0.0
    for place in range(count - 1, -1, -1):
        link, gain = band.links[search.candidates[depth, place]], search.gains[place]
        search.bounds[depth, place] = profit + gain + later - search.link_gains[link]
        if missing >= 0 and link != missing:
            search.bounds[depth, place] = -math.inf
        if gain > search.link_gains[link]:
            later += gain - search.link_gains[link]
            search.link_gains[link] = gain
