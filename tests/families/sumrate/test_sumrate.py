"""The sum-rate files, checker, generators and heuristics."""

import csv
import math

import numpy as np
import pytest

from tests.inline import run_inline
from tests.tiny import fields_of, instance_of
from tests.tiny.sumrate import value
from wsbench import generate, load, verify
from wsbench.core.errors import InputError
from wsbench.core.instance import fingerprint
from wsbench.families.sumrate import FAMILY

PAIR = {"gains": [[6, 1], [2, 14]], "noise": 1, "max_power": 1}


def networks():
    for seed in range(12):
        extras = {"fading": seed % 2 == 0, "random_weights": seed % 3 == 0}
        instance = generate("sumrate", seed=seed, links=14, side=120 + 40 * seed, **extras)
        yield instance, instance.gains * instance.max_power[:, None] / instance.noise


def links_on(instance, solver):
    return set(np.flatnonzero(run_inline(instance, solver).solution["shares"]))


def test_a_row_of_gains_is_a_transmitter():
    assert verify(instance_of("sumrate", **PAIR), {"shares": [1, 1]}).value == pytest.approx(
        math.log2(1 + 6 / 3) + math.log2(1 + 14 / 2)
    )


def test_the_checker_equals_the_formula():
    for seed in range(200):
        fields = fields_of("sumrate", seed)
        shares = np.random.RandomState(seed).choice([0, 1e-9, 0.3, 1], len(fields["gains"]))
        found = verify(instance_of("sumrate", **fields, power_control=True), shares).value
        assert found == pytest.approx(value(shares, **fields), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("shares", "power_control", "complaint"),
    [
        ([1], True, "1 shares for 2 links"),
        ([1, 1.01], True, "link 1 has the share 1.01"),
        ([-1e-12, 1], True, "link 0 has the share -1e-12"),
        ([math.nan, 1], True, "link 0 has the share nan"),
        ([0.5, 1], False, "must be 0 or 1"),
    ],
)
def test_the_checker_rejects(shares, power_control, complaint):
    instance = instance_of("sumrate", **PAIR, power_control=power_control)
    assert complaint in FAMILY.check(instance, {"shares": shares}).violations[0]


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"gains": [[1, 2]]}, "gains: has 1 rows and 2 columns"),
        ({"gains": [[1, 2], [3]]}, r"gains\[1\]: has 1 values"),
        ({"gains": [[1, -2], [3, 4]]}, r"gains\[0\]\[1\]: expected a number >= 0"),
        ({"noise": 0}, "noise: expected a number > 0"),
        ({"noise": 1e-200}, r"gains\[0\]: a received power is over"),
        ({"max_power": [1]}, "max_power: has 1 entries"),
        ({"weights": [1, 2, 3]}, "weights: has 3 entries"),
        ({"receivers": [[0, 0], [1, 1]]}, "give both or neither"),
    ],
)
def test_bad_files_are_refused(fields, complaint):
    with pytest.raises(InputError, match=complaint):
        instance_of("sumrate", **{**PAIR, **fields})


def test_arrays_load_and_one_power_equals_a_list_of_it():
    given = {"family": "sumrate", "gains": np.array(PAIR["gains"], float), "noise": 1}
    one, many = load({**given, "max_power": 2}), load({**given, "max_power": np.array([2, 2])})
    assert fingerprint(one) == fingerprint(many)


def test_d2d_follows_its_paper():
    instance = generate("sumrate", seed=1, links=200)
    distances = np.linalg.norm(instance.transmitters[:, None] - instance.receivers, axis=2)
    assert 1.99 < distances.diagonal().min() < distances.diagonal().max() < 65.01
    assert distances.min() >= 1
    assert 0 <= instance.receivers.min() < instance.receivers.max() <= 500
    loss_db = 77.18 + np.where(distances > 72.05, 40, 20) * np.log10(distances / 72.05)
    assert np.allclose(10 * np.log10(instance.gains), 2.5 * np.eye(200) - loss_db, atol=0.01)
    assert (instance.noise, instance.snr_gap) == pytest.approx((6.2946e-14, 3.9811), 1e-4, 0)
    assert (instance.max_power == 10).all()


def test_fading_has_the_stated_spread():
    plain = generate("sumrate", links=100).gains
    shadows = 10 * np.log10(generate("sumrate", links=100, shadowing_db=8).gains / plain)
    assert (shadows.mean(), shadows.std()) == pytest.approx((0, 8), abs=0.3)
    fading = generate("sumrate", links=100, fading=True).gains / plain
    for gains in (fading, generate("sumrate", links=100, model="rayleigh").gains):
        assert (gains.mean(), gains.std()) == pytest.approx((1, 1), abs=0.05)


def test_links_that_cannot_fit_are_refused():
    with pytest.raises(InputError, match="no place was found for a receiver"):
        generate("sumrate", links=3, side=10, min_length=50)


