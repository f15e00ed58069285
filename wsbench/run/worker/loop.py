"""The worker's side: prepare a solver untimed, run it, time it, and reply."""

import contextlib
import gc
import os
import socket
import sys
import threading
import time
import traceback
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec

from wsbench.core.errors import ProblemError, TooLargeError
from wsbench.core.solver import Guarantee
from wsbench.families import family_of
from wsbench.run.answer import portable
from wsbench.run.channel import Channel
from wsbench.run.task import Failure, Reply, Task
from wsbench.run.worker import nested, processes
from wsbench.run.worker.builtin import builtin_call
from wsbench.run.worker.call import Call, Result
from wsbench.run.worker.compiling import CompileWatch
from wsbench.run.worker.function import Function, load_own_kernels
from wsbench.run.worker.library import Library
from wsbench.run.worker.opened_files import OpenedFiles
from wsbench.run.worker.program import Command
from wsbench.run.worker.server import Server

_KINDS: dict[str, Any] = {"server": Server, "command": Command, "library": Library}
_BRIEF = 1e-3  # seconds; a quicker run is repeated, and its median time is kept
_REPEATING = 2.5e-4  # seconds for which it is repeated
_FEWEST_REPEATS, _MOST_REPEATS = 2, 24
_SHORT_LIMIT = 0.01  # seconds; under it, cold caches would decide how good a schedule is
_SHORT_LIMIT_REPEATS = 5
_MOST_RETRIES = 3  # of a run that had to compile something


def serve(descriptor: int, scratch: Path) -> None:
    channel = Channel(socket.socket(fileno=descriptor))
    os.environ[nested.MARK] = "1"
    loop = _Loop(channel, scratch)
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            loop.send("done", loop.reply_to(channel.receive()))


