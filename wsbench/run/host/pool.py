"""Several workers on this machine."""

import queue
import threading
from collections.abc import Callable
from typing import NamedTuple, Protocol

from wsbench.core.run import Run
from wsbench.run.host.workers import Worker
from wsbench.run.judge import judged
from wsbench.run.machine import this_machine, usable_cores
from wsbench.run.task import Reply, Task

_QUICK = 0.005  # seconds
_AHEAD = 8  # tasks for each worker


class Finished(NamedTuple):
    ticket: int
    run: Run
    machine: dict[str, str]
    files_read: dict[str, str]


class Executor(Protocol):
    """Runs tasks somewhere, and gives them back as they finish."""

    @property
    def capacity(self) -> int:
        """How many tasks are worth having in hand."""

    def submit(self, ticket: int, task: Task) -> None: ...

    def next_finished(self, patience: float | None = None) -> Finished | None:
        """None if no task finishes within `patience` seconds."""

    def close(self) -> list[Finished]:
        """Stop at once, and give what had finished but was not yet asked for."""


class _Replied(NamedTuple):
    ticket: int
    task: Task
    reply: Reply
    files_read: dict[str, str]

    def checked(self) -> Finished:
        return Finished(self.ticket, judged(self.task, self.reply), this_machine(), self.files_read)


class LocalPool:
    """A thread for each worker process, which waits for it and holds it to its limits."""

    def __init__(self, jobs: int, on_compile: Callable[[], None] = lambda: None) -> None:
        self._jobs, self._on_compile = jobs, on_compile
        self._has_spare_core = usable_cores() > jobs
        self._workers: list[Worker] = []
        self._tasks: queue.SimpleQueue[tuple[int, Task] | None] = queue.SimpleQueue()
        self._results: queue.SimpleQueue[_Replied | Exception] = queue.SimpleQueue()
        self._in_hand = self._quick_in_a_row = 0

    @property
    def capacity(self) -> int:
        """While runs are quick, more tasks wait, so that we check and store as solvers work."""
        is_ahead = self._has_spare_core and self._quick_in_a_row >= _AHEAD
        return self._jobs * (_AHEAD if is_ahead else 1)

    def submit(self, ticket: int, task: Task) -> None:
        self._in_hand += 1
        if len(self._workers) < min(self._in_hand, self._jobs):
            self._workers.append(Worker(self._on_compile))
            threading.Thread(target=self._work, args=(self._workers[-1],), daemon=True).start()
        self._tasks.put((ticket, task))

    def _work(self, worker: Worker) -> None:
        while item := self._tasks.get():
            try:
                self._results.put(_Replied(*item, worker.reply_to(item[1]), worker.files_read))
            except Exception as error:
                self._results.put(error)

    def next_finished(self, patience: float | None = None) -> Finished | None:
        try:
            result = self._results.get(timeout=patience)
        except queue.Empty:
            return None
        self._in_hand -= 1
        if isinstance(result, Exception):
            raise result
        self._quick_in_a_row = self._quick_in_a_row + 1 if result.reply.seconds < _QUICK else 0
        return result.checked()

    def close(self) -> list[Finished]:
        # Taken first: the runs that closing cuts short would come back as crashes.
        results = [self._results.get() for _ in range(self._results.qsize())]
        closers = [threading.Thread(target=worker.close) for worker in self._workers]
        for closer in closers:
            self._tasks.put(None)
            closer.start()
        for closer in closers:
            closer.join()
        return [result.checked() for result in results if isinstance(result, _Replied)]
