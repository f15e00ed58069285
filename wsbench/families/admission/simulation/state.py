"""What the engine knows during one run of one scenario, and the moves that change it."""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, Words
from wsbench.core.jit import kernel, step
from wsbench.families.admission.simulation.users import Users

SCENARIOS = ("one-band", "no-pu", "stationary", "variable")
ONE_BAND, NO_PRIMARY, STATIONARY, VARIABLE = range(4)

OWN, SHARED = range(2)
FREE, PRIMARY = -1, -2  # a slot's holder, when it is not one of our users
UNPLACED = -1

# A user's status. The last two are final.
EXPECTED, NEW, QUEUED, MOVED, SENDING, SERVED, DROPPED = range(7)

# The entries of `Engine.marks`.
SECOND = 0
PHASE = 1
ARRIVED = 2  # users so far
OLDEST = 3  # all users before this one are gone
REQUESTS = 4  # how many entries of `Engine.requests` are in use
ANY_DONE = 5  # someone has sent all it had, and still holds its slots
STIRRED = 6  # a request may fit; most rounds change nothing, and skip placement


class Rules(NamedTuple):
    seconds: int
    queueing: bool
    primary_period: int
    primary_chances: Floats  # one a slot


class Engine(NamedTuple):
    rules: Rules
    scenario: int
    users: Users
    rng: Words  # for primary users only, so that no placement changes a draw
    marks: Ints
    holders: Ints  # [band][slot]
    status: Ints
    blocked: Flags
    rounds_sent: Ints
    requests: Ints  # the users to place now, in order of arrival
    places: Ints  # the answer for each request: band * slots of a band + first slot, or UNPLACED


@kernel
def new_engine(rules: Rules, scenario: int, users: Users, primary_state: np.uint64) -> Engine:
    count = len(users.arrival)
    rng = np.empty(1, np.uint64)
    rng[0] = primary_state
    holders = np.empty((2, len(rules.primary_chances)), np.int64)
    for slot in range(holders.shape[1]):
        holders[OWN, slot] = FREE
        holders[SHARED, slot] = PRIMARY if scenario == ONE_BAND else FREE
    return Engine(
        rules,
        scenario,
        users,
        rng,
        np.zeros(STIRRED + 1, np.int64),
        holders,
        np.zeros(count, np.int64),
        np.zeros(count, np.bool_),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
    )


@step
def occupy(engine: Engine, user: int, band: int, start: int) -> None:
    for slot in range(start, start + engine.users.slots[user]):
        if slot >= engine.holders.shape[1] or engine.holders[band, slot] != FREE:
            raise AssertionError("a user was placed on a slot that is not free")
        engine.holders[band, slot] = user
    engine.status[user] = SENDING


@step
def vacate(engine: Engine, band: int, slot: int, status: int) -> None:
    """Take a slot's user off the band. It gets `status`, unless it has sent everything."""
    user, holders = engine.holders[band, slot], engine.holders
    while slot > 0 and holders[band, slot - 1] == user:
        slot -= 1
    for held in range(slot, slot + engine.users.slots[user]):
        holders[band, held] = FREE
    engine.status[user] = SERVED if is_done(engine, user) else status
    engine.marks[STIRRED] = True


@step
def is_done(engine: Engine, user: int) -> bool:
    return bool(engine.rounds_sent[user] == engine.users.rounds[user])


@step
def first_fit(holders: Ints, band: int, size: int) -> int:
    """The first slot of the band's first `size` free ones in a row, or UNPLACED."""
    length = 0
    for slot in range(holders.shape[1]):
        length = length + 1 if holders[band, slot] == FREE else 0
        if length == size:
            return slot + 1 - size
    return UNPLACED


@step
def longest_run(holders: Ints) -> int:
    longest = 0
    for band in range(2):
        length = 0
        for slot in range(holders.shape[1]):
            length = length + 1 if holders[band, slot] == FREE else 0
            longest = max(longest, length)
    return longest
