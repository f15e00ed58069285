"""Timing solvers against a yardstick, well enough to fail a build on it.

One run says little: a busy machine slows it, and one process may be quicker than the next for as
long as it lives. So solvers take turns over several rounds, in each of several fresh processes.
"""

import statistics
import time
from collections.abc import Sequence
from typing import NamedTuple

from wsbench.run.host.workers import Worker
from wsbench.run.task import Task

_MOST_ROUNDS = 8  # in one sitting
_SITTING_SECONDS = 1.5  # after which no further round begins
_QUICKEST = 1e-8


class Pace(NamedTuple):
    """A solver's time over the yardstick's, as each sitting found it."""

    quotients: list[float]

    @property
    def relative_time(self) -> float:
        return statistics.median(self.quotients)

    @property
    def noise(self) -> float:
        """By which share a sitting has differed from the median."""
        middle = self.relative_time
        return max(max(self.quotients) / middle, middle / min(self.quotients)) - 1


def add_sittings(
    paces: dict[str, Pace], cases: Sequence[Sequence[Task]], yardstick: str, count: int
) -> None:
    """`cases` has the tasks of each instance."""
    for _ in range(count):
        shares: dict[str, list[float]] = {}
        for times in _shortest_times(cases):
            for solver in times.keys() - {yardstick} if yardstick in times else ():
                shares.setdefault(solver, []).append(times[solver] / times[yardstick])
        for solver, own in shares.items():
            paces.setdefault(solver, Pace([])).quotients.append(statistics.geometric_mean(own))


def _shortest_times(cases: Sequence[Sequence[Task]]) -> list[dict[str, float]]:
    """For each instance, by solver. Other programs can only add to a time."""
    found: list[dict[str, float]] = [{} for _ in cases]
    with Worker() as worker:
        spent = 0.0
        for number in range(_MOST_ROUNDS):
            began = time.monotonic()
            for tasks, times in zip(cases, found, strict=True):
                for task in tasks:
                    if not (reply := worker.reply_to(task)).failure:
                        seconds = max(reply.seconds - reply.waited, reply.seconds / 10, _QUICKEST)
                        name = task.solver.identity
                        times[name] = min(seconds, times.get(name, seconds))
                        spent += reply.seconds * (not number)  # the rest was loading
            spent += (time.monotonic() - began) * bool(number)
            if spent > _SITTING_SECONDS:
                break
    return found
