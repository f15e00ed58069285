"""wsbench's side of a worker: hand it a task, hold it to its limits, and check its answer."""

import threading
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Self
from weakref import WeakKeyDictionary

from wsbench.core.run import Run
from wsbench.families import family_named
from wsbench.run import code
from wsbench.run.host.watchdog import Watch
from wsbench.run.judge import judged
from wsbench.run.posix import GuardedProcess
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Reply, Task

_MOST_PROCESSES = 16


class Worker:
    """Runs one solver at a time, in processes that are reused until a run has to be stopped.

    The built-in solvers share a process. Each user's function has its own, so that its modules,
    memory and mistakes touch no other's.
    """

    def __init__(self, on_compile: Callable[[], None] = lambda: None) -> None:
        self.further_files: dict[str, str] = {}  # of the last run; see `Plugin.further_files`
        self._on_compile = on_compile
        self._processes: dict[Hashable, GuardedProcess] = {}  # the longest unused comes first
        self._files = WeakKeyDictionary[GuardedProcess, dict[str, str]]()
        self._closed = False
        self._lock = threading.RLock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def start(self, threads: int, solver: SolverSpec | None = None) -> GuardedProcess:
        """`run` does this as needed; calling it early overlaps the start-up with other work."""
        key: Hashable = threads
        if solver and solver.runs_inside:
            key = threads, solver.folder, solver.target, solver.digest, Path.cwd()
        with self._lock:
            if self._closed:
                raise InterruptedError("the worker is closed")
            if key in self._processes and self._processes[key].connection.poll():  # it has died
                self._discard(self._processes[key])
            process = self._processes.pop(key, None) or GuardedProcess(threads)
            self._processes[key] = process
            if len(self._processes) > _MOST_PROCESSES:
                self._discard(next(iter(self._processes.values())))
            return process

    def close(self) -> None:
        """Stop at once, from any thread."""
        with self._lock:
            self._closed = True
            for process in list(self._processes.values()):
                self._discard(process)

    def _discard(self, process: GuardedProcess) -> str:
        with self._lock:
            for key in [key for key, known in self._processes.items() if known is process]:
                return self._processes.pop(key).stop()
            return "was stopped"

    def run(self, task: Task) -> Run:
        reply = self._reply_to(task)
        self.further_files = reply.further_files
        return judged(task, reply)

    def _reply_to(self, task: Task) -> Reply:
        if not task.solver.applies_to(family_named(task.instance.family)):
            reason = f"not for the {task.instance.family} family"
            return Reply(failure="skipped", message=reason)
        process = self.start(task.limits.threads, task.solver)
        if not code.unchanged(self._files.get(process, {})):  # edited since it was imported
            self._discard(process)
            process = self.start(task.limits.threads, task.solver)
        watch = Watch(task, process, self._on_compile)
        try:
            reply = watch.until_done()
            self._files[process] = reply.further_files
            return reply
        except (EOFError, OSError):
            message = f"the solver's process {self._discard(process)}"
            return Reply(watch.elapsed, failure="error", message=message)
        finally:
            if not watch.done:
                self._discard(process)
