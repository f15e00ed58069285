"""The simulations as Gymnasium environments, and the way back from a policy to a solver.

env = gymnasium.make("wsbench.gym:wsbench/Nr-v0", users=8)
wsbench.simulate("nr", {"Mine": wsbench.gym.as_solver(model, env)}, users=8)
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsbench.api import arguments
from wsbench.api.simulating import inputs_of
from wsbench.campaign.simulations import simulation_named
from wsbench.core.errors import InputError, quoted, unknown
from wsbench.core.family import Schedule
from wsbench.core.instance import Instance, as_estimated
from wsbench.core.json_values import json_value
from wsbench.core.solver import Budget
from wsbench.families import family_of
from wsbench.run.spec import parse_solver
from wsbench.simulation.definition import Scenario
from wsbench.simulation.frames import Controls, Decision, Piece, Tally

try:
    import gymnasium
except ImportError:
    raise ImportError("wsbench.gym needs Gymnasium: install wsbench with the extra 'rl'") from None

__all__ = ["as_solver"]

_SPREAD = 3.0  # an action a gives the weight exp(3a), so priorities differ by up to 400 times
_FIRST_TRAINING_RUN = 2**31  # `simulate` numbers its runs from 0, and never gets this far
_LARGEST = 100.0  # observations are logarithms and shares


class _Steering:
    """Between the frames of a simulation and the arrays of a policy."""

    def __init__(self, controls: Controls, actions: str, heuristic: str) -> None:
        self.controls, self.actions, self.heuristic = controls, actions, heuristic
        self._rule: Any = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_rule": None}

    def observation(self, instance: Instance) -> NDArray[np.float32]:
        return np.asarray(self.controls.observe(instance), np.float32).ravel()

    def schedule(self, instance: Instance, action: Any) -> tuple[Schedule, Sequence[str]]:
        """A whole schedule that breaks a rule sends nothing; the rules come with it."""
        family = family_of(instance)
        form, shape = family.array_form, family.array_form.shape(instance)
        numbers = np.asarray(action, np.float64).ravel()
        wanted = shape[0] if self.actions == "priorities" else int(np.prod(shape))
        if len(numbers) != wanted or not np.isfinite(numbers).all():
            raise InputError(f"an action is {wanted} finite numbers, not {quoted(action)}")
        if self.actions == "priorities":
            self._rule = self._rule or parse_solver(self.heuristic, family=family.name).builtin(
                family
            )
            solver, options = self._rule
            weighted = self.controls.prioritised(
                instance, np.exp(_SPREAD * np.minimum(np.maximum(numbers, -1), 1))
            )
            return family.schedule(solver.run(weighted, options, Budget()).plan), ()
        schedule = form.read(instance, numbers.reshape(shape))
        violations = family.check(instance, schedule).violations
        return (form.written(np.zeros(shape)) if violations else schedule), violations


class SchedulingEnv(gymnasium.Env[NDArray[np.float32], Any]):
    """One episode is one run of `wsbench simulate`, with the same settings."""

    def __init__(
        self,
        model: str,
        *,
        instance: Any = (),
        trace: Any = (),
        actions: str = "priorities",
        heuristic: str = "greedy",
        reward: str | None = None,
        render_mode: None = None,
        **settings: Any,
    ) -> None:
        if actions not in ("priorities", "schedule"):
            raise unknown("kind of actions", actions, ("priorities", "schedule"))
        self._simulation, self._settings = simulation_named(model), json_value(settings)
        if "load" in settings and "loads" in self._simulation.settings.__struct_fields__:
            self._settings["loads"] = [self._settings.pop("load")]
        self._inputs = inputs_of(
            arguments.listed(instance), list(map(Path, arguments.listed(trace)))
        )
        self._scenario = self._scenario_with(self._settings.get("seed", 0))
        cases = self._scenario.cases(_play_here)
        self._case, controls = cases[len(cases) // 2], self._scenario.controls
        assert controls
        self._reward = reward or controls.rewards[0]
        if self._reward not in controls.rewards:
            raise unknown("reward", reward, controls.rewards)
        self.steering = _Steering(controls, actions, heuristic)
        first = self._scenario.model(self._case, 0).next_instance(0)
        seen = self.steering.observation(first)
        self.observation_space = gymnasium.spaces.Box(0, _LARGEST, seen.shape, np.float32)
        self.action_space = _action_space(first, actions)

    def _scenario_with(self, seed: int) -> Scenario:
        scenarios = self._simulation.scenarios(self._settings | {"seed": seed}, self._inputs)
        if len(scenarios) > 1:
            raise InputError(f"an environment takes one instance, not {len(scenarios)}")
        return scenarios[0]

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[NDArray[np.float32], dict[str, Any]]:
        """With a seed, run 0 of `simulate --seed`. Without one, a run that no simulation makes."""
        super().reset(seed=seed)
        run = _FIRST_TRAINING_RUN + int(self.np_random.integers(2**31))
        if seed is not None:
            self._scenario, run = self._scenario_with(seed % 2**32), 0
        self._model: Any = self._scenario.model(self._case, (options or {}).get("run", run))
        self._frame, self._earned = 0, 0.0
        self.instance = as_estimated(self._model.next_instance(0))
        return self.steering.observation(self.instance), {}

    def step(self, action: Any) -> tuple[NDArray[np.float32], float, bool, bool, dict[str, Any]]:
        schedule, violations = self.steering.schedule(self.instance, action)
        self._model.update(self._frame, Decision(schedule))
        before, self._earned = self._earned, self._model.reward_so_far(self._reward)
        self._frame += 1
        info: dict[str, Any] = {"violations": violations} if violations else {}
        if is_over := self._frame >= self._scenario.frames:
            tally, figures = self._model.tally(), self._simulation.figures(self._scenario.settings)
            info["measures"] = {figure.measure.name: figure.of_run(tally) for figure in figures}
        self.instance = as_estimated(self._model.next_instance(self._frame))
        return self.steering.observation(self.instance), self._earned - before, False, is_over, info


def _action_space(instance: Instance, actions: str) -> gymnasium.Space[Any]:
    form = family_of(instance).array_form
    shape = form.shape(instance)
    if actions == "priorities":
        return gymnasium.spaces.Box(-1, 1, shape[:1], np.float32)
    if form.domain_of(instance).is_continuous:
        return gymnasium.spaces.Box(0, 1, (int(np.prod(shape)),), np.float32)
    return gymnasium.spaces.MultiBinary(int(np.prod(shape)))


def _play_here(pieces: Sequence[Piece]) -> list[Tally | None]:
    def scheduler(instance: Instance, solver: str = "", seconds: float = 0) -> Decision:
        family = family_of(instance)
        rule, options = parse_solver(solver, family=family.name).builtin(family)
        plan = rule.run(instance, options, Budget()).plan
        assert plan is not None
        return Decision(family.schedule(plan))

    return [piece.play(scheduler) for piece in pieces]


@dataclass(frozen=True)
class Policy:
    """A solver."""

    network: Any
    steering: _Steering

    def __call__(self, instance: Instance) -> Schedule:
        if not instance.state:
            raise InputError("a policy needs the state of a simulation, so use it in `simulate`")
        seen = self.steering.observation(instance)
        if hasattr(self.network, "predict"):
            action, _ = self.network.predict(seen, deterministic=True)
        else:
            action = json_value(self.network(seen))
        return self.steering.schedule(instance, action)[0]


def as_solver(policy: Any, env: gymnasium.Env[Any, Any]) -> Callable[[Instance], Schedule]:
    """A solver for `wsbench.simulate` that acts as the policy does in this environment.

    The policy is a function from an observation to an action, or a model of Stable-Baselines3.
    """
    if not isinstance(own := env.unwrapped, SchedulingEnv):
        raise InputError(f"expected an environment of wsbench, not {quoted(env)}")
    is_model = hasattr(policy, "predict") and hasattr(policy, "policy")  # it holds buffers too
    return Policy(policy.policy if is_model else policy, own.steering)


for _name in ("Nr", "Links", "Relay"):
    gymnasium.register(
        f"wsbench/{_name}-v0", f"{__name__}:SchedulingEnv", kwargs={"model": _name.lower()}
    )
