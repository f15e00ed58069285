"""The rounds of the engine. It stops wherever users must be placed, and leaves that to a policy."""

from wsbench.core.jit import kernel, routine, step
from wsbench.core.randomness import uniform
from wsbench.families.admission.simulation.emergencies import admit_emergency
from wsbench.families.admission.simulation.state import (
    ANY_DONE,
    ARRIVED,
    DROPPED,
    FREE,
    MOVED,
    NEW,
    OLDEST,
    PHASE,
    PRIMARY,
    QUEUED,
    REQUESTS,
    SECOND,
    SERVED,
    SHARED,
    STATIONARY,
    STIRRED,
    UNPLACED,
    VARIABLE,
    Engine,
    is_done,
    longest_run,
    occupy,
    vacate,
)
from wsbench.families.admission.simulation.users import DATA, EMERGENCY

_OPENING, PLACING_MOVED, _PLACING_WAITING = range(3)


@kernel
def resume(engine: Engine, until: int) -> bool:
    """`advance`, for Python."""
    return advance(engine, until)


@routine
def advance(engine: Engine, until: int) -> bool:
    """Play up to the second `until`. True: fill `places` for the `requests`, and call again."""
    marks = engine.marks
    while marks[SECOND] < until:
        if marks[PHASE] == _OPENING:
            _change_primary_users(engine)
            _receive_arrivals(engine)
            _release_served(engine)
        else:
            _settle_requests(engine)
        if marks[PHASE] == _PLACING_WAITING:
            rounds = 1 if marks[STIRRED] else _rounds_until_a_change(engine, until)
            _send(engine, rounds)
            marks[PHASE] = _OPENING
            marks[SECOND] += rounds
        else:
            marks[PHASE] += 1
            if marks[STIRRED] and _gather_requests(engine):
                return True
    return False


@step
def _change_primary_users(engine: Engine) -> None:
    second, rules = engine.marks[SECOND], engine.rules
    if (engine.scenario == STATIONARY and second == 0) or (
        engine.scenario == VARIABLE and second % rules.primary_period == 0
    ):
        for slot in range(len(rules.primary_chances)):
            if engine.holders[SHARED, slot] >= 0:
                vacate(engine, SHARED, slot, MOVED)
            taken = uniform(engine.rng) < rules.primary_chances[slot]
            engine.holders[SHARED, slot] = PRIMARY if taken else FREE
        engine.marks[STIRRED] = True


@step
def _receive_arrivals(engine: Engine) -> None:
    marks, users = engine.marks, engine.users
    while marks[ARRIVED] < len(users.arrival) and users.arrival[marks[ARRIVED]] == marks[SECOND]:
        user = marks[ARRIVED]
        if users.service[user] == EMERGENCY:
            admit_emergency(engine, user)
        else:
            engine.status[user] = NEW
        marks[ARRIVED] += 1
        marks[STIRRED] = True


@step
def _release_served(engine: Engine) -> None:
    if engine.marks[ANY_DONE]:
        for band in range(2):
            for slot in range(engine.holders.shape[1]):
                user = engine.holders[band, slot]
                if user >= 0 and is_done(engine, user):
                    vacate(engine, band, slot, SERVED)
        engine.marks[ANY_DONE] = False


@step
def _gather_requests(engine: Engine) -> bool:
    """List the users whose turn it is, and say whether any of them fits anywhere."""
    marks, status = engine.marks, engine.status
    while marks[OLDEST] < marks[ARRIVED] and status[marks[OLDEST]] >= SERVED:
        marks[OLDEST] += 1
    first, last = (MOVED, MOVED) if marks[PHASE] == PLACING_MOVED else (NEW, QUEUED)
    count, smallest = 0, engine.holders.shape[1] + 1
    for user in range(marks[OLDEST], marks[ARRIVED]):
        if first <= status[user] <= last:
            engine.requests[count], engine.places[count] = user, UNPLACED
            smallest = min(smallest, engine.users.slots[user])
            count += 1
    marks[REQUESTS] = count
    fits = count > 0 and smallest <= longest_run(engine.holders)
    if marks[PHASE] == _PLACING_WAITING:
        marks[STIRRED] = fits  # a policy may leave out a user that fits, so it is asked again
    return fits


@step
def _settle_requests(engine: Engine) -> None:
    band_slots = engine.holders.shape[1]
    for request in range(engine.marks[REQUESTS]):
        user, place = engine.requests[request], engine.places[request]
        if place != UNPLACED:
            occupy(engine, user, place // band_slots, place % band_slots)
        else:
            if engine.status[user] == NEW:
                engine.blocked[user] = True
            waits = engine.rules.queueing and engine.users.service[user] == DATA
            engine.status[user] = QUEUED if waits else DROPPED
    engine.marks[REQUESTS] = 0


@step
def _rounds_until_a_change(engine: Engine, until: int) -> int:
    """In most rounds nobody comes, goes or moves, so these are all played at once."""
    second, users, period = engine.marks[SECOND], engine.users, engine.rules.primary_period
    rounds = until - second
    if engine.marks[ARRIVED] < len(users.arrival):
        rounds = min(rounds, users.arrival[engine.marks[ARRIVED]] - second)
    if engine.scenario == VARIABLE:
        rounds = min(rounds, period - second % period)
    for band in range(2):
        for slot in range(engine.holders.shape[1]):
            user = engine.holders[band, slot]
            if user >= 0:
                rounds = min(rounds, users.rounds[user] - engine.rounds_sent[user])
    return int(rounds)


@step
def _send(engine: Engine, rounds: int) -> None:
    previous, any_done = FREE, False
    for band in range(2):
        for slot in range(engine.holders.shape[1]):
            user = engine.holders[band, slot]
            if user >= 0 and user != previous:
                engine.rounds_sent[user] += rounds
                any_done |= is_done(engine, user)
                previous = user
    engine.marks[ANY_DONE] = any_done
