"""A worker's process tree, as wsbench sees it. `worker.guardian` is at its root."""

import contextlib
import json
import os
import select
import signal
import socket
import subprocess
import sys
from pathlib import Path
from typing import Any

from wsbench.run.channel import Channel
from wsbench.run.posix import MEGABYTE, ending

_THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "JULIA_NUM_THREADS",
)
_BOOT = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from wsbench.run.worker.guardian import guard; guard(int(sys.argv[2]), int(sys.argv[3]))"
)
_LONGEST_LINE = 2**16


def import_path() -> list[str]:
    """This program's, for its workers. Python itself passes over entries that are not text."""
    return [os.fspath(entry) for entry in sys.path if isinstance(entry, str | os.PathLike)]


class GuardedProcess:
    def __init__(self, threads: int) -> None:
        (ours, theirs), (self._lifeline, watched) = socket.socketpair(), socket.socketpair()
        self.channel, path = Channel(ours), json.dumps(import_path())
        for end in (theirs, watched, self._lifeline):
            end.setblocking(True)
        environment = os.environ | dict.fromkeys(_THREAD_SETTINGS, str(threads))
        environment.pop("MALLOC_TRIM_THRESHOLD_", None)  # Dask sets it, and it slows NumPy down
        descriptors = theirs.fileno(), watched.fileno()
        with theirs, watched:
            self._guardian = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOT, path, *map(str, descriptors)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                pass_fds=descriptors,
                start_new_session=True,  # Ctrl-C is for wsbench alone; solvers may swallow it
                env=environment,
            )
        assert self._guardian.stderr
        self._printed, self._line = self._guardian.stderr.fileno(), b""
        os.set_blocking(self._printed, False)
        self._watched = select.poll()
        for descriptor in (ours.fileno(), self._printed):
            self._watched.register(descriptor, select.POLLIN)

    def has_message(self, seconds: float = 0.0) -> bool:
        """Wait for a message or the worker's end. What the solver prints cuts the wait short."""
        ready = [descriptor for descriptor, _ in self._watched.poll(max(seconds, 0) * 1000)]
        if self._printed in ready:
            self._pass_on()
        return self.channel.end.fileno() in ready

    def _pass_on(self) -> None:
        """Whole lines go through `sys.stderr`, where a progress bar or a notebook expects them."""
        with contextlib.suppress(OSError):
            self._line += os.read(self._printed, 2**20)
        lines, newline, self._line = self._line.rpartition(b"\n")
        _show(lines + newline)
        if len(self._line) > _LONGEST_LINE:
            self.end_line()

    def end_line(self) -> None:
        line, self._line = self._line, b""
        _show(line and line + b"\n")

    def memory_mb(self, baseline: float) -> float:
        """Of the whole tree, above the worker's `baseline`. Pages that are shared count once."""
        import psutil

        try:
            worker, *others = psutil.Process(self._guardian.pid).children(True)
            resident = worker.memory_info().rss
        except (psutil.Error, ValueError):
            return 0.0
        private, proportional = resident, 0
        for process in (worker, *others) if others else ():
            with contextlib.suppress(psutil.Error):
                try:
                    memory: Any = process.memory_full_info()
                except psutil.AccessDenied:  # macOS tells only the resident size of another process
                    memory = process.memory_info()
                private += 0 if process is worker else getattr(memory, "uss", memory.rss)
                proportional += getattr(memory, "pss", 0)
        # The baseline counts libraries whole, though other programs have them in memory too.
        libraries = min(_files_shared_mb(worker.pid), baseline) if proportional else 0.0
        return float(max(private / MEGABYTE, proportional / MEGABYTE + libraries) - baseline)

    def stop(self) -> str:
        """End the whole tree, from any thread, and say how the worker itself had ended."""
        with contextlib.suppress(OSError):
            self._lifeline.shutdown(socket.SHUT_WR)
        try:
            self._lifeline.settimeout(5)
            status = int(self._lifeline.recv(16))  # the guardian's last act
            self._guardian.wait()
            return ending(status)
        except (OSError, ValueError):  # the guardian could not do its work
            with contextlib.suppress(OSError):
                os.killpg(self._guardian.pid, signal.SIGKILL)
            self._guardian.wait()
            return "was stopped"
        finally:
            self._lifeline.close()
            self._pass_on()
            self.end_line()


def _files_shared_mb(pid: int) -> float:
    """The part of a process's mapped files that Linux charges to the others that map them."""
    try:
        text = "".join(
            Path(f"/proc/{pid}/{name}").read_text() for name in ("status", "smaps_rollup")
        )
        whole, own = (int(text.partition(key)[2].split()[0]) for key in ("RssFile:", "Pss_File:"))
    except (OSError, IndexError, UnicodeError):
        return 0.0
    return (whole - own) / 1024


def _show(printed: bytes) -> None:
    if printed and sys.stderr:
        with contextlib.suppress(OSError, ValueError):
            sys.stderr.write(printed.decode(errors="backslashreplace"))
