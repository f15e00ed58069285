"""What every solver of every family must do."""

import pytest

from tests.inline import run_inline, variants
from tests.tiny import instance_of, solved
from wsbench import generate, load, verify
from wsbench.core.instance import fingerprint
from wsbench.families import family_named, family_names

RADIO = {"path_loss_exponent": 4, "reference_loss": 1, "power_coefficient": 1, "power_exponent": 0}
RADIO |= {"threshold": 10, "noise": 0.01}
OWN, SHARED = ({"shared": shared, "free": [1, 1]} for shared in (False, True))

# (fields, optimum)
DEGENERATE = {
    "relay": [
        ({"queues": [], "rates": [], "conflicts": []}, 0),
        ({"queues": [], "rates": [], "nodes": [], "links": [], "interference_range": 1}, 0),
        ({"queues": [3, 4], "rates": [[], []], "conflicts": [[0, 1]]}, 0),
        ({"queues": [0, 0], "rates": [[1], [2]], "conflicts": [[0, 1]]}, 0),
        ({"queues": [3, 4], "rates": [[0], [0]], "conflicts": []}, 0),
        ({"queues": [3], "rates": [[1e30]], "conflicts": []}, 9),
        ({"queues": [0, 2], "rates": [[5, 5], [1, 0]], "conflicts": [[1, 0], [0, 1]]}, 2),
    ],
    "ofdma": [
        ({"demands": [], "rates": []}, 0),
        ({"demands": [1, 2], "rates": [[], []]}, 0),
        ({"demands": [9, 9], "rates": [[1, 1], [0, 0]]}, 0),
        ({"demands": [1, 1], "rates": [[1], [1]], "profits": [0, 0]}, 0),
        ({"demands": [1, 1], "rates": [[1e30], [1]], "conflicts": []}, 2),
        ({"demands": [0.3], "rates": [[0.1, 0.1, 0.1]]}, 1),
        ({"demands": [10_000_001, 1], "rates": [[5e6, 5e6, 1], [0, 0, 1]]}, 1),
    ],
    "sinr": [
        ({"links": [], "weights": [], "nodes": [], **RADIO}, 0),
        ({"links": [], "weights": [], "gains": [], "powers": [], "threshold": 1, "noise": 1}, 0),
        ({"links": [[0, 1]], "weights": [5], "nodes": [[0, 0], [9, 0]], **RADIO}, 0),
        ({"links": [[0, 1]], "weights": [0], "nodes": [[0, 0], [1, 0]], **RADIO}, 0),
        (
            {"links": [[0, 1]], "weights": [5], "nodes": [[0, 0], [1, 0]], "max_power": 0, **RADIO},
            0,
        ),
        (
            {
                "links": [[0, 1], [0, 1]],
                "weights": [5, 6],
                "nodes": [[0, 0, 0], [0, 0, 1]],
                **RADIO,
            },
            6,
        ),
    ],
    "admission": [
        ({"bands": [], "slots": [], "priorities": []}, 0),
        ({"bands": [], "slots": [1], "priorities": [1]}, 0),
        ({"bands": [OWN], "slots": [], "priorities": []}, 0),
        ({"bands": [{"shared": False, "free": []}], "slots": [1], "priorities": [1]}, 0),
        ({"bands": [OWN], "slots": [3], "priorities": [1]}, 0),
        ({"bands": [SHARED], "slots": [1, 2], "priorities": [0, 4], "emergency": [0]}, 4),
        ({"bands": [SHARED, OWN], "slots": [2, 2], "priorities": [7, 7], "emergency": [0, 1]}, 1),
    ],
    "graph": [
        ({"weights": [], "edges": []}, 0),
        ({"weights": [0, 0], "edges": [[0, 1]]}, 0),
        ({"weights": [2, 3], "edges": []}, 5),
        ({"weights": [1e-30, 3e-30, 1e-30], "edges": [[0, 1], [1, 2], [1, 0]]}, 3e-30),
    ],
}

EVERY_SOLVER = [(family, name) for family in family_names() for name in variants(family)]


@pytest.mark.parametrize(("family", "name"), EVERY_SOLVER)
def test_gives_a_checked_schedule_within_the_optimum(family, name):
    cases = [(instance_of(family, **fields), best) for fields, best in DEGENERATE[family]]
    for instance, optimum in [*cases, *(solved(family, seed) for seed in range(16))]:
        run = run_inline(instance, name)
        if run.status == "skipped":
            assert run.message
            continue
        assert run.status in ("feasible", "optimal"), (instance.to_dict(), run)
        assert verify(instance, run.solution).value == run.value <= optimum * (1 + 1e-9)
        assert run.bound is None or run.bound >= optimum * (1 - 1e-9), instance.to_dict()
        if name.startswith(("exact", "cpsat", "mip")):
            assert run.status == "optimal", (instance.to_dict(), run)
            assert run.value == pytest.approx(optimum, rel=1e-9, abs=0), instance.to_dict()


@pytest.mark.parametrize(("family", "name"), EVERY_SOLVER)
def test_repeats_itself(family, name):
    instance = generate(family, seed=3, **family_named(family).tiny)
    assert run_inline(instance, name).solution == run_inline(instance, name).solution


@pytest.mark.parametrize("family", family_names())
def test_an_instance_survives_its_file_form(family):
    cases = [instance_of(family, **fields) for fields, _ in DEGENERATE[family]]
    for instance in [generate(family, seed=5), *cases]:
        again = load(instance.to_dict())
        assert again.to_dict() == instance.to_dict()
        assert fingerprint(again) == fingerprint(instance)
        assert family_named(family).facts(again)
