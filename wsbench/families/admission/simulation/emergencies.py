"""Room for an emergency, in the operator's own band and at others' cost if need be."""

import math

from wsbench.core.jit import routine, step
from wsbench.families.admission.simulation.state import (
    DROPPED,
    FREE,
    MOVED,
    ONE_BAND,
    OWN,
    UNPLACED,
    Engine,
    first_fit,
    occupy,
    vacate,
)
from wsbench.families.admission.simulation.users import EMERGENCY


@routine
def admit_emergency(engine: Engine, user: int) -> None:
    size = engine.users.slots[user]
    start = first_fit(engine.holders, OWN, size)
    if start == UNPLACED:
        start = _least_important_user(engine, size)
    if start == UNPLACED:
        start = _cheapest_window(engine, size)
    if start == UNPLACED:
        engine.blocked[user], engine.status[user] = True, DROPPED
        return
    for slot in range(start, start + size):
        if engine.holders[OWN, slot] != FREE:
            vacate(engine, OWN, slot, DROPPED if engine.scenario == ONE_BAND else MOVED)
    occupy(engine, user, OWN, start)


@step
def _least_important_user(engine: Engine, size: int) -> int:
    """The first slot of the ordinary user of least priority that holds `size` slots or more."""
    users, start, victim = engine.users, UNPLACED, 0
    for slot in range(engine.holders.shape[1]):
        user = engine.holders[OWN, slot]
        if user == FREE or users.service[user] == EMERGENCY or users.slots[user] < size:
            continue
        excess = users.priority[user] - users.priority[victim]
        if start == UNPLACED or excess < 0 or (excess == 0 and user < victim):
            start, victim = slot, user
    return start


@step
def _cheapest_window(engine: Engine, size: int) -> int:
    """The first of the `size` slots in a row whose users' priorities sum least."""
    users, best, least = engine.users, UNPLACED, math.inf
    for start in range(engine.holders.shape[1] - size + 1):
        cost, previous = 0.0, FREE
        for slot in range(start, start + size):
            user = engine.holders[OWN, slot]
            if user != FREE and user != previous:
                cost += math.inf if users.service[user] == EMERGENCY else users.priority[user]
            previous = user
        if cost < least:
            best, least = start, cost
    return best
