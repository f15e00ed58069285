"""Annealing for link sets. A move adds a link and evicts the cheapest offenders."""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, Words, read_only
from wsbench.core.jit import kernel, routine, step
from wsbench.core.randomness import below, new_rng, tolerated_loss
from wsbench.core.solver import Budget
from wsbench.families.sinr.field import FRAILTY, Field, affect
from wsbench.families.sinr.heuristics import add_in_order, by_falling
from wsbench.families.sinr.instance import SinrInstance
from wsbench.graphs.adjacency import Lists, neighbours_from_matrix
from wsbench.solving.methods import Walk
from wsbench.solving.search import cooled

_HOT, _COLD = 0.3, 0.03  # temperatures, in the mean weight of a chosen link
_MANY_LINKS = 400
_MOST_TABULATED = 3000  # links
_PAIRS_PER_SECOND = 2e7  # that may be tabulated: about a tenth of the time

_NO_TABLE = read_only(np.empty((0, 0)))


class _State(NamedTuple):
    field: Field
    table: Floats  # the affectances; empty when they are computed as needed
    rivals: Lists  # the links that each rules out by itself; empty lists without a table
    weights: Floats
    candidates: Ints
    plan: Flags
    members: Ints
    counts: Ints  # of members, and of evicted links
    load: Floats  # [link]: the share of a member's allowance in use
    blocking: Floats  # [link]: the weight of its chosen rivals
    evicted: Ints
    totals: Floats  # the value now, and the best
    best_plan: Flags
    rng: Words


def start(instance: SinrInstance, budget: Budget) -> Flags:
    """Among many links `greedy` stalls, once one receiver is so full that it refuses all others."""
    ceiling = 0.85 if len(instance.links) > _MANY_LINKS else 1.0
    return add_in_order(instance, by_falling(instance.weights), budget, ceiling).plan


def walk(instance: SinrInstance, plan: Flags, seed: int, budget: Budget) -> Walk:
    count, value, chosen = len(plan), float(instance.weights @ plan), int(plan.sum())
    if count <= _MOST_TABULATED and count**2 <= _PAIRS_PER_SECOND * budget.limit:
        table, rivals = instance.affectance, neighbours_from_matrix(instance.conflict_matrix)
    else:
        table, rivals = _NO_TABLE, Lists(np.zeros(count + 1, np.int64), np.empty(0, np.uint32))
    state = _State(
        field=instance.field,
        table=table,
        rivals=rivals,
        weights=instance.weights,
        candidates=np.flatnonzero(
            (instance.field.links[:, FRAILTY] < np.inf) & (instance.weights > 0)
        ),
        plan=np.zeros(count, np.bool_),
        members=np.empty(count, np.int64),
        counts=np.zeros(2, np.int64),
        load=np.zeros(count),
        blocking=np.zeros(count),
        evicted=np.empty(count, np.int64),
        totals=np.array([0.0, value]),
        best_plan=plan.copy(),
        rng=new_rng(seed),
    )
    typical, waiting = value / max(chosen, 1) or 1.0, plan.nonzero()[0]

    def advance(moves: int, progress: float) -> float:
        nonlocal waiting
        if len(waiting):  # the plan is taken over in parts, since a large one takes seconds
            _occupy(state, waiting[:moves])
            moves, waiting = moves - len(waiting), waiting[moves:]
        return _advance(state, max(moves, 0), typical * cooled(_HOT, _COLD, progress))

    batch = (200_000 if len(table) else 30_000) // (50 + chosen)
    return Walk(advance, state.best_plan.copy, max(1, batch))


@step
def _affect(state: _State, source: int, target: int) -> float:
    if len(state.table):
        return float(state.table[source, target])
    return affect(state.field, source, target)


@step
def _tally(state: _State, link: int, sign: int) -> None:
    weight = sign * state.weights[link]
    state.totals[0] += weight
    state.plan[link] = sign > 0
    for at in range(state.rivals.starts[link], state.rivals.starts[link + 1]):
        state.blocking[state.rivals.items[at]] += weight


