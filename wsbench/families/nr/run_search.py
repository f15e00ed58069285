"""Annealing for consecutive groups.

A further group never lowers a user's bits, so the band is always split into runs with no gaps. A
layout lists those runs from the band's edge. Each move edits a copy of the layout, and only the
runs that changed are valued again.
"""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Floats, Ints, Words
from wsbench.core.jit import kernel, routine, step
from wsbench.core.randomness import accepts, below, uniform
from wsbench.families.nr.instance import Slot
from wsbench.families.nr.plan import NOBODY

_DRAWS = 4  # of a user, to find one that is promising on a group
_USER, _LENGTH = 0, 1  # the columns of a layout


class State(NamedTuple):
    layout: Ints
    trial: Ints
    spare: Ints
    runs: Ints  # one number: the runs in the layout
    spans: Ints  # of each user's last accepted run: its first group and length
    values: Floats  # of that run
    trial_values: Floats  # by place in the trial
    blocks: Ints  # by CQI; all 0 between uses
    totals: Floats  # the value now, and the best
    best_plan: Ints


@kernel
def new_state(slot: Slot, plan: Ints) -> State:
    users, groups = slot.cqi.shape
    state = State(
        np.zeros((groups + 2, 2), np.int64),
        np.zeros((groups + 2, 2), np.int64),
        np.zeros((groups + 2, 2), np.int64),
        np.zeros(1, np.int64),
        np.zeros((users, 2), np.int64),
        np.zeros(users),
        np.zeros(groups + 2),
        np.zeros(len(slot.bits), np.int64),
        np.zeros(2),
        np.full(groups, NOBODY),
    )
    if slot.max_users:
        count = 0
        for group in range(groups):  # a free group joins the run before it, or else the first
            if plan[group] != NOBODY and (count == 0 or plan[group] != plan[group - 1]):
                state.trial[count, _USER] = plan[group]
                count += 1
            state.trial[max(count - 1, 0), _LENGTH] += 1
        _adopt(state, max(count, 1), _value_trial(slot, state, max(count, 1)))
    return state


@step
def _run_value(slot: Slot, blocks: Ints, user: int, first: int, length: int) -> float:
    lowest, highest = len(blocks), 0
    for group in range(first, first + length):
        level = slot.cqi[user, group]
        blocks[level] += slot.sizes[group]
        lowest, highest = min(lowest, level), max(highest, level)
    most, usable = 0.0, 0
    for level in range(highest, lowest - 1, -1):
        usable += blocks[level]
        most, blocks[level] = max(most, slot.bits[level] * usable), 0
    return float(slot.weights[user] * min(slot.backlogs[user], most))


@routine
def _value_trial(slot: Slot, state: State, count: int) -> float:
    total, first = 0.0, 0
    for place in range(count):
        user, length = state.trial[place, _USER], state.trial[place, _LENGTH]
        if state.spans[user, 0] == first and state.spans[user, 1] == length:
            state.trial_values[place] = state.values[user]
        else:
            state.trial_values[place] = _run_value(slot, state.blocks, user, first, length)
        total, first = total + state.trial_values[place], first + length
    return total


@routine
def _adopt(state: State, count: int, total: float) -> None:
    first, best = 0, total > state.totals[1]
    for place in range(count):
        user, length = state.trial[place, _USER], state.trial[place, _LENGTH]
        _put(state.layout, place, user, length)
        _put(state.spans, user, first, length)
        state.values[user] = state.trial_values[place]
        for group in range(first, first + length if best else first):
            state.best_plan[group] = user
        first += length
    state.runs[0], state.totals[0], state.totals[1] = count, total, max(total, state.totals[1])


@step
def _put(table: Ints, row: int, left: int, right: int) -> None:
    table[row, 0], table[row, 1] = left, right


@routine
def _remove(layout: Ints, count: int, place: int, rng: Words) -> int:
    """Take a run out. Its neighbours share its groups, or another run grows and the rest slide."""
    freed, left, right = layout[place, _LENGTH], max(place - 1, 0), min(place, count - 2)
    for at in range(place, count - 1):
        _put(layout, at, layout[at + 1, _USER], layout[at + 1, _LENGTH])
    if uniform(rng) < 0.2:
        left = right = below(rng, count - 1)
    share = below(rng, freed + 1) if uniform(rng) < 0.5 else freed * below(rng, 2)
    layout[left, _LENGTH] += share
    layout[right, _LENGTH] += freed - share
    return count - 1


