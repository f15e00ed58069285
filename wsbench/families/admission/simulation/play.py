"""Whole runs of every scenario: compiled with `greedy`, or round by round with any solver."""

from typing import Any, NamedTuple

import numpy as np

from wsbench.core.arrays import Floats, Ints, Words
from wsbench.core.jit import kernel, routine
from wsbench.core.randomness import new_rng
from wsbench.families.admission.instance import AdmissionInstance, Band
from wsbench.families.admission.simulation import state
from wsbench.families.admission.simulation.engine import PLACING_MOVED, advance, resume
from wsbench.families.admission.simulation.state import (
    DROPPED,
    FREE,
    OWN,
    REQUESTS,
    SCENARIOS,
    SERVED,
    SHARED,
    UNPLACED,
    Engine,
    Rules,
    first_fit,
    is_done,
    longest_run,
    new_engine,
)
from wsbench.families.admission.simulation.users import Population, draw_users
from wsbench.simulation.frames import Scheduler, state_of

COUNTS = ("arrived", "blocked", "served", "dropped", "unfinished")
_ARRIVED, _BLOCKED, _SERVED, _DROPPED, _UNFINISHED = range(5)

_NO_EMERGENCIES = np.empty(0, np.int64)  # the engine has placed them already


class Tally(NamedTuple):
    kbit: Floats  # [run][scenario]
    blocked: Floats  # [run][scenario]
    counts: Ints  # [scenario][type][one of COUNTS], over all the runs


def new_tally(runs: int, crowd: Population) -> Tally:
    shape = runs, len(SCENARIOS)
    counts = np.zeros((len(SCENARIOS), len(crowd.types), len(COUNTS)), np.int64)
    return Tally(np.zeros(shape), np.zeros(shape), counts)


def generators_of(seed: int, runs: range) -> Words:
    """For each run, the state of the rng for its users and of those for its primary users."""
    keys = (seed << 32 | run << 1 | stream for run in runs for stream in range(2))
    return np.array([new_rng(key)[0] for key in keys], np.uint64).reshape(len(runs), 2)


def play_compiled(rules: Rules, crowd: Population, seed: int, runs: range) -> Tally:
    tally = new_tally(len(runs), crowd)
    _play_greedily(rules, crowd, generators_of(seed, runs), tally)
    return tally


@kernel
def _play_greedily(rules: Rules, crowd: Population, rng: Words, tally: Tally) -> None:
    draft = np.empty((2, len(rules.primary_chances)), np.int64)
    for run in range(len(rng)):
        users = draw_users(crowd, rng[run, :1])
        for scenario in range(len(SCENARIOS)):
            engine = new_engine(rules, scenario, users, rng[run, 1])
            while advance(engine, rules.seconds):
                place_greedily(engine, draft)
            _record(engine, tally, run)


@routine
def place_greedily(engine: Engine, draft: Ints) -> None:
    """The family's `greedy`. Few requests fit, so picking the best of those beats sorting all."""
    users, band_slots = engine.users, draft.shape[1]
    for band in range(2):
        for slot in range(band_slots):
            draft[band, slot] = engine.holders[band, slot]
    while True:
        room, best, best_ratio = longest_run(draft), UNPLACED, -1.0
        for request in range(engine.marks[REQUESTS]):
            user = engine.requests[request]
            if engine.places[request] == UNPLACED and users.slots[user] <= room:
                ratio = users.priority[user] / users.slots[user]
                if ratio > best_ratio:
                    best, best_ratio = request, ratio
        if best == UNPLACED:
            return
        size = users.slots[engine.requests[best]]
        band, start = OWN, first_fit(draft, OWN, size)
        if start == UNPLACED:
            band, start = SHARED, first_fit(draft, SHARED, size)
        for slot in range(start, start + size):
            draft[band, slot] = engine.requests[best]
        engine.places[best] = band * band_slots + start


def play_with(
    scheduler: Scheduler, rules: Rules, crowd: Population, seed: int, runs: range, label: str
) -> Tally:
    tally = new_tally(len(runs), crowd)
    for index, rng in enumerate(generators_of(seed, runs)):
        users = draw_users(crowd, rng[:1])
        for scenario, name in enumerate(SCENARIOS):
            engine = new_engine(rules, scenario, users, rng[1])
            while resume(engine, rules.seconds):
                place_with(scheduler, engine, f"{label}, run {runs[index]}, {name}")
            _record(engine, tally, index)
    return tally


def place_with(scheduler: Scheduler, engine: Engine, label: str) -> None:
    requests = engine.requests[: engine.marks[REQUESTS]]
    bands = (OWN,) if engine.scenario == state.ONE_BAND else (OWN, SHARED)
    whom = " (moved users)" if engine.marks[state.PHASE] == PLACING_MOVED else ""
    instance = AdmissionInstance(
        name=f"{label}, second {engine.marks[state.SECOND]}{whom}",
        bands=tuple(Band(band == SHARED, engine.holders[band] == FREE) for band in bands),
        slots=engine.users.slots[requests],
        priorities=engine.users.priority[requests],
        emergency=_NO_EMERGENCIES,
        state=_state(engine, requests),
    )
    for one in scheduler(instance).schedule["placements"]:
        engine.places[one["request"]] = one["band"] * engine.holders.shape[1] + one["start"]


def _state(engine: Engine, requests: Ints) -> dict[str, Any]:
    """A request has waited in each round since its arrival in which it did not send."""
    second, sent = int(engine.marks[state.SECOND]), engine.rounds_sent[requests]
    waits = np.maximum(second - engine.users.arrival[requests] - sent, 0.0)
    return state_of(second, waits, engine.users.rate[requests] * sent)


@kernel
def _record(engine: Engine, tally: Tally, run: int) -> None:
    users, scenario = engine.users, engine.scenario
    for user in range(len(users.arrival)):
        sent = min(users.kbit[user], users.rate[user] * engine.rounds_sent[user])
        tally.kbit[run, scenario] += sent
        tally.blocked[run, scenario] += engine.blocked[user]
        fate = _DROPPED if engine.status[user] == DROPPED else _UNFINISHED
        if engine.status[user] == SERVED or is_done(engine, user):
            fate = _SERVED
        tally.counts[scenario, users.kind[user], _ARRIVED] += 1
        tally.counts[scenario, users.kind[user], _BLOCKED] += engine.blocked[user]
        tally.counts[scenario, users.kind[user], fate] += 1
