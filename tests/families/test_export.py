import subprocess
import sys

import pytest
from ortools.linear_solver.python import model_builder

from tests.tiny import LINEAR, solved
from wsbench.families import family_named
from wsbench.optimize.export import model_text


@pytest.mark.parametrize("family", LINEAR)
@pytest.mark.parametrize("name", ["strong", "paper"])
def test_an_mps_file_read_back_has_the_same_optimum(family, name):
    for seed in range(12):
        instance, optimum = solved(family, seed)
        model, solver = model_builder.Model(), model_builder.Solver("scip")
        text = model_text(family_named(family).models[name](instance).model, "mps")
        assert model.import_from_mps_string(text)
        assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
        assert solver.objective_value == pytest.approx(optimum, rel=1e-6), seed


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


@pytest.mark.parametrize("form", ["lp", "mps"])
def test_another_solver_reads_both_forms(form, tmp_path):
    """In a process of its own, since highspy and OR-Tools each bring their own HiGHS."""
    optima = {}
    for family in LINEAR:
        for seed in range(8):
            instance, optimum = solved(family, seed)
            path = tmp_path / f"{instance.name}.{form}"
            path.write_text(model_text(family_named(family).models["strong"](instance).model, form))
            optima[path] = optimum
    output = subprocess.check_output([sys.executable, "-c", READ_WITH_HIGHS, *optima], text=True)
    assert list(map(float, output.split())) == pytest.approx(list(optima.values()), rel=1e-6)
