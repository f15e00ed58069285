"""wsbench's side of a worker: hand it a task, hold it to its limits, and check its answer."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from wsbench.core.instance import Instance
from wsbench.core.run import Run
from wsbench.families import family_of
from wsbench.run import code
from wsbench.run.host.answers import Answers, Wanted, answer_reply
from wsbench.run.host.files_read import NOT_REUSABLE, FilesRead
from wsbench.run.host.process import GuardedProcess, import_path
from wsbench.run.host.watchdog import Watch
from wsbench.run.judge import judged
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Limits, Reply, Task

_MOST_PROCESSES = 16
_MOST_SUSPENSIONS = 2  # after which a run is made again
_SPARE = "spare"


@dataclass
class _Kept:
    """A process between runs, and what it holds."""

    process: GuardedProcess
    digest: str | None = None  # of the solver that it has loaded; empty for built-in ones
    files: FilesRead = field(default_factory=FilesRead)


class Worker:
    """Runs one solver at a time, in processes that are reused until a run has to be stopped.

    The built-in solvers share a process. Each user's solver has its own, so that its modules,
    memory and mistakes touch no other's.
    """

    def __init__(
        self, on_compile: Callable[[], None] = lambda: None, spare: GuardedProcess | None = None
    ) -> None:
        """`spare` was started early, to save waiting, and serves the first run."""
        self.files_read: dict[str, str] = {}  # by its solvers, with their digests
        # So that a solver that never starts is waited for once, and not once for every run.
        self.failed_starts: dict[Hashable, Reply] = {}
        self._on_compile = on_compile
        # The longest unused comes first.
        self._kept: dict[Hashable, _Kept] = {_SPARE: _Kept(spare)} if spare else {}
        self._closed = False
        self._lock = threading.RLock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def close(self) -> None:
        """Stop at once, from any thread."""
        with self._lock:
            self._closed = True
            for key in list(self._kept):
                self._discard(key)

    def restart(self) -> None:
        """Users' solvers start afresh with their next run, without any state that they had kept."""
        with self._lock:
            for key in [key for key, kept in self._kept.items() if kept.digest]:
                self._discard(key)

    def run(self, task: Task) -> Run:
        return judged(task, self.reply_to(task))

    def reply_to(self, task: Task, retries: int = _MOST_SUSPENSIONS) -> Reply:
        """The answer is not yet checked."""
        solver, key = task.solver, _process_key(task)
        if not solver.applies_to(family_of(task.instance)):
            return Reply(failure="skipped", message=f"not for the {task.instance.family} family")
        if solver.kind == "answers":
            return answer_reply(task)
        if key in self.failed_starts:
            self.files_read |= NOT_REUSABLE
            return self.failed_starts[key]
        kept = self._process_for(key, task)
        kept.files.expect(solver)
        if kept.digest == solver.digest and solver.content:  # a model may be large
            task = replace(task, solver=replace(solver, content={}))
        watch = Watch(
            task.as_seen(), kept.process, kept.files, self._on_compile, kept.digest is None
        )
        kept.digest = solver.digest
        try:
            reply = watch.until_done()
        except (EOFError, OSError):
            message = f"the solver's process {self._discard(key)}"
            return Reply(watch.elapsed, failure="error", message=message)
        finally:
            if not watch.done:
                self._discard(key)
        for path, digest in kept.files.settle().items():
            if self.files_read.setdefault(path, digest) != digest:  # edited between two runs
                self.files_read |= NOT_REUSABLE
        if watch.was_suspended and task.timed and retries:  # its clock went on meanwhile
            return self.reply_to(replace(task, solver=solver), retries - 1)
        if reply.failure == "timeout" and watch.started is None:
            self.failed_starts[key] = reply
            self.files_read |= NOT_REUSABLE
        return reply

    def _process_for(self, key: Hashable, task: Task) -> _Kept:
        with self._lock:
            if self._closed:
                raise InterruptedError("the worker is closed")
            if key in self._kept and _is_outdated(self._kept[key], task):
                self._discard(key)
            kept = self._kept.pop(key, None) or self._kept.pop(_SPARE, None)
            kept = self._kept[key] = kept or _Kept(GuardedProcess(task.limits.threads))
            if len(self._kept) > _MOST_PROCESSES:
                self._discard(next(iter(self._kept)))
            return kept

    def _discard(self, key: Hashable) -> str:
        with self._lock:
            return self._kept.pop(key).process.stop() if key in self._kept else "was stopped"


def single_task(instance: Instance, solver: SolverSpec, seed: int, limits: Limits) -> Task:
    """For `solve`. A solver that cannot run on this instance is refused, and not skipped."""
    family = family_of(instance)
    if solver.kind == "builtin":
        solver.builtin(family)
    elif solver.kind == "answers":
        solver = Answers(solver, [Wanted.of(instance, instance.name)]).solver_for(0)
    return Task(instance, solver, seed, limits)


def _process_key(task: Task) -> Hashable:
    solver, threads = task.solver, task.limits.threads
    if solver.kind == "builtin":
        return threads
    name = solver.text if solver.kind == "callable" else (solver.target, solver.label)
    options = solver.canonical if solver.kind == "server" else ""
    return threads, solver.kind, solver.folder, name, options, Path.cwd(), *import_path()


def _is_outdated(kept: _Kept, task: Task) -> bool:
    """A callable that was trained further keeps its process, and so its imported libraries."""
    edited = kept.digest not in (None, task.solver.digest) and task.solver.kind != "callable"
    has_died = kept.process.has_message()
    return edited or has_died or not code.unchanged(kept.files.settle())
