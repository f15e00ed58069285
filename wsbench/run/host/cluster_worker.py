"""What runs inside a Dask worker. Each thread keeps a guarded worker, so the limits still hold."""

import io
import pickle
import threading
from dataclasses import replace
from typing import Any

from wsbench.core.errors import InputError
from wsbench.run import code
from wsbench.run.host.workers import Worker
from wsbench.run.machine import this_machine
from wsbench.run.spec import SolverSpec

_LONGEST_IDLE = 60.0  # seconds; for a campaign whose client was killed before it could say so

_lock = threading.Lock()
_workers: dict[tuple[str, int], Worker] = {}  # by campaign and Dask thread
_idle_timers: dict[tuple[str, int], threading.Timer] = {}


class _JobUnpickler(pickle.Unpickler):
    """Gives large solvers their content back, which travels apart from the jobs."""

    def __init__(self, packed_job: bytes, contents: dict[str, dict[str, bytes]]) -> None:
        super().__init__(io.BytesIO(packed_job))
        self._contents = contents

    def persistent_load(self, solver: SolverSpec) -> SolverSpec:
        return replace(solver, content=self._contents[solver.digest])


def run_remotely(
    packed_job: bytes, contents: dict[str, dict[str, bytes]], campaign: str, digest: str
) -> tuple[Any, dict[str, str], dict[str, str]]:
    """The job's result, this machine, and the files that were read."""
    if digest != code.of_wsbench():
        raise InputError("a worker has another version of wsbench or OR-Tools than this machine")
    job, key = _JobUnpickler(packed_job, contents).load(), (campaign, threading.get_ident())
    with _lock:
        if timer := _idle_timers.pop(key, None):
            timer.cancel()
        worker = _workers.setdefault(key, Worker())
    try:
        worker.files_read = {}
        return job(worker), this_machine(), worker.files_read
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
