"""What runs inside a Dask worker. Each thread keeps a guarded worker, so the limits still hold."""

import pickle
import threading
from dataclasses import replace

from wsbench.core.errors import InputError
from wsbench.core.run import Run
from wsbench.run import code
from wsbench.run.host.workers import Worker
from wsbench.run.machine import this_machine

_LONGEST_IDLE = 60.0  # seconds; for a campaign whose client was killed before it could say so

_lock = threading.Lock()
_workers: dict[tuple[str, int], Worker] = {}  # by campaign and Dask thread
_idle_timers: dict[tuple[str, int], threading.Timer] = {}


def run_remotely(
    packed_task: bytes, content: dict[str, bytes], campaign: str, digest: str
) -> tuple[Run, dict[str, str], dict[str, str]]:
    if digest != code.of_wsbench():
        raise InputError("a worker has another version of wsbench or OR-Tools than this machine")
    task, key = pickle.loads(packed_task), (campaign, threading.get_ident())
    with _lock:
        if timer := _idle_timers.pop(key, None):
            timer.cancel()
        worker = _workers.setdefault(key, Worker())
    try:
        run = worker.run(replace(task, solver=replace(task.solver, content=content)))
        return run, this_machine(), worker.files_read
    finally:
        with _lock:
            timer = _idle_timers[key] = threading.Timer(_LONGEST_IDLE, _close_idle, [key])
            timer.daemon = True
            timer.start()


def _close_idle(key: tuple[str, int]) -> None:
    with _lock:
        if _idle_timers.get(key) is threading.current_thread():
            del _idle_timers[key]
            if worker := _workers.pop(key, None):
                worker.close()


def end_campaign(campaign: str) -> None:
    """Stop its solvers, so that no process and no loaded model outlasts it."""
    with _lock:
        for key in [key for key in _workers if key[0] == campaign]:
            _workers.pop(key).close()
