"""Several workers on this machine."""

import queue
import threading
from collections.abc import Callable
from typing import NamedTuple, Protocol

from wsbench.core.run import Run
from wsbench.run.host.workers import Worker
from wsbench.run.machine import this_machine
from wsbench.run.task import Task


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


class LocalPool:
    """A thread for each worker process, which waits for it and checks its answers."""

    def __init__(self, jobs: int, on_compile: Callable[[], None] = lambda: None) -> None:
        self.capacity = jobs
        self._on_compile = on_compile
        self._workers: list[Worker] = []
        self._tasks: queue.SimpleQueue[tuple[int, Task] | None] = queue.SimpleQueue()
        self._results: queue.SimpleQueue[Finished | Exception] = queue.SimpleQueue()
        self._in_hand = 0

    def submit(self, ticket: int, task: Task) -> None:
        self._in_hand += 1
        if len(self._workers) < min(self._in_hand, self.capacity):
            self._workers.append(Worker(self._on_compile))
            threading.Thread(target=self._work, args=(self._workers[-1],), daemon=True).start()
        self._tasks.put((ticket, task))

    def _work(self, worker: Worker) -> None:
        while item := self._tasks.get():
            try:
                run = worker.run(item[1])
                self._results.put(Finished(item[0], run, this_machine(), worker.files_read))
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
        return result

    def close(self) -> list[Finished]:
        # Taken first: the runs that closing cuts short would come back as crashes.
        results = [self._results.get() for _ in range(self._results.qsize())]
        closers = [threading.Thread(target=worker.close) for worker in self._workers]
        for closer in closers:
            self._tasks.put(None)
            closer.start()
        for closer in closers:
            closer.join()
        return [result for result in results if isinstance(result, Finished)]
