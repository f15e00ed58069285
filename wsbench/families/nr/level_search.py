"""Annealing for groups that need not be consecutive.

Each served user has a level, and holds only groups that can carry it. One kind of move gives a user
a new level: it lets go of its groups, and then takes those that are worth more to it than to their
holders. The other kind passes single groups along a short chain of users.
"""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Floats, Ints, Words
from wsbench.core.jit import kernel, step
from wsbench.core.randomness import accepts, below, uniform
from wsbench.families.nr.instance import Slot
from wsbench.families.nr.plan import NOBODY

_DRAWS = 12  # of a user and a group, to find a promising pair
_CHAINS = 2  # tried after each change of level, if there are backlogs
_OVERBID = 0.1  # a user may also take groups that are worth this much more to their holders
_SERVED, _CHANGES = 0, 1  # places in `counts`


class State(NamedTuple):
    plan: Ints
    levels: Ints
    blocks: Ints  # resource blocks that each user holds
    served: Ints  # the users that hold any, in no order
    changes: Ints  # of this move, to undo it: a group and its former holder
    counts: Ints
    offers: Ints  # groups that a user might take
    margins: Floats  # and what each would add
    totals: Floats  # the value now, and the best
    best_plan: Ints


@kernel
def new_state(slot: Slot, plan: Ints, levels: Ints) -> State:
    users, groups = slot.cqi.shape
    state = State(
        np.full(groups, NOBODY),
        levels,
        np.zeros(users, np.int64),
        np.zeros(users, np.int64),
        np.zeros((3 * groups + 3, 2), np.int64),
        np.zeros(2, np.int64),
        np.zeros(groups, np.int64),
        np.zeros(groups),
        np.zeros(2),
        np.full(groups, NOBODY),
    )
    for group in range(groups):
        user = state.best_plan[group] = plan[group]
        if user != NOBODY and slot.cqi[user, group] >= levels[user] > 0:
            _give(slot, state, group, user)
    state.totals[1] = state.totals[0]
    return state


@step
def _gain(slot: Slot, state: State, user: int, blocks: int) -> float:
    """What so many more resource blocks add for a user; they may be negative."""
    bits, backlog, held = slot.bits[state.levels[user]], slot.backlogs[user], state.blocks[user]
    change = min(backlog, bits * (held + blocks)) - min(backlog, bits * held)
    return float(slot.weights[user] * change)


@step
def _loss(slot: Slot, state: State, group: int) -> float:
    holder = state.plan[group]
    return 0.0 if holder == NOBODY else -_gain(slot, state, holder, -slot.sizes[group])


@step
def _give(slot: Slot, state: State, group: int, user: int) -> None:
    holder, size = state.plan[group], slot.sizes[group]
    if holder != NOBODY:
        state.totals[0] += _gain(slot, state, holder, -size)
        state.blocks[holder] -= size
        if state.blocks[holder] == 0:
            state.counts[_SERVED] -= 1
            place = 0
            while state.served[place] != holder:
                place += 1
            state.served[place] = state.served[state.counts[_SERVED]]
    if user != NOBODY:
        if state.blocks[user] == 0:
            state.served[state.counts[_SERVED]] = user
            state.counts[_SERVED] += 1
        state.totals[0] += _gain(slot, state, user, size)
        state.blocks[user] += size
    state.plan[group] = user


@step
def _change(slot: Slot, state: State, group: int, user: int) -> None:
    at = state.counts[_CHANGES]
    state.changes[at, 0], state.changes[at, 1] = group, state.plan[group]
    state.counts[_CHANGES] += 1
    _give(slot, state, group, user)


@step
def _release(slot: Slot, state: State, user: int) -> None:
    """Pass each of a user's groups to the served user that gains most from it."""
    for group in range(len(state.plan) if state.blocks[user] else 0):
        if state.plan[group] == user:
            heir, most = NOBODY, 0.0
            for place in range(state.counts[_SERVED]):
                other = state.served[place]
                if other != user and slot.cqi[other, group] >= state.levels[other]:
                    gain = _gain(slot, state, other, slot.sizes[group])
                    if gain > most:
                        heir, most = other, gain
            _change(slot, state, group, heir)


