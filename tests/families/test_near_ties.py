"""Large, nearly equal numbers, on which floating-point back ends overlook the best schedule."""

import random

import pytest

from tests import tiny
from tests.inline import run_inline
from wsbench import generate, load
from wsbench.core.solver import Budget
from wsbench.families import family_named
from wsbench.optimize.scaling import needs_exact_arithmetic


def _nearly(rng, count, real, multiples=(1,)):
    return [
        10**6 * rng.choice(multiples)
        + (rng.uniform(0, 7) if real else rng.choice([0, 0, 0, 1, 3, 5, 7]))
        for _ in range(count)
    ]


@pytest.mark.parametrize(
    ("seed", "solver"), [(93, "mip"), (93, "mip[model=paper]"), (43, "mip[backend=scip]")]
)
def test_nearly_equal_weights_give_no_false_bound(seed, solver):
    rng = random.Random(seed)
    real = rng.random() < 0.5
    gains = [_nearly(rng, 16, real) for _ in range(16)]
    links = [[2 * link, 2 * link + 1] for link in range(8)]
    for transmitter, receiver in links:
        (gains[transmitter][receiver],) = _nearly(rng, 1, real, (2, 3, 4))
    fields = {"links": links, "weights": _nearly(rng, 8, real), "gains": gains, "powers": [1] * 8}
    fields |= {"threshold": 1, "noise": 1}
    run = run_inline(tiny.instance_of("sinr", **fields), solver)
    assert run.bound >= tiny.of("sinr").optimum(**fields)


@pytest.mark.parametrize("solver", ["exact", "mip"])
@pytest.mark.parametrize(("name", "optimum"), [("a", 1114416676603.1), ("b", 1430849652469)])
def test_huge_groups_open_and_give_no_false_bound(shared, name, optimum, solver):
    slot = load(shared / "cases" / "faults" / f"nr-huge-{name}.json")
    run_inline(generate("nr", **tiny.of("nr").MEDIUM), solver)  # compiles
    assert run_inline(slot, solver, Budget(given_limit=1)).bound >= optimum * (1 - 1e-12)


@pytest.mark.parametrize(("size", "huge"), [(1000, False), (1001, True)])
def test_the_limit_on_a_group(size, huge):
    slot = tiny.instance_of("nr", cqi=[[1, 2]], bits=[1, 2], group_sizes=[size, 3], backlogs=[900])
    for model in family_named("nr").models.values():
        assert needs_exact_arithmetic(model(slot).model) == huge


@pytest.mark.parametrize("family", tiny.LINEAR)
def test_ordinary_instances_keep_the_quick_back_end(family):
    for model in family_named(family).models.values():
        assert not needs_exact_arithmetic(model(generate(family, **tiny.of(family).MEDIUM)).model)
