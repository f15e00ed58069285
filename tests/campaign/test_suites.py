"""The shipped benchmark set. It also pins the generators: a seed must keep its instance."""

import hashlib
import json
from pathlib import Path

import pytest

from benchmarks.suites import recipes
from tests.inline import run_inline
from wsbench import generate, load, suite, verify
from wsbench.campaign.suites import record_path, records_of
from wsbench.core.instance import fingerprint
from wsbench.core.sense import exceeds
from wsbench.families import family_named, family_names

RECORDS = [record for family in family_names() for record in records_of(family)]


@pytest.mark.parametrize("family", family_names())
def test_each_recipe_still_gives_its_instance(family):
    drawn = [(level, one.name, fingerprint(one)) for level, one in recipes(family)]
    assert drawn == [(one["level"], one["name"], one["fingerprint"]) for one in records_of(family)]


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: record["name"])
def test_each_record_is_true(record):
    instance = load(record_path(record))
    assert fingerprint(instance) == record["fingerprint"]
    assert verify(instance, record["solution"]).value == pytest.approx(record["value"], rel=1e-12)
    assert record["value"] <= record["bound"]
    # The smoke optima are proven again by another solver; the others must withstand a search.
    is_proven_again = record["level"].endswith("smoke") and family_named(instance.family).models
    run = run_inline(instance, "cpsat" if is_proven_again else "search[iterations=100000]")
    assert not exceeds(run.value, record["bound"])
    assert not exceeds(record["bound"], run.bound)


def test_a_released_suite_keeps_its_instances():
    released = json.loads(Path(__file__).with_name("released_suites.json").read_text())
    for name, digest in released.items():
        assert digest_of_suite(name) == digest, name


def digest_of_suite(name):
    listing = " ".join(f"{one.name} {fingerprint(one)}" for one in suite(name))
    return hashlib.sha256(listing.encode()).hexdigest()[:16]


def test_every_heuristic_has_a_worst_instance_that_still_gives_its_ratio():
    worst = [one for family in family_names() for one in suite(f"{family}-worst")]
    found = {(one.family, one.origin["stress"]["solver"]): one for one in worst}
    names = [(name, one.name) for name in family_names() for one in family_named(name).solvers[:-4]]
    names.remove(("nr", "m-lwdf"))  # a released suite cannot grow
    assert sorted((family, solver.partition("[")[0]) for family, solver in found) == sorted(names)
    optima = {record["name"]: record["value"] for record in RECORDS}
    for (_, solver), instance in found.items():
        ratio = run_inline(instance, solver).value / optima[instance.name]
        assert ratio == pytest.approx(instance.origin["stress"]["ratio"], abs=0.02), instance


def test_the_set_is_small():
    assert sum(record_path(record).stat().st_size for record in RECORDS) < 5e6


@pytest.mark.parametrize(
    ("family", "settings", "expected"),
    [
        ("relay", {}, "9a37531511352cc29e004af6094b6e64"),
        ("ofdma", {}, "ab22cc8f69189de1559074abfbba47ee"),
        ("sinr", {}, "bdeece305a070c33aed779e39db49ac9"),
        ("admission", {}, "59d11a41100270a6d1b3b2f717230c65"),
        ("graph", {}, "1d6dd43618208a0288046083e74f8fd8"),
        ("ofdma", {"cell": "lte", "mimo": "su", "modes": 2}, "d7b209e2364509614dcef28170d56fc8"),
        ("sinr", {"layout": "clustered"}, "126dad7f693f4b98ac32fe0520bc3557"),
        ("sinr", {"pairing": "all-pairs", "max_power_dbm": 0}, "cc55ec32840d5c23b83292cf02290592"),
    ],
)
def test_settings_that_no_suite_uses_keep_their_instances(family, settings, expected):
    assert fingerprint(generate(family, seed=7, **settings)) == expected
