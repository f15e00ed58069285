"""Holding one run to its limits, from outside its process."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wsbench.core.progress import say
from wsbench.core.solver import Outcome
from wsbench.families import family_of
from wsbench.run.host.files_read import FilesRead
from wsbench.run.host.process import GuardedProcess
from wsbench.run.task import Reply, Task

_POLL = 0.05  # seconds between looks at the memory
_TIDYING_TIME = 15.0  # for a user's solver to give the worker back, once it has answered
_LONG_START = 15.0  # seconds after which the user is told what we are waiting for
_COMPILING_TIME = 600.0
_SUSPENSION = 0.3  # seconds by which we oversleep before we take it that the job was suspended


class Watch:
    """The clock and the memory of one run, as seen from outside."""

    def __init__(
        self,
        task: Task,
        process: GuardedProcess,
        files: FilesRead,
        on_compile: Callable[[], None],
        is_first: bool,
    ) -> None:
        self.task, self.process, self.files, self.on_compile = task, process, files, on_compile
        self.is_first = is_first  # of its process
        self.done = False
        self.interim: Outcome | None = None
        self.started: float | None = None
        self.paused: float | None = None
        self.deadline = math.inf  # our own preparations take what they take
        self.baseline: float | None = None
        self.peak = 0.0
        self.remark_due = math.inf
        self.was_suspended = False
        self._awake = time.perf_counter(), time.process_time()

    @property
    def elapsed(self) -> float:
        return 0.0 if self.started is None else time.perf_counter() - self.started

    def until_done(self) -> Reply:
        channel, limits = self.process.channel, self.task.limits
        channel.send(self.task)
        next_look = time.perf_counter() + _POLL
        while True:
            has_message = self.process.has_message(min(next_look, self.due) - time.perf_counter())
            self.allow_for_suspension()
            if has_message:
                kind, content = channel.receive()
                if kind == "done":
                    self.process.end_line()
                    self.peak = max(self.peak, content.peak_memory_mb or 0.0)
                    self.done = not (
                        content.failure == "memory" or content.spoiled or self.over_memory()
                    )
                    return self.out_of_memory() if self.over_memory() else self.with_peak(content)
                self.hear(kind, content)
            elif time.perf_counter() >= self.due:
                return self.out_of_time()
            if time.perf_counter() >= next_look:
                if self.baseline is not None and not self.paused:
                    self.peak = max(self.peak, self.process.memory_mb(self.baseline))
                if self.over_memory():
                    return self.out_of_memory()
                if time.perf_counter() >= self.remark_due:
                    self.remark_due = math.inf
                    say(f"Waiting for {self.task.solver.text} to {self.start_up}.")
                next_look = time.perf_counter() + (_POLL / 2 if limits.memory_mb else 2 * _POLL)

    @property
    def due(self) -> float:
        return self.deadline + (_COMPILING_TIME if self.paused else 0)

    def allow_for_suspension(self) -> None:
        """We wake several times a second. Time in which we could not was not the solver's."""
        (woke, used), self._awake = self._awake, (time.perf_counter(), time.process_time())
        asleep = (self._awake[0] - woke) - (self._awake[1] - used)
        if asleep > 2 * _POLL + _SUSPENSION:
            self.deadline += asleep
            self.was_suspended |= self.started is not None

    def hear(self, kind: str, content: Any) -> None:
        now, limits = time.perf_counter(), self.task.limits
        if kind == "compiling":
            self.on_compile()
            if self.task.solver.kind == "builtin":  # the run starts again, with a new baseline
                self.baseline = None
        elif kind == "loading":
            self.deadline, self.remark_due = now + limits.startup, now + _LONG_START
            self.baseline = content
        elif kind == "started":
            self.started, self.deadline, self.baseline = now, now + limits.cutoff, content
            if self.task.solver.kind == "builtin":
                self.deadline += (
                    family_of(self.task.instance).solver(self.task.solver.name).overtime
                )
            self.remark_due = math.inf
        elif kind == "paused":
            self.paused = now
        elif kind == "resumed" and self.paused:
            self.deadline, self.paused = self.deadline + now - self.paused, None
        elif kind == "read":
            self.files.read(*content)
        elif kind == "looked for":
            self.files.guess(*content)
        elif kind == "wrote":
            self.files.wrote(content)
        elif kind == "interim":
            self.interim = content
        elif kind == "ended":
            self.baseline = None
            self.deadline = math.inf if self.task.solver.kind == "builtin" else now + _TIDYING_TIME

    @property
    def start_up(self) -> str:
        is_server = self.task.solver.kind == "server"
        return "print the line 'ready' and flush its output" if is_server else "load"

    def over_memory(self) -> bool:
        return self.peak > (self.task.limits.memory_mb or math.inf)

    def with_peak(self, reply: Reply) -> Reply:
        return replace(reply, peak_memory_mb=None if self.started is None else self.peak)

    def out_of_memory(self) -> Reply:
        message = f"it used {self.peak:.0f} MB, over the limit of {self.task.limits.memory_mb:g} MB"
        return self.stopped(Reply(failure="memory", message=message))

    def out_of_time(self) -> Reply:
        solver, limits = self.task.solver, self.task.limits
        message = f"no schedule within the time limit of {limits.time_limit:g} s"
        if self.started is None:
            message = (
                f"it did not {self.start_up} within the --startup-limit of {limits.startup:g} s"
            )
        elif self.is_first and solver.kind == "server":
            message += "; it must print the schedule as one line of JSON, and flush its output"
            if not limits.warm_up:
                message += ". If it loads a model on its first call, use --warm-up"
        elif self.is_first and not limits.warm_up and solver.kind not in ("builtin", "command"):
            message += "; if it loads a model on its first call, use --warm-up"
        return self.stopped(Reply(failure="timeout", message=message))

    def stopped(self, reply: Reply) -> Reply:
        if self.interim:  # an anytime solver had handed over its best so far
            message = f"stopped at the {'time' if reply.failure == 'timeout' else 'memory'} limit"
            reply = Reply(outcome=replace(self.interim, message=message))
        return replace(reply, seconds=self.elapsed, peak_memory_mb=self.peak)
