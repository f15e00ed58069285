"""The engine against a plain restatement of its rules, its invariants, and queueing theory."""

import math
from collections import Counter

import msgspec
import numpy as np
import pytest

import wsbench
from wsbench.campaign.simulations import read_settings
from wsbench.core.solver import Budget
from wsbench.families import family_named
from wsbench.families.admission.simulation import state
from wsbench.families.admission.simulation.engine import resume
from wsbench.families.admission.simulation.output import case_results
from wsbench.families.admission.simulation.play import (
    generators_of,
    place_with,
    play_compiled,
    play_with,
)
from wsbench.families.admission.simulation.settings import CognitiveSettings, UserType, preset_path
from wsbench.families.admission.simulation.study import rules_of
from wsbench.families.admission.simulation.users import (
    CALL,
    DATA,
    EMERGENCY,
    draw_users,
    population,
)
from wsbench.simulation.frames import Decision

# Small bands and wide emergencies, so that every kind of pre-emption and refusal is common.
CROWDED = CognitiveSettings(
    users=(90,),
    seconds=70,
    band_slots=10,
    band_rate=500,
    primary_period=4,
    types=(
        UserType("emergency", (64, 150), 0.2, "emergency", 1, ("BPSK", "QPSK"), seconds=(1, 12)),
        UserType("voice", (13,), 0.35, "call", 3, ("QPSK",), seconds=(1, 30)),
        UserType("data", (100, 300), 0.3, kbit=(100, 1000)),
        UserType("video", (100, 600), 0.15, priority=2, seconds=(2, 20)),
    ),
)


def scenarios(settings):
    (result,) = case_results(wsbench.simulate("cognitive", **msgspec.to_builtins(settings))._study)
    return result.scenarios


def preset(name):
    values, _ = read_settings([preset_path(name)], CognitiveSettings)
    return msgspec.convert(values, CognitiveSettings)


def greedy(instance):
    family = family_named("admission")
    solver = family.solver("greedy")
    schedule = family.schedule(solver.run(instance, solver.options(), Budget()).plan)
    assert family.check(instance, schedule).feasible
    return Decision(schedule)


def crowd_of(settings):
    return population(settings, settings.users[0], settings.shares[0])


def users_of(settings, run=0):
    return draw_users(crowd_of(settings), generators_of(0, range(run, run + 1))[0, :1])


def rounds(scenario, queueing, run):
    """The engine after each of its rounds."""
    primary = generators_of(0, range(run, run + 1))[0, 1]
    rules = rules_of(CROWDED, queueing)
    engine = state.new_engine(rules, scenario, users_of(CROWDED, run), primary)
    for second in range(CROWDED.seconds):
        while resume(engine, second + 1):
            place_with(greedy, engine, "test")
        yield engine


class PlainEngine:
    """The rules as the manual gives them, with no shortcuts."""

    def __init__(self, users, bands, queueing):
        self.users, self.bands, self.queueing = users, bands, queueing
        self.seats, self.primary, self.queue = {}, set(), []
        self.left = dict(enumerate(users.kbit))
        self.blocked, self.dropped, self.seen = set(), set(), Counter()

    def cells(self, user, band, start):
        return {(band, start + offset) for offset in range(self.users.slots[user])}

    def holders(self):
        return {cell: user for user, seat in self.seats.items() for cell in self.cells(user, *seat)}

    def seat(self, user, band):
        free = {(band, slot) for slot in range(10)} - self.holders().keys() - self.primary
        for start in range(10):
            if self.cells(user, band, start) <= free:
                self.seats[user] = band, start
                return True
        return False

    def evict(self, users):
        for user in users:
            del self.seats[user]
        return [user for user in users if self.left[user] > 0]

    def emergency(self, user):
        users, holders = self.users, self.holders()
        if self.seat(user, 0):
            return []
        ordinary = {one for one, (band, _) in self.seats.items() if band == 0}
        ordinary = {one for one in ordinary if users.service[one] != EMERGENCY}
        windows = {
            start: {holders[cell] for cell in self.cells(user, 0, start) if cell in holders}
            for start in range(11 - users.slots[user])
        }
        windows = {start: held for start, held in windows.items() if held <= ordinary}
        if large := [one for one in ordinary if users.slots[one] >= users.slots[user]]:
            start = self.seats[min(large, key=lambda one: (users.priority[one], one))][1]
        elif windows:
            start = min(windows, key=lambda at: sum(users.priority[one] for one in windows[at]))
        else:
            self.seen["refused"] += 1
            self.blocked.add(user)
            self.dropped.add(user)
            return []
        self.seen["user" if large else "window"] += 1
        evicted = self.evict(windows[start])
        self.seats[user] = 0, start
        return evicted

    def place(self, waiting):
        waiting = sorted(waiting, key=lambda u: (-self.users.priority[u] / self.users.slots[u], u))
        for band in range(self.bands):
            waiting = [user for user in waiting if not self.seat(user, band)]
        queued = [user for user in waiting if self.queueing and self.users.service[user] == DATA]
        self.dropped |= set(waiting) - set(queued)
        return waiting, queued

    def play(self, second, new_primary):
        moved, new = [], []
        if new_primary is not None:
            self.primary = new_primary
            moved += self.evict([user for user, (band, _) in self.seats.items() if band == 1])
        for user in np.flatnonzero(self.users.arrival == second):
            if self.users.service[user] != EMERGENCY:
                new.append(user)
            elif self.bands == 1:
                self.dropped.update(self.emergency(user))
            else:
                moved += self.emergency(user)
        self.evict([user for user in self.seats if self.left[user] <= 0])
        self.queue += self.place(moved)[1]
        refused, self.queue = self.place(self.queue + new)
        self.blocked |= set(refused) & set(new)
        for user in self.seats:
            self.left[user] -= min(self.left[user], self.users.rate[user])


