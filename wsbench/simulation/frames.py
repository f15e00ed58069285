"""The loop over frames, and the pieces into which a study is cut."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import Floats, read_only
from wsbench.core.family import Schedule
from wsbench.core.instance import Instance

Tally = dict[str, Any]  # what one run has counted, as plain data that a store can keep


class Decision(NamedTuple):
    schedule: Schedule  # checked
    seconds: float = 0.0  # that the solver took
    info: Mapping[str, Any] = {}
    bound: float | None = None


class Scheduler(Protocol):
    def __call__(self, instance: Instance, solver: str = "", seconds: float = 0) -> Decision:
        """The instance's name says which frame it is. `solver` names a built-in one instead."""


class Model(Protocol):
    """The state of one run. Its random draws must not depend on the schedules that it is given."""

    def next_instance(self, frame: int) -> Instance:
        """Let traffic arrive and channels change, and pose the frame's problem."""

    def update(self, frame: int, decision: Decision) -> None:
        """Apply the checked schedule of the last instance."""

    def tally(self) -> Tally:
        """Once the last frame is over."""


@dataclass(frozen=True)
class Controls:
    """What a policy sees of a frame, and how its priorities become a schedule."""

    observe: Callable[[Any], NDArray[Any]]  # a row of numbers for each user or link
    prioritised: Callable[[Any, Floats], Instance]  # the instance that the heuristic gets
    rewards: tuple[str, ...]  # for the model's `reward_so_far(name)`; the first is the default


@dataclass(frozen=True)
class Piece:
    """A part of one solver's simulation that depends on no other part."""

    solver: str  # its name in the study; empty for work that needs only built-in solvers
    family: str
    identity: object  # plain data, which changes with all that the tally depends on but the solver
    play: Callable[[Scheduler], Tally]
    frames: int
    sample: Callable[[], Instance] | None = field(default=None)  # one frame, to time solvers on


# The tally of each piece; None for each piece of a solver that has failed.
Play = Callable[[Sequence[Piece]], list[Tally | None]]


def state_of(frame: int, waits: Floats, served: Floats) -> dict[str, Any]:
    """`Instance.state`. `served` is what each user or link has been sent in all earlier frames."""
    averages = served / max(frame, 1)
    return {"frame": frame, "waits": read_only(waits), "averages": read_only(averages)}


class InfoMeans:
    """The mean of each number that a solver reports, over the frames that have it."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler, self._numbers = scheduler, dict[str, list[float]]()

    def __call__(self, instance: Instance, solver: str = "", seconds: float = 0) -> Decision:
        decision = self._scheduler(instance)
        for name, number in decision.info.items():
            if isinstance(number, int | float) and abs(number) < 1e150:
                self._numbers.setdefault(name, []).append(number)
        return decision

    def means(self) -> dict[str, float]:
        return {name: float(np.mean(numbers)) for name, numbers in self._numbers.items()}


def play_frames(model: Model, frames: int, scheduler: Scheduler) -> Tally:
    noting = InfoMeans(scheduler)
    for frame in range(frames):
        model.update(frame, noting(model.next_instance(frame)))
    return model.tally() | {"info": noting.means()}
