import shutil
import subprocess
from pathlib import Path

import pytest

import wsbench as library
from wsbench.core.arrays import real_parts
from wsbench.families import family_named, family_names

pytestmark = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def built(tmp_path):
    def build(body, name="mine"):
        (tmp_path / "mine.c").write_text(
            '#include "wsbench.h"\n'
            "#define FIELD(name) wsbench_field(fields, count, name)\n"
            "int f(const wsbench_array *fields, int64_t count, double *out, uint64_t seed,"
            f" double time_limit) {{ {body}; return 0; }}"
        )
        return compiled(tmp_path / "mine.c", tmp_path / f"lib{name}.so") + ":f"

    return build


def compiled(source, target):
    subprocess.run(["cc", "-shared", "-fPIC", "-I", EXAMPLES, source, "-o", target], check=True)
    return f"lib:{target}"


@pytest.mark.parametrize("family", family_names())
def test_every_family_takes_its_array_form(built, family):
    instance = library.generate(family, **family_named(family).tiny)
    best = library.solve(instance, "exact")
    numbers = real_parts(library.dataset(instance)["solution"][0]).ravel().tolist()
    body = "; ".join(f"out[{at}] = {float(number)!r}" for at, number in enumerate(numbers))
    run = library.solve(instance, built(body))
    assert (run.status, run.value) == ("feasible", pytest.approx(best.value, rel=1e-3))


@pytest.mark.parametrize("settings", [{}, {"contiguous": True, "max_users": 3}])
def test_the_example_is_feasible_and_fair_over_time(tmp_path, settings):
    solver = compiled(EXAMPLES / "pf.c", tmp_path / "libpf.so") + ":schedule"
    found = library.simulate("nr", {"C": solver}, users=4, slots=60, runs=1, **settings)
    (result,) = found.to_dict()["results"]
    assert result["throughput"] > 0
    assert result["starved_users"] == 0


def test_options_and_the_seed_arrive(built):
    graph = library.load({"family": "graph", "weights": [1, 2, 4, 8], "edges": []})
    solver = built('out[(int)*FIELD("pick")->data] = out[seed] = 1')
    assert library.solve(graph, f"{solver}[pick=3]", seed=1).value == 10


def test_complex_numbers_are_pairs(built):
    cell = library.load(
        {"family": "beamforming", "channels": [[[0, 1], [0, 0]]], "noise": 1, "max_power": 3}
    )
    run = library.solve(cell, built('out[1] = FIELD("channels")->data[1]'))
    assert run.value == pytest.approx(1)


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ("*(volatile int *)0 = 1", "error", "Segmentation fault"),
        ("return 7", "error", "f returned 7"),
        ("out[4] = 1", "error", "outside `out`"),
        ("out[0] = 0.5", "invalid", "0.5"),
        ("for (volatile int i = 0;;) i++", "timeout", ""),
    ],
)
def test_a_fault_is_named_and_contained(built, body, status, words):
    graph = library.generate("graph", vertices=4)
    run = library.solve(graph, built(body), time_limit=0.2)
    assert (run.status, words in run.message) == (status, True), run.message


def test_a_rebuilt_library_is_run_again(built, tmp_path):
    graph = library.load({"family": "graph", "weights": [1, 2], "edges": []})
    for vertex in (0, 1):
        solver = built(f"out[{vertex}] = 1")
        found = library.compare(graph, solver, exact=False, out=tmp_path / "results")
        assert [run.value for run in found.runs] == [vertex + 1]
        assert library.solve(graph, solver).value == vertex + 1


def test_stress_finds_its_worst_instance(built):
    found = library.stress("graph", built("out[0] = 1"), vertices=5, budget=2)
    assert found.ratio[1] < 0.5


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        ("./pf", "cmd:./pf"),
        ("pf.c", "-shared"),
        ("./libpf.so:pf", "lib:./libpf.so:pf"),
        ("greedy,wideband", "--solver greedy --solver wideband"),
    ],
)
def test_a_slip_gets_advice(wsbench, tmp_path, slip, advice):
    for name in ("pf", "pf.c", "libpf.so"):
        (tmp_path / name).touch(0o755)
    assert advice in wsbench("compare", "nr-smoke", "--solver", slip, status=2).stderr
