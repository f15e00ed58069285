"""A user's program as one call that a worker can time."""

import contextlib
import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import IO, Any

from wsbench.core import limits
from wsbench.core.errors import quoted
from wsbench.core.files import json_text
from wsbench.run import posix
from wsbench.run.calls import Call, Result
from wsbench.run.task import Failure, Task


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
        # Files rather than pipes, which a stray grandchild could hold open.
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            folder, began = spec.folder if spec.folder.is_dir() else None, time.perf_counter()
            try:
                process = subprocess.Popen(words, stdout=output, stderr=errors, cwd=folder)
            except OSError as error:
                raise Failure("error", f"cannot start {words[0]}: {error.strerror}") from None
            memory = posix.wait_with_peak(process)
            seconds, said = time.perf_counter() - began, _tail(errors, 4000)
            if process.returncode:
                message = f"{words[0]} {posix.ending(process.returncode)}\n{said}"
                raise Failure("error", message.strip())
            sys.stderr.write(said)
            return Result(_last_object(_tail(output, limits.FILE_BYTES)), seconds, memory)

    return call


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
