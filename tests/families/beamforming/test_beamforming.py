"""Beamforming, beyond what every family must do."""

import csv
import itertools

import numpy as np
import pytest
from scipy.optimize import minimize

import wsbench
from tests.inline import run_inline
from tests.tiny import instance_of, solved
from wsbench import generate, load, verify
from wsbench.families.beamforming import bounds, boxes


def gaussian(rng, *shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def uplink_rates(cell, shares):
    """For each row of shares, by the textbook formula."""
    h = cell.channels * np.sqrt(cell.max_power / cell.noise)
    total = np.zeros(len(shares))
    for user, weight in enumerate(cell.weights):
        others = shares * (np.arange(len(h)) != user)
        heard = np.eye(h.shape[1]) + np.einsum("nk,ki,kj->nij", others, h, h.conj())
        gain = np.einsum("i,nij,j->n", h[user].conj(), np.linalg.inv(heard), h[user]).real
        total += weight * np.log2(1 + shares[:, user] * gain)
    return total


def awkward(rng, most_db=30):
    users, antennas = rng.integers(2, 7), rng.integers(1, 7)
    channels = gaussian(rng, users, antennas)
    if rng.random() < 0.4:
        channels[1] = channels[0] + rng.choice([0, 1e-6, 1e-2]) * channels[1]
    channels[-1] *= rng.choice([1, 1, 1, 0, 1e-3])
    weights = rng.uniform(0.2, 1, users) if rng.random() < 0.5 else np.ones(users)
    power = 10 ** rng.uniform(-3, most_db / 10)
    return instance_of("beamforming", channels=channels, noise=1, max_power=power, weights=weights)


def test_the_reference_cases(shared):
    with (shared / "cases" / "beamforming" / "answers.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        cell = load(shared / "cases" / "beamforming" / f"{row['case']}.json")
        for solver in ("mrt", "rzf", "wmmse"):
            assert run_inline(cell, solver).value == pytest.approx(float(row[solver]), rel=1e-6)
        if row["case"] != "large-16":
            run, known = run_inline(cell, "exact"), float(row["best_known"])
            assert (run.status, run.value) == ("optimal", pytest.approx(known, rel=1e-4))
            assert run.bound >= known


def test_a_box_keeps_every_point_that_beats_the_target():
    rng = np.random.default_rng(0)
    for _ in range(600):
        cell = awkward(rng)
        users, size = len(cell.weights), 10 ** rng.uniform(-2, 0)
        points = (1 - size) * rng.dirichlet([0.7] * users) + size * rng.dirichlet(
            [0.3] * users, 200
        )
        points *= (rng.random(users) > 0.2) | (np.arange(users) == 0)
        points /= points.sum(axis=1, keepdims=True)
        branching, values = boxes.branching(cell), uplink_rates(cell, points)
        box = branching.roots.copy()
        box[0, boxes.LOW, :users], box[0, boxes.HIGH, :users] = points.min(0), points.max(0)
        target = np.quantile(values, 0.9) * (1 - 1e-8)
        (narrowed,), (bound,), _ = branching.split(box, np.array([np.inf]), target)
        assert bound >= values.max() * (1 - 1e-9)
        good = points[values > target * (1 + 1e-9)]
        assert (good >= narrowed[boxes.LOW, :users] - 1e-12).all()
        assert (good <= narrowed[boxes.HIGH, :users] + 1e-12).all()


def test_no_bound_is_under_beams_that_wmmse_finds(monkeypatch):
    monkeypatch.setattr("wsbench.solving.search._cool_by_moves", lambda *arguments: True)
    rng = np.random.default_rng(1)
    for _ in range(150):
        cell = awkward(rng, most_db=60)
        run, found = run_inline(cell, "exact"), run_inline(cell, "wmmse[starts=4]").value
        assert run.status == "optimal"
        assert run.bound >= found * (1 - 1e-12)
        assert min(bounds.dirty_paper_bounds(cell)) + bounds.rounding_margin(cell) >= run.value


def test_the_sum_capacity_is_reached_by_a_general_optimiser():
    cell = generate("beamforming", users=6, antennas=3)
    h = cell.scaled

    def loss(roots):
        loaded = h.T * roots**2 / (roots @ roots) @ h.conj()
        return -np.log2(np.linalg.det(np.eye(3) + loaded).real)

    capacity = -minimize(loss, np.ones(6)).fun
    assert capacity <= min(bounds.dirty_paper_bounds(cell)) <= capacity * 1.001


def forced_rate(cell, users):
    costs = np.linalg.inv(cell.cell.gram[np.ix_(users, users)]).diagonal().real
    weights, (low, high) = cell.weights[users], (0, 1e6)
    for _ in range(80):
        level = (low + high) / 2
        low, high = (low, level) if (weights * level - costs).clip(0).sum() > 1 else (level, high)
    return weights @ np.log2(np.maximum(weights * level / costs, 1))


@pytest.mark.parametrize("seed", range(8))
def test_the_selections_follow_their_papers(seed):
    cell = generate("beamforming", seed=seed, users=9, antennas=5, random_weights=seed % 2 == 0)
    chosen, value = [], 0
    while len(chosen) < 5:
        rate, user = max((forced_rate(cell, [*chosen, k]), k) for k in range(9) if k not in chosen)
        if rate <= value:
            break
        chosen, value = [*chosen, user], rate
    assert run_inline(cell, "greedy-zf").value == pytest.approx(value)

    h, chosen, candidates = cell.channels, [], list(range(9))
    while candidates and len(chosen) < 5:
        rests = h - h @ np.linalg.pinv(h[chosen]) @ h[chosen]
        chosen.append(max(candidates, key=lambda k, rests=rests: np.linalg.norm(rests[k])))
        unit = rests[chosen[-1]] / np.linalg.norm(rests[chosen[-1]])
        alike = np.abs(h.conj() @ unit) / np.linalg.norm(h, axis=1)
        candidates = [k for k in candidates if k not in chosen and alike[k] < 0.6]
    assert run_inline(cell, "sus[alpha=0.6]").value == pytest.approx(forced_rate(cell, chosen))

    assert run_inline(cell, "zf").status == "skipped"
    few = generate("beamforming", seed=seed, antennas=6, random_weights=True)
    assert run_inline(few, "zf").value == pytest.approx(forced_rate(few, [0, 1, 2, 3]))


def test_single_precision_passes_and_more_power_does_not():
    cell, _ = solved("beamforming", 1)
    beams = cell.channels * np.sqrt(cell.max_power) / np.linalg.norm(cell.channels)
    value = verify(cell, beams).value
    assert verify(cell, beams * (1 + 4e-7)).value == pytest.approx(value, rel=1e-12)
    assert "total power" in verify(cell, beams * (1 + 1e-6)).violations[0]


@pytest.mark.parametrize("suffix", ["npz", "mat", "h5"])
def test_complex_arrays_pass_through_datasets_and_answers(tmp_path, suffix):
    cells = [generate("beamforming", seed=seed, estimation_error_db=-10) for seed in range(3)]
    arrays = wsbench.dataset(cells, path=tmp_path / f"set.{suffix}")
    assert np.array_equal(arrays["channels"], [cell.channels for cell in cells])
    assert np.array_equal(arrays["estimate_channels"][0], cells[0].estimate.channels)
    found = wsbench.compare(tmp_path / f"set.{suffix}", f"answers:{tmp_path}/set.{suffix}")
    answered = [run.value for run in found.runs if run.solver.startswith("answers")]
    assert answered == pytest.approx([run_inline(cell, "exact").value for cell in cells], rel=1e-4)


def test_the_generator_follows_its_model():
    cell = generate("beamforming", users=3000, correlation=0.6, estimation_error_db=-20)
    h = cell.channels
    for i, j in itertools.product(range(4), repeat=2):
        assert np.mean(h[:, i] * h[:, j].conj()) == pytest.approx(0.6 ** abs(i - j), abs=0.06)
    assert np.mean(np.abs(cell.estimate.channels - h) ** 2) == pytest.approx(0.01, rel=0.05)
    assert np.array_equal(h, generate("beamforming", users=3000, correlation=0.6).channels)
