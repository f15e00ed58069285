"""`serve:`, a user's program that is started once and answers each run in one line."""

import contextlib
import fcntl
import json
import math
import os
import select
import subprocess
import termios
import time
from collections import deque
from pathlib import Path
from typing import Any

import numpy as np

from wsbench.core import limits
from wsbench.core.errors import InputError, quoted
from wsbench.families import family_of
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Failure, Task
from wsbench.run.worker import processes
from wsbench.run.worker.call import Call, Result
from wsbench.run.worker.program import LAST_WORDS, Program, instance_file

_ONE_ANSWER = "it must print one for each request, and its log in another form"
_POLL = 0.1  # seconds between looks at whether the program has ended
_PROMPT = "\ufeff> \t\r"  # MATLAB's prompt, and a byte order mark, may stand before a line
_FIRST_BYTE = b"{"
_QUIET = 1.0  # seconds without output, after which a program that is reading has no more to say


class Server:
    """The protocol has no request numbers. So after each answer we send the first byte of the next
    request: what the program prints before it reads that byte still belongs to the old one.
    """

    def __init__(self, spec: SolverSpec, scratch: Path) -> None:
        self.spec, self.scratch = spec, scratch
        self._program: Program | None = None
        self._lines: deque[bytes] = deque()
        self._unfinished, self._log = bytearray(), ""
        self._sends_ahead = True  # until that has ended a program, which cannot read half a line
        self._has_sent_ahead = False
        self._answered = 0  # requests, by this process
        self._adds_schedules = False  # its first answer was followed by another

    def call_for(self, task: Task) -> Call:
        program = self._running(task)
        path = instance_file(task, self.scratch)
        request = {"instance": str(path), "seed": task.seed, "time_limit": task.limits.time_limit}

        def call() -> Result:
            while not self._answered and (early := self._line(program, 0)) is not None:
                self._show(early)
            began, line = time.perf_counter(), f"{json.dumps(request)}\n".encode()
            _write(program, line.removeprefix(_FIRST_BYTE) if self._has_sent_ahead else line)
            self._has_sent_ahead = False
            last_moment = began + task.limits.cutoff - 2 * _POLL
            first = self._first_answer(program, task, began, last_moment)
            return self._chosen([first, *self._more_answers(program, task, began, last_moment)])

        return call

    def waited(self) -> float:
        return processes.waited_seconds(self._program.process.pid) if self._program else 0.0

    def _running(self, task: Task) -> Program:
        if program := self._program:
            was_reading = self._has_sent_ahead and not _unread(program)
            late = self._more_answers(program, task, 0, time.perf_counter() + task.limits.cutoff)
            if late and was_reading and not self._adds_schedules:
                self._stop(program)
                raise Failure("error", f"it printed a schedule without a request; {_ONE_ANSWER}")
            if self._program and _unread(program):  # it hangs, and starts again
                self._stop(program)
        if not self._program:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
            environment = os.environ | {"PYTHONUNBUFFERED": "1"}
            self._program = program = Program(self.spec, {}, env=environment, **pipes)
            self._answered, self._has_sent_ahead, self._adds_schedules = 0, False, False
            when = " before it printed the line 'ready'"
            while (line := self._line(program, math.inf, when) or "").lower() != "ready":
                self._show(line)
        assert self._program
        return self._program

    def _first_answer(
        self, program: Program, task: Task, began: float, last_moment: float
    ) -> Result:
        deadline, stray = math.inf, Result(None, 0.0)
        while True:
            if (line := self._line(program, min(deadline, time.perf_counter() + _QUIET))) is None:
                is_done = self._has_sent_ahead and not _unread(program)
                if is_done or time.perf_counter() >= deadline:
                    break
                continue
            found = Result(_json_in(line), time.perf_counter() - began)
            is_heard = self._has_sent_ahead or not _unread(program)
            if is_heard and _is_schedule(found.answer, task):
                return found
            self._show(line)
            if is_heard and isinstance(found.answer, dict | list):  # a log, if a schedule follows
                deadline, stray = last_moment, found
                if isinstance(found.answer, list):
                    self._send_ahead(program)
        self._stop(program)
        if isinstance(stray.answer, list):
            return stray  # the checker says what is wrong with it
        fields = ", ".join(family_of(task.instance).schedule_schema.__struct_fields__)
        printed = quoted(json.dumps(stray.answer))
        raise Failure("invalid", f"it printed {printed}, but no schedule with '{fields}'")

    def _more_answers(
        self, program: Program, task: Task, began: float, deadline: float
    ) -> list[Result]:
        """The schedules that it prints until it turns to the next request."""
        answers, pause = list[Result](), 1e-4
        is_trial = not self._answered and not self._has_sent_ahead
        try:
            if self._program:
                self._send_ahead(program)
            while self._program:
                is_over = not _unread(program) or time.perf_counter() >= deadline
                wait = _POLL / 2 if is_over and is_trial else 0
                line = self._line(program, time.perf_counter() + wait)
                if line is None and is_over:
                    break
                if line is None:
                    time.sleep(pause := min(2 * pause, 0.01))
                elif _is_schedule(value := _json_in(line), task):
                    answers.append(Result(value, time.perf_counter() - began))
                else:
                    self._show(line)
                if time.perf_counter() >= deadline + _POLL:  # it prints without end
                    break
        except Failure:  # it ended after its answer, and will start again
            self._sends_ahead &= not (is_trial and program.process.returncode)
        return answers

    def _send_ahead(self, program: Program) -> None:
        if self._sends_ahead and not self._has_sent_ahead:
            self._has_sent_ahead = True
            _write(program, _FIRST_BYTE)

    def _chosen(self, answers: list[Result]) -> Result:
        """The first, unless it may be a log, or a leftover from the request before."""
        self._answered += 1
        first, *others = [one for one in answers if isinstance(one.answer, dict)] or answers
        if rivals := [one.answer for one in others if one.answer != first.answer]:
            self._adds_schedules |= self._answered == 1
            may_be_log = isinstance(first.answer, list | float) and np.any(np.mod(first.answer, 1))
            if may_be_log or not self._adds_schedules:
                if self._program:
                    self._stop(self._program)
                both = " and ".join(quoted(json.dumps(one)) for one in (first.answer, rivals[0]))
                raise Failure("error", f"it printed two schedules, {both}; {_ONE_ANSWER}")
        return first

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


def _write(program: Program, octets: bytes) -> None:
    assert program.process.stdin
    with contextlib.suppress(BrokenPipeError):  # reading will tell how it ended
        program.process.stdin.write(octets)


def _unread(program: Program) -> bool:
    """Whether some of our request is still in the pipe."""
    assert program.process.stdin
    return any(fcntl.ioctl(program.process.stdin, termios.FIONREAD, bytes(4)))


def _json_in(line: str) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


def _is_schedule(value: Any, task: Task) -> bool:
    family = family_of(task.instance)
    if isinstance(value, dict):
        return bool(value.keys() & {"solution", *family.schedule_schema.__struct_fields__})
    if not isinstance(value, list | int | float):  # MATLAB writes an array with one entry as that
        return False
    try:
        family.array_form.read(task.instance, value)
    except InputError:
        return False
    return True