@pytest.mark.parametrize("queueing", [False, True])
@pytest.mark.parametrize("scenario", range(4), ids=state.SCENARIOS)
def test_every_round_matches_a_plain_restatement_of_the_rules(scenario, queueing):
    tally = play_compiled(rules_of(CROWDED, queueing), crowd_of(CROWDED), 0, range(5))
    seen = Counter()
    for run in range(5):
        users = users_of(CROWDED, run)
        plain = PlainEngine(users, 1 if scenario == state.ONE_BAND else 2, queueing)
        for second, engine in enumerate(rounds(scenario, queueing, run)):
            redrawn = {state.STATIONARY: second == 0, state.VARIABLE: second % 4 == 0}
            primary = {(1, slot) for slot in np.flatnonzero(engine.holders[1] == state.PRIMARY)}
            plain.play(second, primary if redrawn.get(scenario) else None)
            held = {cell: user for cell, user in np.ndenumerate(engine.holders) if user >= 0}
            assert held == plain.holders()
            assert scenario == state.ONE_BAND or primary == plain.primary
        assert set(np.flatnonzero(engine.blocked)) == plain.blocked
        assert set(np.flatnonzero(engine.status == state.DROPPED)) == plain.dropped
        assert tally.kbit[run, scenario] == users.kbit.sum() - sum(plain.left.values())
        assert tally.blocked[run, scenario] == len(plain.blocked)
        finished = sum(left == 0 for left in plain.left.values())
        waiting = len(plain.queue) + sum(plain.left[user] > 0 for user in plain.seats)
        seen += plain.seen + Counter(served=finished, dropped=len(plain.dropped), waiting=waiting)
    arrived, _, *fates = tally.counts[scenario].sum(axis=0)
    assert fates == [seen["served"], seen["dropped"], seen["waiting"]]
    assert arrived == sum(fates) == 5 * 90
    assert min(seen["user"], seen["window"], seen["refused"]) > 0


@pytest.mark.parametrize("queueing", [False, True])
def test_slots_are_held_once_and_emergencies_stay_out_of_the_shared_band(queueing):
    for run in range(5):
        for engine in rounds(state.VARIABLE, queueing, run):
            users, (_, shared) = engine.users, engine.holders
            assert EMERGENCY not in users.service[shared[shared >= 0]]
            # A slot has one entry, so whoever shared it with another would come up short here.
            held = np.bincount(engine.holders[engine.holders >= 0], minlength=len(users.slots))
            assert (held == users.slots * (engine.status == state.SENDING)).all()
            assert CALL not in users.service[engine.status == state.QUEUED]


@pytest.mark.parametrize("settings", [CROWDED, CognitiveSettings()], ids=["crowded", "paper"])
@pytest.mark.parametrize("queueing", [False, True])
def test_the_compiled_policy_gives_what_greedy_gives(settings, queueing):
    arguments = rules_of(settings, queueing), crowd_of(settings), 7, range(6)
    general = play_with(greedy, *arguments, "test")
    for compiled_part, general_part in zip(play_compiled(*arguments), general, strict=True):
        assert (compiled_part == general_part).all()