@pytest.mark.parametrize(
    ("settings", "digest"),
    [
        ({}, "9eea78d162ba60ee302db7a3fa9445be"),
        (
            {"fading": True, "shadowing_db": 8, "random_weights": True},
            "a4fcef4e26a4abf3ba090bec1c1c19b5",
        ),
        ({"model": "rayleigh", "power_control": True}, "d2cd50e8c356e417c41a000607f68ba4"),
    ],
)
def test_a_seed_keeps_its_instance(settings, digest):
    assert fingerprint(generate("sumrate", seed=1, **settings)) == digest


def flashlinq_admits(h, link, on):
    spares_others = all(h[other, other] >= 10**0.9 * h[link, other] for other in on)
    return spares_others and h[link, link] >= 10**0.9 * sum(h[other, link] for other in on)


def itlinq_admits(h, link, on):
    limit = 10**2.5 * h[link, link] ** 0.7
    return all(max(h[link, other], h[other, link]) <= limit for other in on)


def itlinq_plus_admits(h, link, on):
    def passes(other, h):
        least = min((h[third, other] for third in on - {other}), default=1)
        return h[link, link] ** 0.9 >= h[link, other] / least**0.1

    return all(passes(other, h) and passes(other, h.T) for other in on)


@pytest.mark.parametrize(
    ("solver", "admits"),
    [
        ("flashlinq", flashlinq_admits),
        ("itlinq", itlinq_admits),
        ("itlinq-plus", itlinq_plus_admits),
    ],
)
@pytest.mark.parametrize("options", ["", "[order=snr]"])
def test_admission_rules_equal_their_plain_versions(solver, admits, options):
    for instance, h in networks():
        on, ties = set(), -h.diagonal() if options else range(len(h))
        for link in np.lexsort((ties, -instance.weights)).tolist():
            on |= {link} if admits(h, link, on) else set()
        assert links_on(instance, solver + options) == on


@pytest.mark.parametrize(
    ("share", "on"), [(0, set()), (0.3, {1, 3}), (0.25, {1}), (1, {*range(5)})]
)
def test_strongest_takes_a_fixed_share(share, on):
    links = instance_of("sumrate", gains=np.diag([2, 9, 1, 5, 3]).tolist(), noise=1, max_power=1)
    assert links_on(links, f"strongest[share={share}]") == on


def test_strongest_is_the_best_prefix():
    for instance, h in networks():
        ranks = np.argsort(np.argsort(-instance.weights * h.diagonal()))
        best = max(verify(instance, ranks < length).value for length in range(len(h) + 1))
        assert run_inline(instance, "strongest").value == best


@pytest.mark.parametrize(("gap", "iterations"), [(False, 100), (True, 100), (False, 3), (False, 0)])
def test_wmmse_equals_the_updates_of_its_paper(gap, iterations):
    for seed in range(5):
        settings = {"model": "rayleigh", "links": 8, "snr_gap_db": 3, "random_weights": True}
        instance = generate("sumrate", seed=seed, power_control=True, **settings)
        h = instance.gains / instance.noise / np.where(np.eye(8) * gap, instance.snr_gap, 1)
        direct, amplitudes = np.sqrt(h.diagonal()), np.ones(8)
        for _ in range(iterations):
            receivers = direct * amplitudes / (1 + amplitudes**2 @ h)
            weights = instance.weights / (1 - receivers * direct * amplitudes)
            amplitudes = np.minimum(
                1, weights * receivers * direct / (h @ (weights * receivers**2))
            )
        for solver in ("wmmse", "fplinq"):
            effort = "" if iterations == 100 else f",iterations={iterations}"
            run = run_inline(instance, f"{solver}[gap={str(gap).lower()}{effort}]")
            assert np.allclose(run.solution["shares"], amplitudes**2, atol=1e-9)


def test_random_starts_help_wmmse_and_it_needs_power_control():
    gains = []
    for seed in range(8):
        instance = generate("sumrate", seed=seed, model="rayleigh", links=12, power_control=True)
        many, one = (run_inline(instance, f"wmmse[starts={count}]") for count in (30, 0))
        gains.append(many.value - one.value)
    assert min(gains) >= 0 and max(gains) > 0.5
    assert run_inline(generate("sumrate", links=3), "wmmse").status == "skipped"


def test_a_short_search_comes_close():
    for links, power_control in ((40, False), (8, True)):
        instances = [
            generate("sumrate", seed=seed, links=links, power_control=power_control)
            for seed in range(10)
        ]
        found = [run_inline(one, "search[iterations=2000]").value for one in instances]
        best = [run_inline(one, "exact").value for one in instances]
        assert 0.99 < np.mean(np.divide(found, best)) <= 1 + 1e-9


def test_the_reference_cases(shared):
    folder = shared / "cases" / "sumrate"
    with (folder / "answers.csv").open() as file:
        for row in csv.DictReader(file):
            instance = load(folder / f"{row['case']}.json")
            for solver in ("fplinq", "greedy"):
                assert run_inline(instance, solver).value == pytest.approx(float(row[solver]), 1e-8)
            if row["upper_bound"]:
                run, optimum = run_inline(instance, "exact"), float(row["upper_bound"])
                assert (run.status, run.value) == ("optimal", pytest.approx(optimum, 1e-8))
