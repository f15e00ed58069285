import csv
import itertools
import random

import numpy as np
import pytest

from tests.inline import run_inline
from tests.tiny import instance_of, nr, solved
from wsbench import generate, load, verify
from wsbench.core.errors import InputError
from wsbench.core.instance import fingerprint
from wsbench.families.nr.group_prices import GroupPrices
from wsbench.families.nr.heuristics import greedy
from wsbench.families.nr.user_prices import UserPrices
from wsbench.radio import nr_tables
from wsbench.radio.rates import CQI_BITS

CELL = {"cqi": [[3, 1, 3, 0], [2, 2, 2, 2]], "bits": [1, 4, 5], "group_sizes": [2, 2, 2, 1]}


def grants(*held):
    return {"grants": [{"user": user, "groups": groups} for user, groups in enumerate(held)]}


def test_the_checker_finds_the_best_level_and_keeps_to_the_backlog():
    schedule = grants([0, 1, 2], [3])
    assert verify(instance_of("nr", **CELL), schedule).value == 5 * 4 + 4
    limited = instance_of("nr", **CELL, backlogs=[7, 9], weights=[2, 0.5])
    assert verify(limited, schedule).value == 2 * 7 + 0.5 * 4
    assert verify(instance_of("nr", **CELL, max_users=1), grants([0], [])).feasible


@pytest.mark.parametrize(
    ("rules", "schedule", "complaint"),
    [
        ({}, grants([0, 1], [1]), "users 0 and 1 share group 1"),
        ({}, grants([0, 0]), "group 0 is listed twice"),
        ({}, grants([4]), "there is no group 4"),
        ({}, grants([], [], [0]), "there is no user 2"),
        ({"max_users": 1}, grants([0], [1]), "2 users hold groups, but max_users is 1"),
        ({"contiguous": True}, grants([2, 0]), "groups of user 0 are not consecutive"),
    ],
)
def test_the_checker_names_the_broken_rule(rules, schedule, complaint):
    (violation,) = verify(instance_of("nr", **CELL, **rules), schedule).violations
    assert complaint in violation


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"bits": [1, 4]}, r"cqi\[0\]\[0\]: is 3, but bits lists only 2 levels"),
        ({"bits": [1, 4, 3]}, r"bits\[2\]: 3 is below the 4 before it"),
        ({"group_sizes": [1]}, "group_sizes: has 1 entries; expected 4"),
        ({"backlogs": [1]}, "backlogs: has 1 entries; expected 2"),
    ],
)
def test_a_wrong_file_is_refused(change, complaint):
    with pytest.raises(InputError, match=complaint):
        instance_of("nr", **(CELL | change))


def plain_greedy(instance):
    """The rule as the manual states it, with nothing remembered."""
    cqi, bits = instance.cqi.tolist(), [0, *instance.bits]
    held = [[] for _ in cqi]

    def allowed(user, group):
        own = held[user]
        carried = max(
            bits[level] * sum(instance.group_sizes[g] for g in own if cqi[user][g] >= level)
            for level in range(len(bits))
        )
        return (
            cqi[user][group] > 0
            and not any(group in groups for groups in held)
            and (instance.backlogs is None or carried < instance.backlogs[user])
            and (own or sum(map(bool, held)) != instance.max_users)
            and (not instance.contiguous or not own or group - 1 in own or group + 1 in own)
        )

    while pairs := [pair for pair in np.ndindex(instance.cqi.shape) if allowed(*pair)]:
        user, group = max(pairs, key=lambda at: instance.weights[at[0]] * bits[instance.cqi[at]])
        held[user].append(group)
    return [{"user": user, "groups": sorted(own)} for user, own in enumerate(held) if own]


def test_greedy_follows_its_rule():
    cases = [solved("nr", seed)[0] for seed in range(150)]
    cases += [generate("nr", seed=s, **nr.MEDIUM, contiguous=bool(s % 2)) for s in range(20)]
    for instance in cases:
        assert run_inline(instance, "greedy").solution["grants"] == plain_greedy(instance)