@step
def _take(slot: Slot, state: State, user: int, rng: Words) -> None:
    """Give the user the groups that add to the value, and the best first if a backlog limits it."""
    count, level, limited = 0, state.levels[user], slot.backlogs[user] < np.inf
    weight = slot.weights[user] * (1 + _OVERBID * uniform(rng))
    per_block, most = weight * slot.bits[level], weight * slot.backlogs[user]
    for group in range(len(state.plan)):
        if slot.cqi[user, group] >= level:
            margin = min(per_block * slot.sizes[group], most) - _loss(slot, state, group)
            if margin > 0 and not limited:
                _change(slot, state, group, user)
            elif margin > 0:
                state.offers[count] = group
                state.margins[count] = margin
                count += 1
    while count and _gain(slot, state, user, 1) > 0:
        best = below(rng, count)  # which breaks ties
        for at in range(count):
            if state.margins[at] > state.margins[best]:
                best = at
        group, count = state.offers[best], count - 1
        state.offers[best], state.margins[best] = state.offers[count], state.margins[count]
        if _gain(slot, state, user, slot.sizes[group]) > _loss(slot, state, group):
            _change(slot, state, group, user)


@step
def _promising(slot: Slot, state: State, rng: Words) -> tuple[int, int]:
    """A user, and a group that it holds or would value more than its holder does."""
    users, groups = slot.cqi.shape
    for _ in range(_DRAWS):
        user, group = below(rng, users), below(rng, groups)
        if uniform(rng) < 0.15 and state.counts[_SERVED]:
            user = state.served[below(rng, state.counts[_SERVED])]
        level = slot.cqi[user, group]
        worth = slot.weights[user] * min(slot.backlogs[user], slot.bits[level] * slot.sizes[group])
        if worth > _loss(slot, state, group) or (level > 0 and state.plan[group] == user):
            return user, group
    return NOBODY, 0


@step
def _victim(state: State, group: int, rng: Words) -> int:
    """A user to drop: often the group's holder, and otherwise one that holds little."""
    if state.plan[group] != NOBODY and uniform(rng) < 0.6:
        return int(state.plan[group])
    one = state.served[below(rng, state.counts[_SERVED])]
    other = state.served[below(rng, state.counts[_SERVED])]
    return int(other if state.blocks[other] < state.blocks[one] else one)


@step
def _change_level(slot: Slot, state: State, rng: Words, temperature: float) -> None:
    user, group = _promising(slot, state, rng)
    if user == NOBODY:
        return
    level = slot.cqi[user, group]
    if level == state.levels[user] and state.blocks[user] and uniform(rng) < 0.7:
        return
    before, former_level = state.totals[0], state.levels[user]
    state.counts[_CHANGES] = 0
    _release(slot, state, user)
    state.levels[user] = level
    if state.counts[_SERVED] == slot.max_users or uniform(rng) < 0.02:
        _release(slot, state, _victim(state, group, rng))
    _take(slot, state, user, rng)
    if not accepts(rng, state.totals[0] - before, temperature):
        for at in range(state.counts[_CHANGES] - 1, -1, -1):
            _give(slot, state, state.changes[at, 0], state.changes[at, 1])
        state.levels[user], state.totals[0] = former_level, before


@step
def _pass_along(slot: Slot, state: State, rng: Words, temperature: float) -> None:
    """A served user takes a group, whose holder may make up for it with another."""
    groups = len(state.plan)
    user, group = state.served[below(rng, state.counts[_SERVED])], below(rng, groups)
    holder, size = state.plan[group], slot.sizes[group]
    if holder == user or slot.cqi[user, group] < state.levels[user]:
        return
    other = below(rng, groups)
    third, other_size = state.plan[other], slot.sizes[other]
    if holder == NOBODY or third == holder or slot.cqi[holder, other] < state.levels[holder]:
        if accepts(rng, _gain(slot, state, user, size) - _loss(slot, state, group), temperature):
            _give(slot, state, group, user)
        return
    change = _gain(slot, state, holder, other_size - size)
    if third == user:
        change += _gain(slot, state, user, size - other_size)
    else:
        change += _gain(slot, state, user, size) - _loss(slot, state, other)
    if accepts(rng, change, temperature):
        _give(slot, state, group, user)
        _give(slot, state, other, holder)


@kernel
def advance(slot: Slot, state: State, rng: Words, moves: int, temperature: float) -> float:
    return _make_moves(slot, state, rng, moves, temperature)


@step
def _make_moves(slot: Slot, state: State, rng: Words, moves: int, temperature: float) -> float:
    for _ in range(moves if slot.max_users else 0):
        _change_level(slot, state, rng, temperature)
        for _ in range(_CHAINS if state.counts[_SERVED] and slot.backlogs[0] < np.inf else 0):
            _pass_along(slot, state, rng, temperature)
        if state.totals[0] > state.totals[1]:
            state.totals[1] = state.totals[0]
            for group in range(len(state.plan)):
                state.best_plan[group] = state.plan[group]
    return float(state.totals[1])
