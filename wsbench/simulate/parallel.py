"""Sharing a simulation's pieces among threads, each of which runs solvers in its own worker."""

import threading
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Generic, NamedTuple, TypeVar

from wsbench.core.family import Schedule
from wsbench.core.instance import Instance
from wsbench.run.host.workers import Worker
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Limits, Task

T = TypeVar("T")


class Decision(NamedTuple):
    schedule: Schedule  # checked
    seconds: float = 0.0  # that the solver took


Scheduler = Callable[[Instance], Decision]  # the instance's name says which round it is
Progress = Callable[[int], None]  # told how many more steps are done

NO_LIMITS = Limits()


def ignore(steps: int = 0) -> None:
    """For a caller that wants no news of progress or compilation."""


@dataclass(frozen=True)
class Execution:
    """How a simulation is carried out. Only the limits can change its results."""

    jobs: int = 1
    limits: Limits = NO_LIMITS
    progress: Progress = ignore
    on_compile: Callable[[], None] = ignore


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
    play: Callable[[Scheduler], T]


class _RoundFailedError(Exception):
    def __init__(self, failure: Failure) -> None:
        self.failure = failure


class _AbandonedError(Exception):
    """Nobody needs this piece any more."""


def play_pieces(
    pieces: Sequence[Piece[T]], seed: int, execution: Execution
) -> tuple[dict[str, list[T]], list[Failure]]:
    """The results in order for each solver that never failed, and each other's first failure."""
    pool = _Pool(pieces, seed, execution)
    pool.work(min(execution.jobs, len(pieces)))
    results: dict[str, list[T]] = {}
    for index, piece in enumerate(pieces):
        if piece.solver.text not in pool.failures:
            results.setdefault(piece.solver.text, []).append(pool.results[index])
    return results, [failure for _, failure in sorted(pool.failures.values())]


class _Pool(Generic[T]):
    def __init__(self, pieces: Sequence[Piece[T]], seed: int, execution: Execution) -> None:
        self.pieces, self.seed, self.execution = pieces, seed, execution
        self.results: dict[int, T] = {}
        self.failures: dict[str, tuple[int, Failure]] = {}  # by solver: its first failed piece
        self.error: BaseException | None = None
        self.waiting = iter(range(len(pieces)))
        self.workers: set[Worker] = set()
        self.lock = threading.Lock()
        self.over = threading.Event()

    def work(self, jobs: int) -> None:
        # Daemons, since Ctrl-C must not wait for a kernel, which nothing can interrupt.
        threads = [threading.Thread(target=self._serve, daemon=True) for _ in range(jobs)]
        try:
            for thread in threads:
                thread.start()
            for thread in threads:
                while thread.is_alive() and self.error is None:
                    thread.join(0.1)
            if self.error is not None:
                raise self.error
        finally:
            with self.lock:
                self.over.set()
                for worker in self.workers:
                    worker.close()

    @contextmanager
    def _worker(self) -> Iterator[Worker]:
        """A new worker, which `work` stops at once if it ends early."""
        with self.lock:
            if self.over.is_set():
                raise _AbandonedError
            self.workers.add(worker := Worker(on_compile=self.execution.on_compile))
        try:
            yield worker
        finally:
            worker.close()
            with self.lock:
                self.workers.remove(worker)

    def _serve(self) -> None:
        try:
            with self._worker() as shared:
                while not self.over.is_set() and (index := self._next_piece()) is not None:
                    # A user's solver may keep state, which must not reach another piece.
                    is_ours = self.pieces[index].solver.kind == "builtin"
                    with nullcontext(shared) if is_ours else self._worker() as worker:
                        self._play(worker, index)
        except BaseException as error:
            self.error = self.error or error

    def _next_piece(self) -> int | None:
        with self.lock:
            return next(self.waiting, None)

    def _play(self, worker: Worker, index: int) -> None:
        try:
            self._require_wanted(index)
            self.results[index] = self.pieces[index].play(partial(self._solve, worker, index))
        except _RoundFailedError as error:
            with self.lock:
                found, solver = (index, error.failure), error.failure.solver
                self.failures[solver] = min(self.failures.get(solver, found), found)
        except _AbandonedError:
            pass

    def _require_wanted(self, index: int) -> None:
        """Pieces before a failed one go on, so that any number of jobs reports the same round."""
        failed = self.failures.get(self.pieces[index].solver.text)
        if self.over.is_set() or (failed and failed[0] < index):
            raise _AbandonedError

    def _solve(self, worker: Worker, index: int, instance: Instance) -> Decision:
        self._require_wanted(index)
        solver = self.pieces[index].solver
        seed = zlib.crc32(f"{self.seed} {instance.name}".encode()) >> 1  # fits a C int
        run = worker.run(Task(instance, solver, seed, self.execution.limits, timed=False))
        if run.value is None or run.solution is None:
            message = run.message or "no schedule"
            raise _RoundFailedError(Failure(solver.text, instance.name, run.status, message))
        return Decision(run.solution, run.seconds)
