"""The worker's side: prepare a solver untimed, run it, time it, and reply."""

import contextlib
import gc
import os
import statistics
import sys
import threading
import time
import traceback
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path

import msgspec

from wsbench.core.errors import TooLargeError
from wsbench.core.json_values import json_value
from wsbench.core.solver import Guarantee
from wsbench.families import family_named
from wsbench.run import posix
from wsbench.run.task import Failure, Reply, Task
from wsbench.run.worker import builtin as calls
from wsbench.run.worker.builtin import Call, Result
from wsbench.run.worker.compiling import CompileWatch
from wsbench.run.worker.function import Plugin
from wsbench.run.worker.program import command_call

_BRIEF = 1e-3  # a quicker run is repeated for this long, and its median time is kept
_FEWEST_REPEATS, _MOST_REPEATS = 3, 25
_MOST_RETRIES = 3  # of a run that had to compile something


def serve(connection: Connection, scratch: Path) -> None:
    server = _Server(connection, scratch)
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            server.send("done", server.reply_to(connection.recv()))


class _Server:
    """Tells wsbench when a run is `loading`, `started`, `paused`, `resumed`, `ended` and `done`."""

    def __init__(self, connection: Connection, scratch: Path) -> None:
        self.connection, self.scratch = connection, scratch
        self.watch = CompileWatch(self.send)
        self.sending = threading.Lock()
        self.silence = os.dup(1)
        self.pid = os.getpid()
        self.began = 0.0
        self.plugin: Plugin | None = None
        self.baseline: float | None = None  # a plug-in's: before its import, so that leaks count
        sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]

    def send(self, kind: str, content: object = None) -> None:
        if os.getpid() != self.pid:  # a solver forked, and its child came back here
            if kind in ("ended", "done"):
                os._exit(0)
            return
        with self.sending:
            self.connection.send((kind, content))

    def reply_to(self, task: Task) -> Reply:
        is_ours, self.began = task.solver.kind == "builtin", 0.0
        # A user's prints go to standard error. HiGHS cannot be silenced, so ours go nowhere.
        os.dup2(self.silence if is_ours else 2, 1)
        before = _surroundings() if task.solver.runs_inside else None
        try:
            reply = self.measure(task, self.prepare(task))
            reply = replace(reply, guarantee=_guarantee(task)) if is_ours and task.timed else reply
        except BaseException as error:  # a solver may also call sys.exit
            seconds = time.perf_counter() - self.began if self.began else 0.0
            reply = replace(_failed(error, is_ours), seconds=seconds)
        if not self.plugin:
            return reply
        with contextlib.suppress(OSError, ValueError):
            sys.stdout.flush()
        spoiled = posix.has_leftovers() or _has_busy_threads() or _surroundings() != before
        return replace(reply, further_files=self.plugin.further_files(), spoiled=spoiled)

    def prepare(self, task: Task) -> Call:
        if task.solver.kind == "command":
            return command_call(task, self.scratch)
        self.watch.start()
        if task.solver.kind == "builtin":
            return calls.builtin_call(task, lambda outcome: self.send("interim", outcome))
        calls.warm_derived_arrays(task.instance.family)
        if not self.plugin:
            self.plugin = Plugin(task.solver, self.scratch)
            self.baseline = posix.reset_peak_memory()
        self.send("loading", self.baseline)
        call = calls.function_call(task, self.plugin)
        self.send("files", self.plugin.further_files())  # now too, in case the run is stopped
        return call

    def measure(self, task: Task, call: Call) -> Reply:
        if not gc.isenabled():
            gc.freeze()  # so that no timed run pays for a sweep over all the imported modules
            gc.enable()
        for _ in range(_MOST_RETRIES):
            baseline, compiling = posix.reset_peak_memory(), self.watch.seconds
            baseline = self.baseline or baseline
            self.send("started", baseline)
            self.began = time.perf_counter()
            result = call()
            compiling = self.watch.seconds - compiling
            if compiling <= result.seconds / 50:
                break
        memory = max(posix.peak_memory_mb() - baseline, result.child_memory_mb, 0.0)
        reply = Reply(max(result.seconds - compiling, 0.0), peak_memory_mb=memory)
        if task.solver.kind == "builtin":
            reply = replace(reply, outcome=result.answer)
        else:
            reply = replace(reply, schedule=json_value(result.answer))
        if task.timed and reply.seconds < _BRIEF and task.solver.kind != "command":
            reply = replace(reply, seconds=_median_time(call, result))
        self.send("ended")
        return reply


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


def _median_time(call: Call, first: Result) -> float:
    times, until = [first.seconds], time.perf_counter() + _BRIEF
    while len(times) < _FEWEST_REPEATS or (
        len(times) < _MOST_REPEATS and time.perf_counter() < until
    ):
        times.append(call().seconds)
    return statistics.median(times)


def _guarantee(task: Task) -> Guarantee | None:
    solver, options = task.solver.builtin(family_named(task.instance.family))
    if solver.guarantee is None:
        return None
    return solver.guarantee(task.instance, **msgspec.structs.asdict(options))


def _failed(error: BaseException, is_ours: bool) -> Reply:
    if isinstance(error, Failure):
        return Reply(failure=error.status, message=str(error))
    if isinstance(error, MemoryError):
        return Reply(failure="memory", message="the solver ran out of memory")
    if isinstance(error, TooLargeError) and is_ours:
        return Reply(failure="skipped", message=str(error))
    trace = traceback.TracebackException.from_exception(error)
    here = str(Path(__file__).parent)
    trace.stack[:] = [frame for frame in trace.stack if not frame.filename.startswith(here)]
    return Reply(failure="error", message="".join(trace.format()).strip()[-8000:])
