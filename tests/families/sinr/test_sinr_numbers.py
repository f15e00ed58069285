"""No tolerance or change of units may move an exact answer."""

import pytest

from tests.inline import run_inline, variants
from tests.tiny import instance_of
from wsbench import generate, load, verify

EXACT = [name for name in variants("sinr") if name.startswith(("exact", "cpsat", "mip"))]


def three_links(shortfall, scale):
    """Link 0 hears the other two, which together bring its SINR to 10 × (1 - shortfall)."""
    gains = [[0.0] * 6 for _ in range(6)]
    gains[0][1], gains[2][3], gains[4][5] = 10 * (1 - shortfall) * scale, 1e3, 1e3
    gains[2][1], gains[4][1] = 0.5 * scale, 0.25 * scale
    radio = {"gains": gains, "powers": [1, 1, 1], "threshold": 10, "noise": 0.25 * scale}
    return instance_of("sinr", links=[[0, 1], [2, 3], [4, 5]], weights=[5, 3, 2], **radio)


@pytest.mark.parametrize("name", [*EXACT, "greedy", "search[iterations=500]"])
@pytest.mark.parametrize("scale", [1e-18, 1])
@pytest.mark.parametrize(("shortfall", "optimum"), [(0, 10), (5e-10, 10), (3e-9, 8), (1e-6, 8)])
def test_at_the_threshold(name, scale, shortfall, optimum):
    instance = three_links(shortfall, scale)
    assert verify(instance, {"links": [0, 1, 2]}).feasible == (optimum == 10)
    run = run_inline(instance, name)
    assert run.value == optimum
    assert run.status == "optimal" or name not in EXACT


@pytest.mark.parametrize("name", EXACT)
@pytest.mark.parametrize("power", ["linear", "uniform"])
def test_a_change_of_units(name, power):
    fields = generate("sinr", seed=2, links=20, side=250, power=power).to_dict()
    optimum = run_inline(load(fields), "cpsat").value
    for factor in (1e-9, 1e9):
        weights = {"weights": [factor * weight for weight in fields["weights"]]}
        watts = {key: factor * fields[key] for key in ("power_coefficient", "noise")}
        lengths = {
            "nodes": [[factor * x, factor * y] for x, y in fields["nodes"]],
            "reference_loss": fields["reference_loss"] * factor ** fields["path_loss_exponent"],
            "power_coefficient": fields["power_coefficient"] / factor ** fields["power_exponent"],
        }
        for change, expected in ((weights, factor * optimum), (watts, optimum), (lengths, optimum)):
            run = run_inline(load(fields | change), name)
            assert (run.status, run.value) == ("optimal", pytest.approx(expected, rel=1e-9, abs=0))
