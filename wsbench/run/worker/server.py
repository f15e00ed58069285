"""`serve:`, a user's program that is started once and answers each run in one line."""

import contextlib
import json
import math
import os
import select
import subprocess
import time
from collections import deque
from pathlib import Path
from typing import Any

from wsbench.core import limits
from wsbench.core.errors import quoted
from wsbench.families import family_of
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Failure, Task
from wsbench.run.worker.call import Call, Result
from wsbench.run.worker.program import LAST_WORDS, Program, instance_file

_POLL = 0.1  # seconds between looks at whether the program has ended
_PROMPT = "\ufeff> \t\r"  # MATLAB's prompt, and a byte order mark, may stand before a line


class Server:
    def __init__(self, spec: SolverSpec, scratch: Path) -> None:
        self.spec, self.scratch = spec, scratch
        self._program: Program | None = None
        self._lines: deque[bytes] = deque()
        self._unfinished, self._log = bytearray(), ""

    def call_for(self, task: Task) -> Call:
        program = self._running()
        path = instance_file(task, self.scratch)
        request = {"instance": str(path), "seed": task.seed, "time_limit": task.limits.time_limit}

        def call() -> Result:
            assert program.process.stdin
            began = time.perf_counter()
            with contextlib.suppress(BrokenPipeError):  # reading will tell how it ended
                program.process.stdin.write(f"{json.dumps(request)}\n".encode())
            return self._answer(program, task, began)

        return call

    def _running(self) -> Program:
        with contextlib.suppress(Failure):  # it ended after its last answer, and starts again
            # What it has printed since then must not pass for the next answer.
            while self._program and (line := self._line(self._program, 0)) is not None:
                self._show(line)
        if not self._program:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
            environment = os.environ | {"PYTHONUNBUFFERED": "1"}
            self._program = program = Program(self.spec, {}, env=environment, **pipes)
            when = " before it printed the line 'ready'"
            while (line := self._line(program, math.inf, when) or "").lower() != "ready":
                self._show(line)
        assert self._program
        return self._program

    def _answer(self, program: Program, task: Task, began: float) -> Result:
        deadline, stray = math.inf, ""
        while (line := self._line(program, deadline)) is not None:
            seconds, value = time.perf_counter() - began, _json_in(line)
            if _is_schedule(value, task):
                return Result(value, seconds)
            self._show(line)
            if isinstance(value, dict):  # a log in JSON, unless no schedule follows
                deadline, stray = began + task.limits.cutoff - 2 * _POLL, line
        self._stop(program)
        fields = ", ".join(family_of(task.instance).schedule_schema.__struct_fields__)
        raise Failure("invalid", f"it printed {quoted(stray)}, but no schedule with '{fields}'")

    def _line(self, program: Program, deadline: float, when: str = "") -> str | None:
        """The next line of its output; None at the deadline."""
        assert program.process.stdout
        output = select.poll()
        output.register(program.process.stdout, select.POLLIN)
        while not self._lines:
            wait = min(max(deadline - time.perf_counter(), 0), _POLL)
            has_ended = program.process.poll() is not None  # a child may still hold the pipe
            if output.poll(wait * 1000):
                chunk = os.read(program.process.stdout.fileno(), 2**20)
                self._take(chunk or (b"\n" if self._unfinished else b""))
                has_ended = not chunk and not self._lines
            elif not (wait or has_ended):
                return None
            if has_ended or len(self._unfinished) > limits.FILE_BYTES:
                self._stop(program, patience=1)
                raise program.failure(self._log, when)
        return self._lines.popleft().decode(errors="replace").lstrip(_PROMPT).rstrip()

    def _take(self, chunk: bytes) -> None:
        self._unfinished += chunk
        if b"\n" in chunk:
            *lines, self._unfinished = self._unfinished.split(b"\n")
            self._lines += map(bytes, lines)

    def _show(self, line: str) -> None:
        if line:
            self._log = f"{self._log}{line}\n"[-LAST_WORDS:]
            print(line, flush=True)

    def _stop(self, program: Program, patience: float = 0) -> None:
        with contextlib.suppress(subprocess.TimeoutExpired):
            program.process.wait(patience)
        program.process.kill()
        program.process.wait()
        program.tidy_up()
        self._program, self._lines, self._unfinished = None, deque(), bytearray()


def _json_in(line: str) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


def _is_schedule(value: Any, task: Task) -> bool:
    family = family_of(task.instance)
    if isinstance(value, dict):
        return bool(value.keys() & {"solution", *family.schedule_schema.__struct_fields__})
    if isinstance(value, int | float):  # how MATLAB writes an array with one entry
        return math.prod(family.array_form.shape(task.instance)) == 1
    return isinstance(value, list)
