"""Sharing a simulation's pieces among threads, each of which runs solvers in its own worker."""

import threading
import zlib
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from wsbench.core.family import Schedule
from wsbench.core.instance import Instance
from wsbench.run.host.workers import Worker
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Limits, Task

T = TypeVar("T")

# Gives the checked schedule of one round. The instance's name says which round it is.
Policy = Callable[[Instance], Schedule]
Progress = Callable[[int], None]  # told how many more steps are done

NO_LIMITS = Limits()


def ignore(steps: int = 0) -> None:
    """For a caller that wants no news of progress or compilation."""


@dataclass(frozen=True)
class Failure:
    """The round that ended a solver's simulation."""

    solver: str
    round: str
    status: str
    message: str

    def __str__(self) -> str:
        return f"{self.solver} failed at {self.round} ({self.status}): {self.message}"


@dataclass(frozen=True)
class Piece(Generic[T]):
    """A part of one solver's simulation that depends on no other part."""

    solver: SolverSpec
    play: Callable[[Policy], T]


class _RoundFailedError(Exception):
    def __init__(self, failure: Failure) -> None:
        self.failure = failure


class _AbandonedError(Exception):
    """Nobody needs this piece any more."""


def play_pieces(
    pieces: Sequence[Piece[T]], seed: int, jobs: int, limits: Limits, on_compile: Callable[[], None]
) -> tuple[dict[str, list[T]], list[Failure]]:
    """The results in order for each solver that never failed, and each other's first failure."""
    crew = _Crew(pieces, seed, limits, on_compile)
    crew.work(min(jobs, len(pieces)))
    results: dict[str, list[T]] = {}
    for index, piece in enumerate(pieces):
        if piece.solver.text not in crew.failures:
            results.setdefault(piece.solver.text, []).append(crew.results[index])
    return results, [failure for _, failure in sorted(crew.failures.values())]


class _Crew(Generic[T]):
    def __init__(
        self, pieces: Sequence[Piece[T]], seed: int, limits: Limits, on_compile: Callable[[], None]
    ) -> None:
        self.pieces, self.seed, self.limits, self.on_compile = pieces, seed, limits, on_compile
        self.results: dict[int, T] = {}
        self.failures: dict[str, tuple[int, Failure]] = {}  # by solver: its first failed piece
        self.error: BaseException | None = None
        self.waiting = iter(range(len(pieces)))
        self.lock = threading.Lock()
        self.over = threading.Event()

    def work(self, jobs: int) -> None:
        with ExitStack() as stack:
            workers = [stack.enter_context(Worker(on_compile=self.on_compile)) for _ in range(jobs)]
            stack.callback(self.over.set)
            # Daemons, since Ctrl-C must not wait for a kernel, which nothing can interrupt.
            threads = [
                threading.Thread(target=self._serve, args=(worker,), daemon=True)
                for worker in workers
            ]
            for thread in threads:
                thread.start()
            for thread in threads:
                while thread.is_alive() and self.error is None:
                    thread.join(0.1)
            if self.error is not None:
                raise self.error

    def _serve(self, worker: Worker) -> None:
        while not self.over.is_set():
            with self.lock:
                index = next(self.waiting, None)
            if index is None:
                return
            try:
                self._require_wanted(index)
                self.results[index] = self.pieces[index].play(partial(self._solve, worker, index))
            except _RoundFailedError as error:
                with self.lock:
                    found = index, error.failure
                    solver = error.failure.solver
                    self.failures[solver] = min(self.failures.get(solver, found), found)
            except _AbandonedError:
                continue
            except BaseException as error:
                self.error = self.error or error
                return

    def _require_wanted(self, index: int) -> None:
        """Pieces before a failed one go on, so that any number of jobs reports the same round."""
        failed = self.failures.get(self.pieces[index].solver.text)
        if self.over.is_set() or (failed and failed[0] < index):
            raise _AbandonedError

    def _solve(self, worker: Worker, index: int, instance: Instance) -> Schedule:
        self._require_wanted(index)
        solver = self.pieces[index].solver
        seed = zlib.crc32(f"{self.seed} {instance.name}".encode()) >> 1  # fits a C int
        run = worker.run(Task(instance, solver, seed, self.limits, timed=False))
        if run.value is None or run.solution is None:
            message = run.message or "no schedule"
            raise _RoundFailedError(Failure(solver.text, instance.name, run.status, message))
        return run.solution
