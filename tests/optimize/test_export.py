import re
import shutil
import subprocess
import sys

import pytest
from ortools.linear_solver.python import model_builder

from tests.tiny import LINEAR, solved
from wsbench import load
from wsbench.families import family_named
from wsbench.optimize.export import model_text

SIGNS = {"lp": 1, "mps": -1}


@pytest.mark.parametrize("family", LINEAR)
@pytest.mark.parametrize("name", ["strong", "paper"])
def test_an_mps_file_read_back_has_the_same_optimum(family, name):
    for seed in range(12):
        instance, optimum = solved(family, seed)
        model, solver = model_builder.Model(), model_builder.Solver("scip")
        text = model_text(family_named(family).models[name](instance).model, "mps")
        assert model.import_from_mps_string(text)
        assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
        assert solver.objective_value == pytest.approx(-optimum, rel=1e-6), seed


READ_WITH_HIGHS = """
import sys, highspy
for path in sys.argv[1:]:
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(path) != highspy.HighsStatus.kError, path
    highs.setOptionValue("mip_rel_gap", 0)
    highs.run()
    print(highs.getObjectiveValue())
"""


def with_highs(paths):
    """In a process of its own, since highspy and OR-Tools each bring their own HiGHS."""
    return subprocess.check_output(
        [sys.executable, "-c", READ_WITH_HIGHS, *paths], text=True
    ).split()


def with_cbc(paths):
    for path in paths:
        answer = path.with_suffix(".txt")
        subprocess.run(["cbc", path, "solve", "solution", answer], check=True, capture_output=True)
        yield re.match(r"Optimal - objective value (\S+)", answer.read_text())[1]


def with_glpsol(paths):
    for path in paths:
        answer, form = path.with_suffix(".txt"), "--lp" if path.suffix == ".lp" else "--freemps"
        subprocess.run(["glpsol", form, path, "-o", answer], check=True, capture_output=True)
        yield re.search(r"OPTIMAL\nObjective: .* = (\S+)", answer.read_text())[1]


NO_CONSTRAINT = load(
    {"family": "graph", "format": "wsbench-instance/1", "weights": [2, 3], "edges": []}
)
NO_VARIABLE = load(
    {"family": "ofdma", "format": "wsbench-instance/1", "demands": [9], "rates": [[1]]}
)


@pytest.mark.parametrize("form", SIGNS)
@pytest.mark.parametrize("solve", [with_highs, with_cbc, with_glpsol])
def test_other_solvers_find_the_same_optimum(solve, form, tmp_path):
    if solve is not with_highs and not shutil.which(solve.__name__.removeprefix("with_")):
        pytest.skip("this solver is not installed")
    cases = [solved(family, seed) for family in LINEAR for seed in range(6)]
    optima = {}
    for number, (instance, optimum) in enumerate([*cases, (NO_CONSTRAINT, 5), (NO_VARIABLE, 0)]):
        for name, formulate in family_named(instance.family).models.items():
            path = tmp_path / f"{number}-{name}.{form}"
            path.write_text(model_text(formulate(instance).model, form))
            optima[path] = SIGNS[form] * optimum
    found = dict(zip(optima, map(float, solve(optima)), strict=True))
    assert found == pytest.approx(optima, rel=1e-6, abs=1e-7)
