"""Every POSIX-only call: starting a guarded worker, ending its processes, and reading its memory.

A worker is the child of a small guardian, which holds a lifeline from wsbench. When that closes,
on purpose or because wsbench was killed, the guardian kills all its descendants. On Linux it
adopts orphans, so that even a daemon stays among them. None of this needs root.
"""

import contextlib
import ctypes
import gc
import json
import os
import resource
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from multiprocessing.connection import Connection
from pathlib import Path

import psutil

MEGABYTE = 2**20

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
    "from wsbench.run.posix import guard; guard(int(sys.argv[2]), int(sys.argv[3]))"
)


class GuardedProcess:
    """A worker as wsbench sees it."""

    def __init__(self, threads: int) -> None:
        (ours, theirs), (self._lifeline, watched) = socket.socketpair(), socket.socketpair()
        descriptors = theirs.fileno(), watched.fileno()
        with theirs, watched:
            self._guardian = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOT, json.dumps(sys.path), *map(str, descriptors)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=descriptors,
                start_new_session=True,  # Ctrl-C is for wsbench alone; solvers may swallow it
                env=os.environ | dict.fromkeys(_THREAD_SETTINGS, str(threads)),
            )
        self.connection = Connection(ours.detach())

    def memory_mb(self) -> float:
        """Of the whole tree. A forked child counts only the pages that are its own."""
        total = 0
        with contextlib.suppress(psutil.Error):
            for number, process in enumerate(psutil.Process(self._guardian.pid).children(True)):
                with contextlib.suppress(psutil.Error):
                    total += process.memory_full_info().uss if number else process.memory_info().rss
        return total / MEGABYTE

    def stop(self) -> str:
        """End the whole tree, from any thread, and say how the worker itself had ended."""
        with contextlib.suppress(OSError):
            self._lifeline.shutdown(socket.SHUT_WR)
        try:
            self._guardian.wait(5)
            return ending(int(self._lifeline.recv(16)))
        except (subprocess.TimeoutExpired, OSError, ValueError):
            with contextlib.suppress(OSError):
                if self._guardian.returncode != 0:  # the guardian could not do its work
                    os.killpg(self._guardian.pid, signal.SIGKILL)
            return "was stopped"
        finally:
            self._lifeline.close()


def ending(code: int) -> str:
    """How a process ended, from its return code."""
    if code >= 0:
        return f"exited with status {code}"
    return f"was killed by signal {-code} ({signal.strsignal(-code)})"


def guard(channel: int, lifeline: int) -> None:
    """The guardian's whole life."""
    _adopt_orphans()
    scratch = Path(tempfile.mkdtemp(prefix="wsbench-"))
    if not (worker := os.fork()):
        os.close(lifeline)
        os.set_inheritable(channel, False)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        _adopt_orphans()
        gc.disable()  # the imports ahead make much that lasts and no garbage; `serve` ends this
        from wsbench.run.worker.loop import serve

        serve(Connection(channel), scratch)
        os._exit(0)
    os.close(channel)
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)  # a solver may signal its whole group
    ended, status = 0, 0
    while not ended and not select.select([lifeline], [], [], 0.05)[0]:
        ended, status = os.waitpid(worker, os.WNOHANG)
    if not ended:
        os.kill(worker, signal.SIGKILL)  # which leaves the status of one that was dying anyway
        status = os.waitpid(worker, 0)[1]
    kill_descendants()
    shutil.rmtree(scratch, ignore_errors=True)
    with contextlib.suppress(OSError):
        os.write(lifeline, str(os.waitstatus_to_exitcode(status)).encode())
    if sys.platform != "linux":  # orphans were not adopted, but most are still in the group
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def _adopt_orphans() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(36, 1, 0, 0, 0)  # PR_SET_CHILD_SUBREAPER


def has_leftovers() -> bool:
    """Whether a solver left a child or an alarm. They end with the worker."""
    if any(signal.getitimer(signal.ITIMER_REAL)):
        return True
    try:
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
    except ChildProcessError:
        return False
    return True


def kill_descendants() -> None:
    """Leave this process with no child. With none it is one system call."""
    with contextlib.suppress(ChildProcessError):
        while True:
            if not os.waitpid(-1, os.WNOHANG)[0]:
                for process in psutil.Process().children(recursive=True):
                    with contextlib.suppress(psutil.Error):
                        process.kill()
                time.sleep(0.001)


def reset_peak_memory() -> float:
    """Start a new peak, where the system allows it, and give the memory in use now, in MB."""
    with contextlib.suppress(OSError), open("/proc/self/clear_refs", "wb", 0) as file:  # noqa: PTH123
        file.write(b"5")
    return _status_mb(b"VmRSS:")


def peak_memory_mb() -> float:
    return _status_mb(b"VmHWM:")


def _status_mb(field: bytes) -> float:
    try:
        with open("/proc/self/status", "rb", 0) as file:  # noqa: PTH123
            return int(file.read(4096).partition(field)[2].split(None, 1)[0]) / 1024
    except (OSError, IndexError):
        return psutil.Process().memory_info().rss / MEGABYTE


def wait_with_peak(process: subprocess.Popen[bytes]) -> float:
    """Wait for a program, and give its peak memory in MB; 0 when that cannot be told."""
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    peak = usage.ru_maxrss / (MEGABYTE if sys.platform == "darwin" else 1024)
    return peak if peak > peak_memory_mb() + 1 else 0.0  # the count starts from our own size
