"""The integer programs for groups that need not be consecutive: a binary per user, level, group."""

from dataclasses import replace

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, is_whole
from wsbench.families.nr.instance import Slot
from wsbench.families.nr.plan import NOBODY, levels_and_value
from wsbench.optimize.model import (
    Formulation,
    Model,
    ModelBuilder,
    chosen_in,
    point_of,
    require_room,
)

# Blocks in a group. HiGHS proves false optima from about 10,000 on, and a carrier has at most 275.
_LARGEST_SAFE_GROUP = 1000


def useful_levels(slot: Slot) -> tuple[Ints, Ints]:
    """Users and levels. A level that is not among a user's CQIs is beaten by the next that is."""
    reported = np.zeros((len(slot.weights), len(slot.bits)), np.bool_)
    reported[np.arange(len(reported))[:, None], slot.cqi] = True
    users, levels = np.nonzero(reported & _earning(slot))
    return users.copy(), levels.copy()


def _earning(slot: Slot) -> Flags:
    return np.outer((slot.weights > 0) & (slot.backlogs > 0), slot.bits > 0)


def usable_groups(slot: Slot, users: Ints, levels: Ints) -> Flags:
    require_room(len(users) * len(slot.sizes))
    return slot.cqi[users] >= levels[:, None]


def usual_size(slot: Slot) -> int:
    """The number of resource blocks that most groups have."""
    sizes, counts = np.unique(slot.sizes, return_counts=True)
    return int(sizes[counts.argmax()]) if len(sizes) else 1


def strong_model(slot: Slot, users: Ints, levels: Ints, usable: Flags) -> Formulation:
    """The model over the given choices of a user and a level, each with its usable groups.

    A backlog limits each choice separately, so a mix of levels gains nothing. It is counted in
    resource blocks: those that it fills, and one more that it fills in part. So all constraints
    have small whole coefficients, and rounding cuts can add that blocks come in groups.
    """
    bits, weights, backlogs = slot.bits[levels], slot.weights[users], slot.backlogs[users]
    sizes = slot.sizes * usable
    limited = bits * sizes.sum(axis=1) > backlogs
    room, rest = np.divmod(np.where(limited, backlogs, 0.0), bits)
    builder = ModelBuilder()
    chosen, held = _assignment(
        builder, slot, users, usable, sizes * (weights * bits * ~limited)[:, None]
    )
    filled = builder.variables(room > 0, gains=weights * bits, upper=room)
    partial = builder.variables(rest > 0, gains=weights * rest)
    builder.add_rows(
        0.0, (filled[limited], 1.0), (partial[limited], 1.0), (held[limited], -sizes[limited])
    )
    builder.add_rows(0.0, (filled[room > 0], 1.0), (chosen[room > 0], -room[room > 0]))
    builder.add_rows(0.0, (partial[rest > 0], 1.0), (chosen[rest > 0], -1.0))
    usual = usual_size(slot)
    for extra, present in ((0.0, room > 0), (1.0, rest > 0)):
        whole_groups, left = np.divmod(room + extra, usual)
        cut = present & (left > 0)
        shares = sizes // usual * left[:, None] + np.minimum(sizes % usual, left[:, None])
        builder.add_rows(
            0.0,
            (filled[cut], 1.0),
            (partial[cut], extra),
            (held[cut], -shares[cut]),
            (chosen[cut], -(whole_groups * (usual - left))[cut]),
        )
    model = _built(builder, slot)

    def encode(plan: Ints) -> Floats:
        taken = _taken(slot, users, levels, usable, plan)
        blocks = (sizes * taken).sum(axis=1)
        counts = (filled, np.minimum(blocks, room)), (partial, blocks > room)
        return point_of(model, (chosen, taken.any(axis=1)), (held, taken), *counts)

    return Formulation(model, lambda point: _plan(users, chosen_in(point, held)), encode)


def paper_model(slot: Slot) -> Formulation:
    """Every level up to a group's CQI, and one variable per user for the bits of its backlog."""
    reachable = np.arange(len(slot.bits)) <= slot.cqi.max(axis=1, initial=0)[:, None]
    users, levels = np.nonzero(reachable & _earning(slot))
    usable = usable_groups(slot, users, levels)
    limited = (slot.backlogs < slot.bits[slot.cqi] @ slot.sizes) & _earning(slot).any(axis=1)
    most = np.where(limited, slot.backlogs, 0.0)
    carried = np.minimum(np.outer(slot.bits[levels], slot.sizes), slot.backlogs[users, None])
    builder = ModelBuilder()
    gains = carried * (slot.weights * ~limited)[users, None]
    chosen, held = _assignment(builder, slot, users, usable, gains)
    # CP-SAT is far quicker on whole bits than on a real number, which must include the weight.
    whole = is_whole(slot.bits) and is_whole(most) and most.max(initial=0) < 2**24
    if not whole:
        carried, most = carried * slot.weights[users, None], most * slot.weights
    sent = builder.variables(limited, slot.weights if whole else 1.0, most, integer=whole)
    choices, groups = np.nonzero(usable & limited[users, None])
    builder.add_entries(
        np.concatenate([limited.nonzero()[0], users[choices]]),
        np.concatenate([sent[limited], held[choices, groups]]),
        np.concatenate([np.ones(limited.sum()), -carried[choices, groups]]),
        np.zeros(len(most)),
    )
    model = _built(builder, slot)

    def encode(plan: Ints) -> Floats:
        taken = _taken(slot, users, levels, usable, plan)
        bits = np.minimum(np.bincount(users, (carried * taken).sum(axis=1), len(most)), most)
        return point_of(model, (chosen, taken.any(axis=1)), (held, taken), (sent, bits))

    return Formulation(model, lambda point: _plan(users, chosen_in(point, held)), encode)


def _built(builder: ModelBuilder, slot: Slot) -> Model:
    huge = bool(slot.sizes.max(initial=0) > _LARGEST_SAFE_GROUP)
    return replace(builder.build(), ill_conditioned=huge)


def _assignment(
    builder: ModelBuilder, slot: Slot, users: Ints, usable: Flags, gains: Floats
) -> tuple[Ints, Ints]:
    """The binaries of the choices and of their groups, with the constraints among them."""
    chosen = builder.variables(np.ones(len(users), np.bool_))
    held = builder.variables(usable, gains=gains)
    choices, groups = np.nonzero(usable)
    builder.add_rows(0.0, (held[usable], 1.0), (chosen[choices], -1.0))
    builder.at_most_one(groups, np.arange(len(groups)), held[usable])
    builder.at_most_one(users, np.arange(len(users)), chosen)
    if slot.max_users < min(len(np.unique(users)), len(slot.sizes)):
        builder.add_rows(float(slot.max_users), (chosen[None], 1.0))
    return chosen, held


def _taken(slot: Slot, users: Ints, levels: Ints, usable: Flags, plan: Ints) -> Flags:
    at_best_level = levels_and_value(slot, plan)[0][users] == levels
    return np.asarray(usable & (plan == users[:, None]) & at_best_level[:, None])


def _plan(users: Ints, taken: Flags) -> Ints:
    plan = np.full(taken.shape[1], NOBODY)
    choices, groups = np.nonzero(taken)
    plan[groups] = users[choices]
    return plan
