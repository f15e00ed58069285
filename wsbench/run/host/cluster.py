"""Workers on a Dask cluster. Each Dask thread keeps a guarded worker, so the limits still hold."""

import contextlib
import logging
import pickle
import queue
import threading
import time
import uuid
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from wsbench.core.errors import InputError
from wsbench.core.run import Run
from wsbench.run import code
from wsbench.run.host.pool import Finished
from wsbench.run.host.workers import Worker
from wsbench.run.judge import judged
from wsbench.run.machine import this_machine
from wsbench.run.task import Reply, Task

_CONNECT_SECONDS = 8
_PATIENCE = 10  # seconds between looks at an idle cluster

_local = threading.local()


def run_remotely(payload: bytes, digest: str) -> tuple[Run, dict[str, str], dict[str, str]]:
    if digest != code.of_wsbench():
        raise InputError("a worker has another version of wsbench or OR-Tools than this machine")
    if not hasattr(_local, "worker"):
        _local.worker = Worker()
    return _local.worker.run(pickle.loads(payload)), this_machine(), _local.worker.further_files


def _connect(client_class: Callable[..., Any], address: str) -> Any:
    """In a thread that can be left behind, since Dask's timeout does not cover its handshake."""
    client: Future[Any] = Future()

    def attempt() -> None:
        try:
            client.set_result(client_class(address, timeout=_CONNECT_SECONDS, set_as_default=False))
        except Exception as error:
            client.set_exception(error)

    threading.Thread(target=attempt, daemon=True).start()
    return client.result(timeout=_CONNECT_SECONDS + 1)


class ClusterPool:
    def __init__(self, address: str, say: Callable[[str], None]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--cluster needs Dask: install wsbench with the extra 'cluster'"
            ) from None
        self._address, self._say = address, say
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client = _connect(Client, address)
        except Exception as error:  # Dask raises many kinds, by transport and by stage
            cause = str(error) or f"no reply in {_CONNECT_SECONDS} s"
            raise self._error(f"no Dask scheduler answers there ({cause})") from None
        self._futures: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._in_hand: dict[str, tuple[int, Task, Any]] = {}
        self._threads, self._counted = 0, -float(_PATIENCE)

    def _error(self, cause: str) -> InputError:
        return InputError(f"--cluster {self._address}: {cause}")

    @property
    def capacity(self) -> int:
        """More than the cluster has threads, so that one which scales itself sees the demand."""
        if time.monotonic() > self._counted + _PATIENCE:
            try:
                self._threads = sum(self._client.nthreads().values())
            except Exception:
                raise self._error("the scheduler no longer answers") from None
            self._counted = time.monotonic()
        return 4 * self._threads + 32

    def submit(self, ticket: int, task: Task) -> None:
        key = f"wsbench-{uuid.uuid4().hex}"  # equal tasks must not be merged
        future = self._client.submit(run_remotely, pickle.dumps(task), code.of_wsbench(), key=key)
        self._in_hand[key] = ticket, task, future
        future.add_done_callback(self._futures.put)

    def next_finished(self) -> Finished:
        while True:
            with contextlib.suppress(queue.Empty):
                return self._finished(self._futures.get(timeout=_PATIENCE))
            if self.capacity and not self._threads:
                self._say("Waiting: the cluster has no workers.")

    def _finished(self, future: Any) -> Finished:
        from distributed import KilledWorker

        ticket, task, _ = self._in_hand.pop(future.key)
        try:
            return Finished(ticket, *future.result())
        except KilledWorker:
            reply = Reply(failure="error", message="each Dask worker that was given this run died")
            return Finished(ticket, judged(task, reply), this_machine(), {})
        except Exception as error:
            raise self._error(str(error) or "the scheduler no longer answers") from None

    def close(self) -> list[Finished]:
        with contextlib.suppress(Exception):
            self._client.close(timeout=1)
        return []
