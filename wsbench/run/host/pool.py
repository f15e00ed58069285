"""Carrying out jobs on several workers. `LocalPool` uses this machine, `ClusterPool` others."""

import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from wsbench.core.run import Run
from wsbench.run.host.workers import Worker
from wsbench.run.judge import judged
from wsbench.run.machine import this_machine, usable_cores
from wsbench.run.task import Task

T = TypeVar("T")

# It may make any number of runs with its worker. For a cluster, it and its result must pickle.
Job = Callable[[Worker], T]

_QUICK = 0.005  # seconds
_AHEAD = 8  # jobs for each worker


@dataclass(frozen=True)
class SingleRun:
    """The job of a comparison."""

    task: Task

    def __call__(self, worker: Worker) -> Run:
        return worker.run(self.task)


class Finished(NamedTuple, Generic[T]):
    ticket: int
    result: T
    machine: dict[str, str]
    files_read: dict[str, str]  # by users' solvers during the job, with their digests


class Pool(Protocol):
    """Carries out jobs somewhere, and gives them back as they finish."""

    @property
    def capacity(self) -> int:
        """How many jobs are worth having in hand."""

    def submit(self, ticket: int, job: Job[Any]) -> None: ...

    def next_finished(self, patience: float | None = None) -> Finished[Any] | None:
        """None if no job finishes within `patience` seconds. A job's exception is raised here."""

    def close(self) -> list[Finished[Any]]:
        """Stop at once, and give what had finished but was not yet asked for."""


def as_finished(pool: Pool, jobs: Iterable[Job[T]]) -> Iterator[Finished[T]]:
    """Each job's result, with its position as the ticket. This closes the pool at its end.

    A job is taken from `jobs` only when there is room, so it may depend on the results so far.
    """
    waiting, in_hand = enumerate(jobs), 0
    with closing(pool):
        while True:
            while in_hand < pool.capacity and (numbered := next(waiting, None)):
                pool.submit(*numbered)
                in_hand += 1
            if not in_hand:
                return
            if finished := pool.next_finished():
                in_hand -= 1
                yield finished


class _Done(NamedTuple):
    ticket: int
    complete: Callable[[], Any]  # gives the result, in the main thread
    files_read: dict[str, str]

    def finished(self) -> Finished[Any]:
        return Finished(self.ticket, self.complete(), this_machine(), self.files_read)


class LocalPool:
    """A thread for each worker, which waits for its processes and holds them to their limits."""

    def __init__(self, jobs: int, on_compile: Callable[[], None] = lambda: None) -> None:
        self._most_workers, self._on_compile = jobs, on_compile
        self._has_spare_core = usable_cores() > jobs
        self._workers: list[Worker] = []
        self._waiting: queue.SimpleQueue[tuple[int, Job[Any]] | None] = queue.SimpleQueue()
        self._done: queue.SimpleQueue[_Done | BaseException] = queue.SimpleQueue()
        self._in_hand = self._quick_in_a_row = 0
        self._is_closed = False

    @property
    def capacity(self) -> int:
        """While runs are quick, more jobs wait, so that we check and store as solvers work."""
        is_ahead = self._has_spare_core and self._quick_in_a_row >= _AHEAD
        return self._most_workers * (_AHEAD if is_ahead else 1)

    def submit(self, ticket: int, job: Job[Any]) -> None:
        self._in_hand += 1
        if len(self._workers) < min(self._in_hand, self._most_workers):
            self._workers.append(Worker(self._on_compile))
            # A daemon, since Ctrl-C must not wait for a kernel, which nothing can interrupt.
            threading.Thread(target=self._work, args=(self._workers[-1],), daemon=True).start()
        self._waiting.put((ticket, job))

    def _work(self, worker: Worker) -> None:
        while (item := self._waiting.get()) and not self._is_closed:
            ticket, job = item
            worker.files_read = {}
            try:
                self._done.put(_Done(ticket, _carried_out(job, worker), worker.files_read))
            except BaseException as error:
                self._done.put(error)

    def next_finished(self, patience: float | None = None) -> Finished[Any] | None:
        try:
            done = self._done.get(timeout=patience)
        except queue.Empty:
            return None
        self._in_hand -= 1
        if isinstance(done, BaseException):
            raise done
        finished = done.finished()
        is_quick = isinstance(finished.result, Run) and finished.result.seconds < _QUICK
        self._quick_in_a_row = self._quick_in_a_row + 1 if is_quick else 0
        return finished

    def close(self) -> list[Finished[Any]]:
        if self._is_closed:
            return []
        self._is_closed = True
        # Taken first: the runs that closing cuts short would come back as crashes.
        done = [self._done.get() for _ in range(self._done.qsize())]
        closers = [threading.Thread(target=worker.close) for worker in self._workers]
        for closer in closers:
            self._waiting.put(None)
            closer.start()
        for closer in closers:
            closer.join()
        return [one.finished() for one in done if isinstance(one, _Done)]


def _carried_out(job: Job[T], worker: Worker) -> Callable[[], Any]:
    """A single run is checked later, so that its worker can already take the next."""
    if isinstance(job, SingleRun):
        return partial(judged, job.task, worker.reply_to(job.task))
    result = job(worker)
    return lambda: result