class _Loop:
    """Tells wsbench when a run is `loading`, `started`, `paused`, `resumed`, `ended` and `done`."""

    def __init__(self, channel: Channel, scratch: Path) -> None:
        self.channel, self.scratch = channel, scratch
        self.watch = CompileWatch(self.send)
        self.sending = threading.RLock()
        self.silence = os.dup(1)
        self.pid = os.getpid()
        self.began = 0.0
        self.solver: Function | Command | Server | Library | None = (
            None  # the user's, of this process
        )
        self.baseline: float | None = None  # before that was loaded, so that its leaks count
        self.warmed: set[tuple[str, str]] = set()
        sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]

    def send(self, kind: str, content: object = None) -> None:
        if os.getpid() != self.pid:  # a solver forked, and its child came back here
            if kind in ("ended", "done"):
                os._exit(0)
            return
        with self.sending:
            self.channel.send((kind, content))

    def reply_to(self, task: Task) -> Reply:
        is_ours, self.began = task.solver.kind == "builtin", 0.0
        # A user's prints go to standard error. HiGHS cannot be silenced, so ours go nowhere.
        os.dup2(self.silence if is_ours else 2, 1)
        before = _surroundings() if task.solver.is_function else None
        try:
            reply = self.measure(task, self.prepare(task))
            reply = replace(reply, guarantee=_guarantee(task)) if is_ours and task.timed else reply
        except BaseException as error:  # a solver may also call sys.exit
            seconds = time.perf_counter() - self.began if self.began else 0.0
            reply = replace(_failed(error, is_ours), seconds=seconds)
            self.warmed.clear()  # a server that has crashed starts cold
        if not task.solver.is_function:
            return reply
        with contextlib.suppress(OSError, ValueError):
            sys.stdout.flush()
        spoiled = processes.has_leftovers() or _has_busy_threads() or _surroundings() != before
        return replace(reply, spoiled=spoiled)

    def prepare(self, task: Task) -> Call:
        spec, family = task.solver, task.instance.family
        if spec.kind == "builtin":
            self.watch.start()
            return builtin_call(task, lambda outcome: self.send("interim", outcome))
        if spec.is_function or spec.kind == "library":
            self.watch.start()
        if spec.is_function:
            load_own_kernels(family_of(task.instance).built_in_name)
        if not self.solver:
            self.baseline = processes.reset_peak_memory()
            if spec.is_function:
                OpenedFiles(spec, self.scratch, self.send)
        if not self.solver or self.solver.spec.digest != spec.digest:
            kind = _KINDS.get(spec.kind, Function)
            self.solver, self.warmed = kind(spec, self.scratch), set()
        assert self.solver
        self.send("loading", self.baseline)
        if task.limits.warm_up and (family, spec.canonical) not in self.warmed:
            self.solver.call_for(task)()
            self.warmed.add((family, spec.canonical))
        return self.solver.call_for(task)

    def waited(self, task: Task) -> float:
        """So far, for a free processor."""
        if not task.timed:
            return 0.0
        program = self.solver.waited() if isinstance(self.solver, Command | Server) else 0.0
        return program + processes.waited_seconds("thread-self")

    def measure(self, task: Task, call: Call) -> Reply:
        if not gc.isenabled():
            gc.freeze()  # so that no timed run pays for a sweep over all the imported modules
            gc.enable()
        for _ in range(_MOST_RETRIES):
            baseline, compiling = processes.reset_peak_memory(), self.watch.seconds
            baseline = self.baseline or baseline
            self.send("started", baseline)
            waited, self.began = self.waited(task), time.perf_counter()
            result = call()
            waited = self.waited(task) - waited
            compiling = self.watch.seconds - compiling
            if compiling <= result.seconds / 50 or not task.timed:  # it may keep state
                break
        memory = max(processes.peak_memory_mb() - baseline, result.child_memory_mb, 0.0)
        reply = _reply(task, result._replace(seconds=max(result.seconds - compiling, 0.0)))
        reply = replace(reply, waited=waited if reply.seconds >= _BRIEF else 0.0)
        if task.timed and task.solver.kind not in ("command", "server"):
            if task.limits.time_limit < _SHORT_LIMIT and reply.seconds < 5 * _SHORT_LIMIT:
                replies = [_reply(task, call()) for _ in range(_SHORT_LIMIT_REPEATS)]
                reply = sorted(replies, key=lambda one: one.seconds)[_SHORT_LIMIT_REPEATS // 2]
            elif reply.seconds < _BRIEF:
                reply = replace(reply, seconds=_median_seconds(call))
        self.send("ended")
        return replace(reply, peak_memory_mb=memory)


def _reply(task: Task, result: Result) -> Reply:
    if task.solver.kind == "builtin":
        return Reply(result.seconds, outcome=result.answer)
    return Reply(result.seconds, answer=portable(result.answer))


def _surroundings() -> tuple[object, ...]:
    """What a solver could change for the runs after it."""
    streams = sys.stdout, sys.stderr, sys.__stdout__ and sys.__stdout__.closed
    return Path().stat().st_ino, *streams


def _has_busy_threads() -> bool:
    """An idle thread, such as a progress bar's, slows no later run."""
    if threading.active_count() == 1:
        return False
    used = time.process_time()
    time.sleep(0.01)
    return time.process_time() - used > 0.001


def _median_seconds(call: Call) -> float:
    """Of some repeats. The first run had cold caches."""
    times: list[float] = []
    until = time.perf_counter() + _REPEATING
    while len(times) < _FEWEST_REPEATS or (
        len(times) < _MOST_REPEATS and time.perf_counter() < until
    ):
        times.append(call().seconds)
    return sorted(times)[(len(times) - 1) // 2]


def _guarantee(task: Task) -> Guarantee | None:
    solver, options = task.solver.builtin(family_of(task.instance))
    if solver.guarantee is None:
        return None
    return solver.guarantee(task.instance, **msgspec.structs.asdict(options))


def _failed(error: BaseException, is_ours: bool) -> Reply:
    if isinstance(error, Failure):
        return Reply(failure=error.status, message=str(error))
    if isinstance(error, ProblemError):
        return Reply(failure="error", message=str(error), blames_problem=True, spoiled=True)
    if isinstance(error, MemoryError):
        return Reply(failure="memory", message="the solver ran out of memory")
    if isinstance(error, TooLargeError) and is_ours:
        return Reply(failure="skipped", message=str(error))
    trace = traceback.TracebackException.from_exception(error)
    here = str(Path(__file__).parent)
    trace.stack[:] = [frame for frame in trace.stack if not frame.filename.startswith(here)]
    return Reply(failure="error", message="".join(trace.format()).strip()[-8000:])
