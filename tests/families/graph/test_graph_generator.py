"""The graph generator's `mean_degree`."""

import numpy as np
import pytest

from wsbench import InputError, generate

MODELS = {"erdos-renyi": "probability", "barabasi-albert": "attachments", "unit-disc": "radius"}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("degree", [1.5, 7, 100])
def test_the_mean_degree_is_met(model, degree):
    settings = {"model": model, "vertices": 400, "mean_degree": degree}
    edges = [len(generate("graph", seed=seed, **settings).edges) for seed in range(8)]
    assert np.mean(edges) / 200 == pytest.approx(degree, rel=0.05)


def test_a_disc_wider_than_the_square():
    graph = generate("graph", model="unit-disc", vertices=500, mean_degree=494)
    assert len(graph.edges) / 250 == pytest.approx(494, abs=2)


@pytest.mark.parametrize(("model", "own"), MODELS.items())
def test_two_densities_or_too_many_neighbours_are_refused(model, own):
    with pytest.raises(InputError, match=f"mean_degree or {own}, not both"):
        generate("graph", model=model, mean_degree=4, **{own: 1})
    with pytest.raises(InputError, match="cannot be above"):
        generate("graph", model=model, vertices=10, mean_degree=9.5)
