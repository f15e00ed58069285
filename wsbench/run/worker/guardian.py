"""The small parent of a worker, which ends all that the worker has started.

It holds a lifeline from wsbench. When that closes, on purpose or because wsbench was killed, the
guardian kills all its descendants. On Linux it adopts orphans, so that even a daemon stays among
them. None of this needs root.
"""

import contextlib
import ctypes
import gc
import os
import resource
import select
import shutil
import signal
import sys
import tempfile
from pathlib import Path

from wsbench.run.worker.processes import kill_descendants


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

        serve(channel, scratch)
        os._exit(0)
    os.close(channel)
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)  # a solver may signal its whole group
    ended, status, watched = 0, 0, select.poll()  # `select` fails on descriptors from 1,024 up
    watched.register(lifeline, select.POLLIN)
    while not ended and not watched.poll(50):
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
