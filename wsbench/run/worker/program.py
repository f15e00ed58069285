"""A user's program as one call that a worker can time."""

import contextlib
import json
import os
import re
import subprocess
import tempfile
import threading
import time
from pathlib import Path
from typing import IO, Any

from wsbench.core import limits
from wsbench.core.errors import quoted
from wsbench.core.files import json_text
from wsbench.run import posix
from wsbench.run.task import Failure, Task
from wsbench.run.worker.builtin import Call, Result

_LAST_WORDS = 2000  # bytes of a failed program's output that its run keeps


def command_call(task: Task, scratch: Path) -> Call:
    spec, path = task.solver, scratch / "instance.json"
    path.write_text(json_text(task.instance.to_dict()), encoding="utf-8")
    values = {"instance": path, "seed": task.seed, "time_limit": f"{task.limits.time_limit:g}"}
    values |= spec.options
    words = [
        re.sub(r"\{(\w+)\}", lambda found: str(values.get(found[1], found[0])), word)
        for word in spec.target
    ]
    unplaced = [name for name in spec.options if f"{{{name}}}" not in "".join(spec.target)]
    words += [f"--{name}={spec.options[name]}" for name in unplaced]

    def call() -> Result:
        with tempfile.TemporaryFile() as output:
            folder, began = spec.folder if spec.folder.is_dir() else None, time.perf_counter()
            try:
                process = subprocess.Popen(words, stdout=output, stderr=subprocess.PIPE, cwd=folder)
            except OSError as error:
                raise Failure("error", f"cannot start {words[0]}: {error.strerror}") from None
            said = bytearray()
            listener = threading.Thread(target=_pass_on, args=(process.stderr, said), daemon=True)
            listener.start()
            memory, seconds = posix.wait_with_peak(process), time.perf_counter() - began
            posix.kill_descendants()  # which could hold the pipe open
            listener.join(1)
            if process.returncode:
                last_words = said.decode(errors="replace") or _tail(output, _LAST_WORDS)
                message = f"{words[0]} {posix.ending(process.returncode)}\n{last_words}"
                raise Failure("error", message.strip())
            return Result(_last_object(_tail(output, limits.FILE_BYTES)), seconds, memory)

    return call


def _pass_on(pipe: IO[bytes], last: bytearray) -> None:
    """Show a program's standard error as it comes, and keep its end."""
    with pipe:
        while chunk := os.read(pipe.fileno(), 2**16):
            last[:] = (last + chunk)[-_LAST_WORDS:]
            with contextlib.suppress(OSError):
                os.write(2, chunk)


def _tail(file: IO[bytes], size: int) -> str:
    file.seek(max(0, file.seek(0, 2) - size))
    return file.read(size).decode(errors="replace").removeprefix("\ufeff")


def _last_object(output: str) -> Any:
    """The last JSON object that begins a line, so that a banner or a log does no harm."""
    found, end, decoder = None, 0, json.JSONDecoder()
    for line in re.finditer(r"^[ \t]*(?=\{)", output, re.MULTILINE):
        if line.end() >= end:
            with contextlib.suppress(ValueError, RecursionError):
                found, end = decoder.raw_decode(output, line.end())
    if found is None:
        raise Failure("invalid", f"it printed no JSON object, but {quoted(output.strip())}")
    return found