@routine
def _add(state: _State, link: int) -> None:
    own = 0.0
    for member in state.members[: state.counts[0]]:
        own += _affect(state, member, link)
        state.load[member] += _affect(state, link, member)
    state.load[link], state.members[state.counts[0]] = own, link
    state.counts[0] += 1
    _tally(state, link, 1)


@routine
def _remove(state: _State, link: int) -> None:
    place = 0
    for at in range(state.counts[0]):
        if state.members[at] == link:
            place = at
        else:
            state.load[state.members[at]] -= _affect(state, link, state.members[at])
    state.counts[0] -= 1
    state.members[place] = state.members[state.counts[0]]
    _tally(state, link, -1)


@kernel
def _occupy(state: _State, links: Ints) -> None:
    for link in links:
        _add(state, link)


@kernel
def _advance(state: _State, moves: int, temperature: float) -> float:
    return _make_moves(state, moves, temperature)


@step
def _make_moves(state: _State, moves: int, temperature: float) -> float:
    for _ in range(moves if len(state.candidates) else 0):
        link = state.candidates[below(state.rng, len(state.candidates))]
        if state.plan[link] or state.blocking[link] - state.weights[link] > 12 * temperature:
            continue
        affordable = state.weights[link] + tolerated_loss(state.rng, temperature)
        if state.blocking[link] > affordable:
            continue
        fits = _make_room(state, link, affordable)
        for other in state.evicted[: state.counts[1]]:
            state.plan[other] = True
            if fits:
                _remove(state, other)
        if fits:
            _add(state, link)
            if state.totals[0] > state.totals[1]:
                state.totals[1] = state.totals[0]
                for other in range(len(state.plan)):
                    state.best_plan[other] = state.plan[other]
    return float(state.totals[1])


@step
def _evict(state: _State, link: int) -> float:
    """Only on paper: the plan's flag falls, and the loads stay as they are."""
    state.plan[link], state.evicted[state.counts[1]] = False, link
    state.counts[1] += 1
    return float(state.weights[link])


@step
def _make_room(state: _State, link: int, affordable: float) -> bool:
    """List the members to evict for the link; fail when they weigh more than is affordable."""
    members, own = state.members[: state.counts[0]], 0.0
    state.counts[1] = 0
    for member in members:
        heard = _affect(state, member, link)
        if heard > 1 or _affect(state, link, member) > 1:
            affordable -= _evict(state, member)
            if affordable < 0:
                return False
        else:
            own += heard
    heard_among = state.counts[1]
    for member in members:
        if state.plan[member] and state.load[member] + _affect(state, link, member) > 1:
            excess = state.load[member] + _affect(state, link, member) - 1
            for other in state.evicted[: state.counts[1]]:
                excess -= _affect(state, other, member)
            if excess > 0:
                affordable -= _evict(state, _cheapest_cure(state, member, excess))
                if affordable < 0:
                    return False
    for other in state.evicted[heard_among : state.counts[1]]:
        own -= _affect(state, other, link)
    while own > 1:
        other = _cheapest_cure(state, link, own - 1)
        own -= _affect(state, other, link)
        affordable -= _evict(state, other)
        if affordable < 0:
            return False
    return True


@routine
def _cheapest_cure(state: _State, victim: int, excess: float) -> int:
    """Whom to evict: for a member, one that ends its excess; for a newcomer, part will do."""
    is_member = state.plan[victim]
    best, cheapest = victim, state.weights[victim] if is_member else np.inf
    for member in state.members[: state.counts[0]]:
        if state.plan[member] and member != victim and state.weights[member] < cheapest:
            relief = min(_affect(state, member, victim) / excess, 1.0)
            if relief >= 1 or (relief > 0 and not is_member):
                cost = state.weights[member] / relief
                if cost < cheapest:
                    best, cheapest = member, cost
    return best