def test_a_policy_that_leaves_users_waiting_is_asked_again():
    settings = msgspec.structs.replace(CROWDED, users=(1,), most_a_second=1000)
    crowd = population(settings, 1, (0, 0, 1, 0))

    def late(instance):
        nobody = Decision({"placements": []})
        return greedy(instance) if instance.name.endswith("second 9") else nobody

    tally = play_with(late, rules_of(settings, True), crowd, 0, range(1), "test")
    assert tally.counts[state.NO_PRIMARY, 2].tolist() == [1, 1, 1, 0, 0]


def erlang_b(erlangs, servers):
    terms = [erlangs**busy / math.factorial(busy) for busy in range(servers + 1)]
    return terms[-1] / sum(terms)


def test_one_slot_calls_are_blocked_as_erlang_b_says():
    # Calls last many rounds, so whole seconds are near enough to continuous time.
    call = UserType("voice", (13,), 1, "call", seconds=(100, 300))
    settings = CognitiveSettings(
        users=(5000,),
        runs=40,
        seconds=100_000,
        arrivals="poisson",
        arrival_rate=0.04,
        band_slots=5,
        types=(call,),
    )
    found = scenarios(settings)
    for scenario, slots in ((found["one-band"], 5), (found["no-pu"], 10)):
        assert scenario.users("arrived") == pytest.approx(4000, rel=0.01)
        blocking = scenario.users("blocked") / scenario.users("arrived")
        assert blocking == pytest.approx(erlang_b(8, slots), abs=0.005)


def test_primary_users_hold_slots_with_the_papers_chances():
    settings = CognitiveSettings(users=(1,))
    rules, users = rules_of(settings, False), users_of(settings)
    taken = np.zeros(20)
    for _, primary in generators_of(0, range(2000)):
        engine = state.new_engine(rules, state.STATIONARY, users, primary)
        resume(engine, 1)
        taken += engine.holders[state.SHARED] == state.PRIMARY
    assert taken / 2000 == pytest.approx(np.repeat([0.1, 0.2, 0.3, 0.4, 0.5], 4), abs=0.04)


def test_users_are_drawn_as_in_tables_one_and_two():
    users = users_of(CognitiveSettings(users=(60_000,), seconds=100_000))
    assert np.bincount(np.bincount(users.arrival)) / users.arrival[-1] == pytest.approx(
        [0.25] * 4, abs=0.01
    )
    shares = [0.001, 0.2245, 0.2245, 0.45, 0.1]
    assert np.bincount(users.kind) / 60_000 == pytest.approx(shares, abs=0.006)
    heavy = {
        math.ceil(rate / (50 * bits)) for rate in range(100, 700, 100) for bits in (1, 2, 4, 6)
    }
    assert [set(users.slots[users.kind == kind]) for kind in range(5)] == [
        *({1, 2}, {1}, {1}),
        *(heavy, heavy),
    ]
    spans = [
        (min(held), max(held)) for held in (users.rounds[users.kind == k] for k in range(1, 5))
    ]
    assert spans == [(90, 360), (1, 1), (1, 10), (150, 350)]


def test_the_emergency_preset_brings_four_users_a_minute_for_whole_minutes():
    settings = preset("emergency")
    drawn = [users_of(settings, run) for run in range(100)]
    assert all(np.bincount(users.arrival // 60).tolist() == [4] * 60 for users in drawn)
    quarters = np.bincount(np.concatenate([users.arrival for users in drawn]) % 60 // 15)
    assert quarters / 24_000 == pytest.approx([0.25] * 4, abs=0.01)
    assert set(drawn[0].rounds) == {60, 120, 180, 240, 300}


def test_the_defaults_are_the_load_preset():
    settings = preset("load")
    plain = msgspec.structs.replace(settings, users=(100,), runs=None, queueing="off")
    assert plain == CognitiveSettings()


def test_intervals_cover_the_long_run_figures_19_times_in_20():
    def stationary(runs, seed):
        return scenarios(CognitiveSettings(runs=runs, seed=seed))["stationary"]

    truth, samples = stationary(4000, 1000), [stationary(50, seed) for seed in range(100)]
    for figure in ("throughput_gain", "blocking_reduction"):
        intervals = [getattr(sample, figure).interval for sample in samples]
        covered = sum(low <= getattr(truth, figure).value <= high for low, high in intervals)
        assert 88 <= covered <= 99