@step
def _peak(slot: Slot, user: int, group: int, rng: Words) -> tuple[int, int]:
    """Groups around this one that carry about its CQI, and no more than the backlog needs."""
    level = max(slot.cqi[user, group] - below(rng, 3) * below(rng, 2), 1)
    first, end, blocks = group, group + 1, slot.sizes[group]
    needed = slot.backlogs[user] / slot.bits[level] - slot.sizes[group] * uniform(rng)
    longest = len(slot.sizes) if uniform(rng) < 0.7 else 1 + below(rng, len(slot.sizes) // 4 + 1)
    while blocks < needed and end - first < longest:
        before = slot.cqi[user, first - 1] if first else 0
        after = slot.cqi[user, end] if end < len(slot.sizes) else 0
        if max(before, after) < level:
            break
        if before > after or (before == after and uniform(rng) < 0.5):
            first, blocks = first - 1, blocks + slot.sizes[first - 1]
        else:
            end, blocks = end + 1, blocks + slot.sizes[end]
    return first, end


@step
def _insert(slot: Slot, state: State, count: int, rng: Words) -> int:
    """Lay a promising user's run over the layout. Gives the trial's count, or 0 for no move."""
    users, groups = slot.cqi.shape
    group, place, end = below(rng, groups), 0, state.layout[0, _LENGTH]
    while end <= group:
        place, end = place + 1, end + state.layout[place + 1, _LENGTH]
    holder, length = state.layout[place, _USER], state.layout[place, _LENGTH]
    for _ in range(_DRAWS):
        user = below(rng, users)
        bits = slot.bits[slot.cqi[user, group]] * slot.sizes[group]
        if slot.weights[user] * min(bits, slot.backlogs[user]) * length > state.values[holder]:
            break
    else:
        return 0
    first, end = (end - length, end) if uniform(rng) < 0.15 else _peak(slot, user, group, rng)
    own = NOBODY
    for at in range(count):
        _put(state.spare, at, state.layout[at, _USER], state.layout[at, _LENGTH])
        own = at if state.layout[at, _USER] == user else own
    if own != NOBODY:
        if count == 1:
            return 0
        count = _remove(state.spare, count, own, rng)
    count = _overlay(state, count, user, first, end, rng)
    return _remove(state.trial, count, below(rng, count), rng) if count > slot.max_users else count


@step
def _overlay(state: State, count: int, user: int, first: int, end: int, rng: Words) -> int:
    """Write the spare layout to the trial, with the groups from `first` to `end` for the user."""
    written, start, own = 0, 0, NOBODY
    for at in range(count):
        other, stop = state.spare[at, _USER], start + state.spare[at, _LENGTH]
        before, after = min(stop, first) - start, stop - max(start, end)
        if before > 0 and after > 0:  # a run cannot be split, so it keeps one side
            if below(rng, before + after) < before:
                end, after = stop, 0
            else:
                first, before = start, 0
        if before > 0:
            _put(state.trial, written, other, before)
            written += 1
        if own == NOBODY and stop > first:
            own, written = written, written + 1
        if after > 0:
            _put(state.trial, written, other, after)
            written += 1
        start = stop
    _put(state.trial, own, user, end - first)
    return written


@step
def _rearrange(state: State, count: int, rng: Words) -> int:
    """Move groups from one run to another, with the runs between sliding, or swap two runs."""
    if count < 2:
        return 0
    trial = state.trial
    for at in range(count):
        _put(trial, at, state.layout[at, _USER], state.layout[at, _LENGTH])
    one, kind = below(rng, count), uniform(rng)
    other = one + 2 * below(rng, 2) - 1 if uniform(rng) < 0.6 else below(rng, count)
    if other == one or not 0 <= other < count:
        return 0
    user, length = trial[one, _USER], trial[one, _LENGTH]
    if kind < 0.1:
        trial[one, _USER], trial[other, _USER] = trial[other, _USER], user
    elif kind < 0.2:
        _put(trial, one, trial[other, _USER], trial[other, _LENGTH])
        _put(trial, other, user, length)
    else:
        moved = 1 if kind < 0.7 else 1 + below(rng, length)
        trial[one, _LENGTH] -= moved
        trial[other, _LENGTH] += moved
        if moved == length:
            return _remove(trial, count, one, rng)
    return count


@kernel
def advance(slot: Slot, state: State, rng: Words, moves: int, temperature: float) -> float:
    for _ in range(moves if slot.max_users else 0):
        if uniform(rng) < 0.6:
            count = _insert(slot, state, state.runs[0], rng)
        else:
            count = _rearrange(state, state.runs[0], rng)
        if count:
            total = _value_trial(slot, state, count)
            if accepts(rng, total - state.totals[0], temperature):
                _adopt(state, count, total)
    return float(state.totals[1])
