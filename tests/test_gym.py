"""The Gymnasium environments are the very models that `simulate` runs."""

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from wsbench import generate, simulate
from wsbench.gym import as_solver

MODELS = {
    "Nr": ({"users": 4, "slots": 30}, "geometric_mean"),
    "Links": (
        {"instance": generate("graph", vertices=8), "frames": 30, "loads": [0.3]},
        "throughput",
    ),
    "Relay": ({"nodes": 6, "blocks": 4, "frames": 30, "loads": [2]}, "throughput"),
}


@pytest.mark.parametrize("actions", ["priorities", "schedule"])
@pytest.mark.parametrize("name", MODELS)
def test_gymnasium_accepts_each_environment(name, actions):
    env = gymnasium.make(f"wsbench.gym:wsbench/{name}-v0", actions=actions, **MODELS[name][0])
    check_env(env.unwrapped)


@pytest.mark.parametrize("name", MODELS)
def test_a_policy_has_the_same_trajectory_as_a_solver(name):
    settings, measure = MODELS[name]
    env = gymnasium.make(f"wsbench.gym:wsbench/{name}-v0", **settings)
    size = env.action_space.shape[0]

    def policy(seen):
        return np.sin(50 * seen.reshape(size, -1).sum(axis=1))

    (seen, _), total, is_over = env.reset(seed=7), 0, False
    while not is_over:
        seen, reward, _, is_over, _ = env.step(policy(seen))
        total += reward
    found = simulate(name.lower(), as_solver(policy, env), seed=7, runs=1, **settings)
    assert total > 0
    assert found.to_pandas()[measure].item() == pytest.approx(total)


def test_training_episodes_are_not_the_runs_of_a_simulation():
    env = gymnasium.make("wsbench.gym:wsbench/Nr-v0", users=4)
    tested = [env.reset(seed=0, options={"run": run})[0] for run in range(10)]
    assert not any(np.array_equal(env.reset()[0], one) for one in tested)