@pytest.mark.parametrize(
    ("solver", "held"),
    [
        ("wideband", {0: [1, 2, 3], 1: [0], 2: [4, 5]}),
        ("wideband[stack=oai]", {0: [1, 2, 3, 4, 5], 1: [0]}),
        ("round-robin", {0: [0, 1], 1: [2, 3], 2: [4, 5]}),
        ("max-rate", {0: [0, 1, 2], 2: [3, 4, 5]}),
    ],
)
def test_the_other_schedulers_on_a_slot_worked_by_hand(solver, held):
    cqi = [[3, 3, 3, 1, 1, 1], [1] * 6, [1, 1, 1, 2, 2, 2], [3] * 6]
    slot = instance_of("nr", cqi=cqi, bits=[1, 2, 3], weights=[1, 9, 1, 1], backlogs=[99, 1, 99, 0])
    assert {g["user"]: g["groups"] for g in run_inline(slot, solver).solution["grants"]} == held


@pytest.mark.parametrize(
    ("users", "limits", "sizes"),
    [
        (3, {}, [24]),
        (11, {}, [12] * 2),
        (12, {}, [8] * 3),
        (50, {}, [3] * 8),
        (50, {"max_users": 4}, [6] * 4),
        (8, {"backlogs": [5] * 8}, [5, 5, 5, 5, 4]),
    ],
)
def test_srsran_shares_the_band_among_a_quarter_of_the_candidates(users, limits, sizes):
    slot = instance_of("nr", cqi=[[1] * 24] * users, bits=[1], **limits)
    grants = run_inline(slot, "wideband[stack=srsran]").solution["grants"]
    assert [len(grant["groups"]) for grant in grants] == sizes


@pytest.mark.parametrize("rules", list(itertools.product([False, True], repeat=3)), ids=str)
def test_exact_agrees_with_enumeration_under_each_combination_of_rules(rules):
    backlogs, max_users, contiguous = rules
    cell = {"users": 3, "blocks": 21, "group_size": 4, "correlation": 0.7, "contiguous": contiguous}
    cell |= {"mean_backlog": 3000 if backlogs else None, "max_users": 2 if max_users else None}
    for seed in range(3):
        instance = generate("nr", seed=seed, **cell)
        fields = instance.to_dict()
        optimum = nr.optimum(**{name: fields[name] for name in list(fields)[4:]})
        run = run_inline(instance, "exact")
        assert (run.status, run.value) == ("optimal", pytest.approx(optimum, rel=1e-9))


def test_any_prices_give_a_bound_and_never_rule_out_the_optimum():
    rng, checked = random.Random(0), 0
    for instance, optimum in (solved("nr", seed) for seed in range(300)):
        slot = instance.slot
        prices_of = UserPrices(slot) if slot.contiguous else GroupPrices(slot, greedy(instance))
        prices = np.array([rng.random() * optimum / 3 for _ in prices_of.first_prices])
        bound, before = prices_of.relax(prices)[0], prices_of.size()
        prices_of.rule_out(prices, bound - optimum + 1e-9)
        checked += prices_of.size() < before
        for others in (prices, 0 * prices, prices[::-1].copy()):
            assert prices_of.relax(others)[0] >= optimum * (1 - 1e-12)
    assert checked > 50


def test_the_reference_cases(shared):
    with (shared / "cases/nr/answers.csv").open() as file:
        for row in csv.DictReader(file):
            instance = load(shared / f"cases/nr/{row['case']}.json")
            assert run_inline(instance, "greedy").value == pytest.approx(float(row["greedy"]))
            run = run_inline(instance, "exact")
            assert (run.status, run.value) == ("optimal", pytest.approx(float(row["best_known"])))


def test_the_cqi_tables_have_the_efficiencies_that_the_standard_prints():
    second = [0.1523, 0.3770, 0.8770, 1.4766, 1.9141, 2.4063, 2.7305, 3.3223, 3.9023, 4.5234]
    second += [5.1152, 5.5547, 6.2266, 6.9141, 7.4063]
    assert nr_tables.efficiencies(1) == pytest.approx(CQI_BITS[1:], abs=5.1e-5)
    assert nr_tables.efficiencies(2) == pytest.approx(second, abs=5.1e-5)
    assert (np.diff(nr_tables.thresholds_db(2)) > 2).all()


def test_a_seed_keeps_its_instance():
    assert (
        fingerprint(generate("nr", seed=1, mean_backlog=9000, cqi_table=2))
        == "00ab925363fb135fdb4975cda8e28c30"
    )
