"""`cmd:`, a user's program that is started for each run; and what a server shares with it."""

import contextlib
import json
import os
import re
import subprocess
import tempfile
import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

from wsbench.core import limits
from wsbench.core.errors import quoted
from wsbench.core.files import json_text
from wsbench.run.posix import ending
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Failure, Task
from wsbench.run.worker import processes
from wsbench.run.worker.call import Call, Result

LAST_WORDS = 2000  # bytes of a failed program's output that its run keeps


class Command:
    def __init__(self, spec: SolverSpec, scratch: Path) -> None:
        self.spec, self.scratch = spec, scratch
        self._waited = 0.0

    def waited(self) -> float:
        return self._waited

    def call_for(self, task: Task) -> Call:
        path, time_limit = instance_file(task, self.scratch), f"{task.limits.time_limit:g}"
        values = {"instance": path, "seed": task.seed, "time_limit": time_limit}

        def call() -> Result:
            with tempfile.TemporaryFile() as output:
                began = time.perf_counter()
                program = Program(task.solver, values, stdout=output)
                memory, waited = processes.wait_with_peak(program.process)
                self._waited += waited
                seconds = time.perf_counter() - began
                program.tidy_up()
                if program.process.returncode:
                    raise program.failure(_tail(output, LAST_WORDS))
                return Result(_last_answer(_tail(output, limits.FILE_BYTES)), seconds, memory)

        return call


def instance_file(task: Task, scratch: Path) -> Path:
    path = scratch / "instance.json"
    path.write_text(json_text(task.instance.to_dict()), encoding="utf-8")
    return path


class Program:
    """A started program, whose standard error is shown as it comes."""

    def __init__(self, spec: SolverSpec, values: Mapping[str, object], **streams: Any) -> None:
        values = {**values, **spec.options}
        words = [
            re.sub(r"\{(\w+)\}", lambda found: str(values.get(found[1], found[0])), word)
            for word in spec.target
        ]
        unplaced = [name for name in spec.options if f"{{{name}}}" not in "".join(spec.target)]
        words += [f"--{name}={spec.options[name]}" for name in unplaced]
        self.name, self._said = words[0], b""
        folder = spec.folder if spec.folder.is_dir() else None
        try:
            self.process = subprocess.Popen(words, stderr=subprocess.PIPE, cwd=folder, **streams)
        except OSError as error:
            raise Failure("error", f"cannot start {self.name}: {error.strerror}") from None
        self._listener = threading.Thread(target=self._pass_on, daemon=True)
        self._listener.start()

    def _pass_on(self) -> None:
        assert self.process.stderr
        with self.process.stderr as pipe:
            while chunk := os.read(pipe.fileno(), 2**16):
                self._said = (self._said + chunk)[-LAST_WORDS:]
                with contextlib.suppress(OSError):
                    os.write(2, chunk)

    def tidy_up(self) -> None:
        processes.kill_descendants()  # which could hold the pipe open
        self._listener.join(1)

    def failure(self, printed: str, when: str = "") -> Failure:
        last_words = self._said.decode(errors="replace") or printed
        message = f"{self.name} {ending(self.process.returncode)}{when}\n{last_words}"
        return Failure("error", message.strip())


def _tail(file: IO[bytes], size: int) -> str:
    file.seek(max(0, file.seek(0, 2) - size))
    return file.read(size).decode(errors="replace").removeprefix("\ufeff")


def _last_answer(output: str) -> Any:
    """The last JSON object that begins a line, or else the last list or lone number.

    So a banner or a log does no harm.
    """
    decoder = json.JSONDecoder()
    for opening, closing in ((r"\{", ""), (r"\[", r"\s*$"), (r"[-\dtf]", r"\s*$")):
        found, end, ends_well = None, 0, re.compile(closing, re.MULTILINE).match
        for line in re.finditer(rf"^[ \t]*(?={opening})", output, re.MULTILINE):
            if line.end() >= end:
                with contextlib.suppress(ValueError, RecursionError):
                    value, end = decoder.raw_decode(output, line.end())
                    found = value if ends_well(output, end) else found
        if found is not None:
            return found
    raise Failure("invalid", f"it printed no JSON object or list, but {quoted(output.strip())}")
