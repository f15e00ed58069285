"""The loop over frames that the relay, ofdma, nr and links simulations share."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Generic, NamedTuple, Protocol, TypeVar

from wsbench.core import limits
from wsbench.core.instance import Instance
from wsbench.run.spec import SolverSpec
from wsbench.simulate.parallel import (
    Decision,
    Execution,
    Failure,
    Piece,
    Progress,
    Scheduler,
    ignore,
    play_pieces,
)

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class Model(Protocol[T_co]):
    """The state of one run. Its random draws must not depend on the schedules that it is given."""

    def next_instance(self, frame: int) -> Instance:
        """Let traffic arrive and channels change, and pose the frame's problem."""

    def update(self, frame: int, decision: Decision) -> None:
        """Apply the checked schedule of the last instance."""

    def measures(self) -> T_co:
        """What the run measured, once its last frame is over."""


class Trial(NamedTuple, Generic[T]):
    """One solver in one setting, such as a load."""

    solver: SolverSpec
    model: Callable[[int], Model[T]]  # from the number of a run


def play_frames(
    model: Model[T], frames: int, scheduler: Scheduler, progress: Progress = ignore
) -> T:
    for frame in range(frames):
        model.update(frame, scheduler(model.next_instance(frame)))
        progress(1)
    return model.measures()


def play_trials(
    trials: Sequence[Trial[T]], runs: int, frames: int, seed: int, execution: Execution
) -> tuple[dict[str, list[list[T]]], list[Failure]]:
    """For each solver that never failed, the measures of each run of each of its trials."""

    def play(trial: Trial[T], run: int, scheduler: Scheduler) -> T:
        return play_frames(trial.model(run), frames, scheduler, execution.progress)

    pieces = [Piece(one.solver, partial(play, one, run)) for one in trials for run in range(runs)]
    measured, failures = play_pieces(pieces, seed, execution)
    return {
        solver: [own[first : first + runs] for first in range(0, len(own), runs)]
        for solver, own in measured.items()
    }, failures


def frames_in_all(trials: int, runs: int, frames: int) -> int:
    """The length of a whole study, which is refused if it is absurd."""
    limits.require_at_most(trials * runs * frames, limits.CELLS, "frames in all")
    limits.require_at_most(trials * runs, limits.RUNS, "runs in all")
    return trials * runs * frames
