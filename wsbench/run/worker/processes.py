"""A worker's own memory, and the processes that its solver has started."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from wsbench.run.posix import MEGABYTE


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
                import psutil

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
        import psutil

        return psutil.Process().memory_info().rss / MEGABYTE


def wait_with_peak(process: subprocess.Popen[bytes]) -> tuple[float, float]:
    """Wait for a program. Gives its peak memory in MB and its `waited_seconds`; 0 if not known."""
    if hasattr(os, "waitid"):  # which leaves the ended process there to be asked
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
    waited = waited_seconds(process.pid)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    peak = usage.ru_maxrss / (MEGABYTE if sys.platform == "darwin" else 1024)
    return (
        peak if peak > peak_memory_mb() + 1 else 0.0,
        waited,
    )  # the count starts from our own size


def waited_seconds(process: int | str) -> float:
    """How long it has been ready to run while others had the processor. Only Linux tells."""
    try:
        return int(Path(f"/proc/{process}/schedstat").read_bytes().split()[1]) / 1e9
    except (OSError, IndexError, ValueError):
        return 0.0
