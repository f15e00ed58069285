"""What every solver of every family must do."""

import pytest

from tests import tiny
from tests.inline import run_inline, variants
from tests.tiny import instance_of, solved
from wsbench import generate, load, verify
from wsbench.core.arrays import plain_lists
from wsbench.core.instance import fingerprint
from wsbench.core.solver import Budget
from wsbench.families import family_named, family_names
from wsbench.families.graph import METHODS as GRAPH_METHODS
from wsbench.solving.incumbent import Incumbent
from wsbench.solving.methods import Walk
from wsbench.solving.search import anneal

EVERY_SOLVER = [(family, name) for family in family_names() for name in variants(family)]


@pytest.mark.parametrize(("family", "name"), EVERY_SOLVER)
def test_gives_a_checked_schedule_within_the_optimum(family, name):
    cases = [(instance_of(family, **fields), best) for fields, best in tiny.of(family).DEGENERATE]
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
            assert run.value == pytest.approx(optimum, rel=tiny.tolerance(instance), abs=0)


@pytest.mark.parametrize(("family", "name"), EVERY_SOLVER)
def test_repeats_itself(family, name):
    instance = generate(family, seed=3, **family_named(family).tiny)
    assert run_inline(instance, name).solution == run_inline(instance, name).solution


@pytest.mark.parametrize("family", family_names())
def test_an_instance_survives_its_file_form(family):
    cases = [instance_of(family, **fields) for fields, _ in tiny.of(family).DEGENERATE]
    for instance in [generate(family, seed=5), *cases]:
        again = load(instance.to_dict())
        assert again.to_dict() == instance.to_dict()
        assert fingerprint(again) == fingerprint(instance)
        assert family_named(family).facts(again)


@pytest.mark.parametrize("family", family_names())
def test_a_schedule_survives_its_array_form(family):
    form = family_named(family).array_form
    cases = [instance_of(family, **fields) for fields, _ in tiny.of(family).DEGENERATE]
    for instance in [*cases, *(solved(family, seed)[0] for seed in range(16))]:
        run = run_inline(instance, "search[iterations=9]")
        array = form.to_array(instance, run.solution)
        assert array.shape == form.shape(instance)
        for given in (array, array * 1.0, plain_lists(array), array.squeeze()):
            assert verify(instance, form.read(instance, given)).value == run.value


def test_a_walk_with_no_move_to_make_gets_batches_that_a_kernel_can_take():
    graph = generate("graph", vertices=30)
    incumbent = Incumbent(graph, GRAPH_METHODS, Budget())
    incumbent.offer(GRAPH_METHODS.start(graph, incumbent.budget))
    batches = []
    idle = Walk(lambda moves, progress: batches.append(moves) or 0, lambda: incumbent.best, 100)
    assert anneal(incumbent, seconds=0.05, walk=idle)
    assert 1 < max(batches) < 2**63
