"""Annealing for consecutive groups.

A further group never lowers a user's bits, so the band is always split into runs with no gaps. A
layout lists those runs from the band's edge. Each move edits a copy of the layout, and only the
runs that changed are valued again.
"""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, Words
from wsbench.core.jit import kernel, routine, step
from wsbench.core.randomness import accepts, below, uniform
from wsbench.families.nr.instance import Slot
from wsbench.families.nr.plan import NOBODY

_DRAWS = 16  # of a user and a group, to find a promising pair
_OVERBID = 0.4  # a new run may also take groups that are worth this much more to their holders
_DIP = 2.0  # a new run may cross a fade that loses the value of this many groups
_USER, _LENGTH = 0, 1  # the columns of a layout


class State(NamedTuple):
    layout: Ints
    trial: Ints
    spare: Ints
    runs: Ints  # one number: the runs in the layout
    spans: Ints  # of each user's last accepted run: its first group and length
    values: Floats  # of that run
    trial_values: Floats  # by place in the trial
    costs: Floats  # of each group: its share of its run's value
    full: Flags  # by user: whether its last accepted run carries its whole backlog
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
        np.zeros(groups),
        np.zeros(users, np.bool_),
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
        _adopt(slot, state, max(count, 1), _value_trial(slot, state, max(count, 1)))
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


@step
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


@step
def _adopt(slot: Slot, state: State, count: int, total: float) -> None:
    first, best = 0, total > state.totals[1]
    for place in range(count):
        user, length = state.trial[place, _USER], state.trial[place, _LENGTH]
        _put(state.layout, place, user, length)
        _put(state.spans, user, first, length)
        state.values[user] = state.trial_values[place]
        state.full[user] = state.values[user] >= slot.weights[user] * slot.backlogs[user]
        for group in range(first, first + length):
            state.costs[group] = state.values[user] / length
            if best:
                state.best_plan[group] = user
        first += length
    state.runs[0], state.totals[0], state.totals[1] = count, total, max(total, state.totals[1])


@step
def _put(table: Ints, row: int, left: int, right: int) -> None:
    table[row, 0], table[row, 1] = left, right


@routine
def _remove(layout: Ints, full: Flags, count: int, place: int, rng: Words) -> int:
    """Take a run out. Neighbours with a backlog left share its groups, or else the runs slide."""
    freed, left, right = layout[place, _LENGTH], max(place - 1, 0), min(place, count - 2)
    for at in range(place, count - 1):
        _put(layout, at, layout[at + 1, _USER], layout[at + 1, _LENGTH])
    share = below(rng, freed + 1) if uniform(rng) < 0.5 else freed * below(rng, 2)
    if full[layout[left, _USER]] != full[layout[right, _USER]]:
        share = freed * full[layout[right, _USER]]
    elif full[layout[left, _USER]] or uniform(rng) < 0.05:
        left = right = below(rng, count - 1)
    layout[left, _LENGTH] += share
    layout[right, _LENGTH] += freed - share
    return count - 1


@step
def _peak(slot: Slot, state: State, user: int, group: int, rng: Words) -> tuple[int, int]:
    """The groups around this one on which the user, at about this CQI, most outbids the holders."""
    level = max(slot.cqi[user, group] - below(rng, 3) * below(rng, 2), 1)
    worth = slot.weights[user] * slot.bits[level] * (1 + _OVERBID * uniform(rng))
    room = slot.backlogs[user] / slot.bits[level] - slot.sizes[group] * (1 + uniform(rng))
    first = last = group
    side = 2 * below(rng, 2) - 1
    for direction in (side, -side):
        at, gain, most, left = group + direction, 0.0, 0.0, room
        while 0 <= at < len(slot.sizes) and left > 0 and gain > most - _DIP * state.costs[group]:
            blocks = slot.sizes[at] * (slot.cqi[user, at] >= level)
            gain, left = gain + worth * blocks - state.costs[at], left - blocks
            if gain > most:
                first, last, most, room = min(first, at), max(last, at), gain, left
            at += direction
    return first, last + 1


