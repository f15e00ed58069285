"""Train a scheduler for an NR cell with Stable-Baselines3, and score it against the optimum.

pip install stable-baselines3 '.[rl]'
python examples/train_ppo.py
"""

import gymnasium
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

import wsbench
from wsbench.gym import as_solver

CELL = {"users": 4, "slots": 500}


def new_env():
    return gymnasium.make("wsbench.gym:wsbench/Nr-v0", **CELL)


# Training starts from the seeds 1000 to 1007, and the test below has the seed 0.
training = VecNormalize(DummyVecEnv([new_env] * 8), norm_obs=False)
model = PPO("MlpPolicy", training, n_steps=500, batch_size=500, seed=1000)
model.learn(600_000)

solvers = {"PPO": as_solver(model, new_env()), "PF, greedy": "greedy", "PF, exact": "exact"}
print(wsbench.simulate("nr", solvers, optimum=True, runs=5, **CELL))