@step
def _heir(slot: Slot, state: State, count: int, first: int, length: int, rng: Words) -> int:
    """Of some users that are drawn, the unserved one that seems to gain most from a run."""
    heir, most, middle = NOBODY, 0.0, first + length // 2
    for _ in range(_DRAWS):
        user = below(rng, len(slot.weights))
        cqi = slot.cqi[user]
        bits = slot.bits[min(cqi[first], cqi[middle], cqi[first + length - 1])]
        worth = slot.weights[user] * min(bits * slot.sizes[middle] * length, slot.backlogs[user])
        for place in range(count if worth > most else 0):
            worth *= state.layout[place, _USER] != user
        if worth > most:
            heir, most = user, worth
    return heir


@step
def _insert(slot: Slot, state: State, count: int, rng: Words) -> int:
    """Lay a promising user's run over the layout. Gives the trial's count, or 0 for no move."""
    users, groups = slot.cqi.shape
    for _ in range(_DRAWS):
        user, group = below(rng, users), below(rng, groups)
        bits = slot.bits[slot.cqi[user, group]] * slot.sizes[group]
        if slot.weights[user] * min(bits, slot.backlogs[user]) > state.costs[group]:
            break
    else:
        return 0
    first, end = _peak(slot, state, user, group, rng)
    own = NOBODY
    for at in range(count):
        _put(state.spare, at, state.layout[at, _USER], state.layout[at, _LENGTH])
        own = at if state.layout[at, _USER] == user else own
    if own != NOBODY:
        start, length = state.spans[user, 0], state.spans[user, 1]
        if count == 1 or (start <= first and end <= start + length and uniform(rng) < 0.7):
            return 0
        heir = _heir(slot, state, count, start, length, rng) if uniform(rng) < 0.5 else NOBODY
        if heir == NOBODY:
            count = _remove(state.spare, state.full, count, own, rng)
        else:
            state.spare[own, _USER] = heir
    count = _overlay(state, count, user, first, end, rng)
    return (
        _remove(state.trial, state.full, count, _short_run(state.trial, count, rng), rng)
        if count > slot.max_users
        else count
    )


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
def _rearrange(slot: Slot, state: State, count: int, rng: Words) -> int:
    """Hand a run to a new user, swap two runs, or move groups while the runs between slide."""
    if count < 2:
        return 0
    trial = state.trial
    for at in range(count):
        _put(trial, at, state.layout[at, _USER], state.layout[at, _LENGTH])
    one, kind = below(rng, count), uniform(rng)
    other = one + 2 * below(rng, 2) - 1 if uniform(rng) < 0.7 else below(rng, count)
    if other == one or not 0 <= other < count:
        return 0
    user, length = trial[one, _USER], trial[one, _LENGTH]
    if uniform(rng) < 0.05:
        trial[one, _USER] = _heir(slot, state, count, state.spans[user, 0], length, rng)
        return 0 if trial[one, _USER] == NOBODY else count
    if kind < 0.25:
        trial[one, _USER], trial[other, _USER] = trial[other, _USER], user
    elif kind < 0.35:
        _put(trial, one, trial[other, _USER], trial[other, _LENGTH])
        _put(trial, other, user, length)
    else:
        if state.full[trial[other, _USER]] and uniform(rng) < 0.8:
            return 0
        moved = 1 if kind < 0.9 else 1 + below(rng, length)
        trial[one, _LENGTH] -= moved
        trial[other, _LENGTH] += moved
        if moved == length:
            return _remove(trial, state.full, count, one, rng)
    return count


@kernel
def advance(slot: Slot, state: State, rng: Words, moves: int, temperature: float) -> float:
    return _make_moves(slot, state, rng, moves, temperature)


@step
def _make_moves(slot: Slot, state: State, rng: Words, moves: int, temperature: float) -> float:
    for _ in range(moves if slot.max_users else 0):
        if uniform(rng) < 0.75:
            count = _insert(slot, state, state.runs[0], rng)
        else:
            count = _rearrange(slot, state, state.runs[0], rng)
        if count:
            total = _value_trial(slot, state, count)
            if accepts(rng, total - state.totals[0], temperature):
                _adopt(slot, state, count, total)
    return float(state.totals[1])


@step
def _short_run(layout: Ints, count: int, rng: Words) -> int:
    """The shortest of four that are drawn."""
    place = below(rng, count)
    for _ in range(3):
        other = below(rng, count)
        if layout[other, _LENGTH] < layout[place, _LENGTH]:
            place = other
    return place
