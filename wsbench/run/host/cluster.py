"""Jobs on a Dask cluster, as the machine that gives the command sees them."""

import contextlib
import io
import logging
import math
import pickle
import queue
import threading
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from typing import Any, TypeVar

import cloudpickle

from wsbench.core.errors import InputError
from wsbench.core.progress import say
from wsbench.run import code
from wsbench.run.host.cluster_worker import end_campaign, run_remotely
from wsbench.run.host.pool import Finished, Job, SingleRun
from wsbench.run.judge import judged
from wsbench.run.machine import this_machine
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Reply

T = TypeVar("T")

_CONNECT_SECONDS = 8
_ANSWER_SECONDS = 20  # a scheduler that is silent for longer has frozen
_PATIENCE = 10  # seconds between looks at an idle cluster
_MOST_LOSSES = 3
_LARGE_SOLVER = 2**18  # bytes from which a solver is sent once, and not with every run


def _within(seconds: float, call: Callable[[], T]) -> T:
    """In a thread that can be left behind, since Dask's calls may wait without end."""
    outcome: Future[T] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:  # a lost scheduler may cancel the call
            outcome.set_exception(error if isinstance(error, Exception) else ConnectionError())

    threading.Thread(target=attempt, daemon=True).start()
    return outcome.result(timeout=seconds)


class _JobPickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Leaves out the content of large solvers, and lists them."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.large_solvers: list[SolverSpec] = []

    def persistent_id(self, value: object) -> SolverSpec | None:
        if not isinstance(value, SolverSpec) or value.kind == "answers":
            return None
        if sum(map(len, value.content.values())) < _LARGE_SOLVER:
            return None
        self.large_solvers.append(value)
        return replace(value, content={})


class ClusterPool:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--cluster needs Dask: install wsbench with the extra 'cluster'"
            ) from None
        self._address, self._campaign = address, uuid.uuid4().hex
        for name in ("tornado", "asyncio", *logging.root.manager.loggerDict):
            if name.startswith(("distributed", "tornado", "asyncio")):  # each has its own level
                logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        try:
            self._client = _within(
                _CONNECT_SECONDS + 1,
                lambda: Client(address, timeout=_CONNECT_SECONDS, set_as_default=False),
            )
        except Exception as error:  # Dask raises many kinds, by transport and by stage
            cause = str(error) or f"no reply in {_CONNECT_SECONDS} s"
            raise self._error(f"no Dask scheduler answers there ({cause})") from None
        self._futures: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._in_hand: dict[str, tuple[int, Job[Any], Any]] = {}
        self._large_solvers: dict[str, Any] = {}
        # Dask blames every run that a dead worker had, waiting ones too. So each is tried alone.
        self._suspects: deque[tuple[int, Job[Any]]] = deque()
        self._losses = Counter[int]()  # of results, by ticket
        self._on_trial: int | None = None
        self._held: list[tuple[int, Job[Any]]] = []  # submitted while suspects were waiting
        self._threads, self._counted, self._is_lost = 0, -math.inf, False

    def _error(self, cause: str) -> InputError:
        return InputError(f"--cluster {self._address}: {cause}")

    def _lost(self) -> InputError:
        self._is_lost = True
        return self._error("the scheduler no longer answers")

    @property
    def capacity(self) -> int:
        """More than the cluster has threads, so that one which scales itself sees the demand."""
        if time.monotonic() > self._counted + _PATIENCE:
            self._count_threads()
        return 4 * self._threads + 32

    def _count_threads(self) -> None:
        try:
            self._threads = sum(_within(_ANSWER_SECONDS, self._client.nthreads).values())
        except Exception:
            raise self._lost() from None
        self._counted = time.monotonic()

    def submit(self, ticket: int, job: Job[Any]) -> None:
        if self._suspects or self._on_trial is not None:
            self._held.append((ticket, job))
        else:
            self._send(ticket, job)

    def _send(self, ticket: int, job: Job[Any]) -> None:
        key = f"wsbench-{uuid.uuid4().hex}"  # equal jobs must not be merged
        packed = io.BytesIO()
        pickler = _JobPickler(packed)
        pickler.dump(job)
        try:
            contents = {one.digest: self._sent_content(one) for one in pickler.large_solvers}
            details = contents, self._campaign, code.of_wsbench()
            future = self._client.submit(run_remotely, packed.getvalue(), *details, key=key)
        except Exception:
            raise self._lost() from None
        self._in_hand[key] = ticket, job, future
        future.add_done_callback(self._futures.put)

    def _sent_content(self, solver: SolverSpec) -> Any:
        if solver.digest not in self._large_solvers:
            sent = self._client.submit(dict, solver.content, pure=False)
            self._large_solvers[solver.digest] = sent
        return self._large_solvers[solver.digest]

    def next_finished(self, patience: float | None = None) -> Finished[Any] | None:
        while True:
            self._send_waiting()
            try:
                future = self._futures.get(timeout=patience or _PATIENCE)
            except queue.Empty:
                if patience:
                    return None
                if self.capacity and not self._threads:
                    say("Waiting: the cluster has no workers.")
            else:
                if finished := self._finished(future):
                    return finished

    def _send_waiting(self) -> None:
        if self._suspects and not self._in_hand:
            self._on_trial, job = self._suspects.popleft()
            self._send(self._on_trial, job)
        while self._held and not self._suspects and self._on_trial is None:
            self._send(*self._held.pop(0))

    def _finished(self, future: Any) -> Finished[Any] | None:
        from distributed import KilledWorker

        ticket, job, _ = self._in_hand.pop(future.key)
        was_alone, self._on_trial = ticket == self._on_trial, None
        try:
            return Finished(ticket, *_within(_ANSWER_SECONDS, future.result))
        except KilledWorker:
            self._large_solvers.clear()
            if not was_alone:
                self._suspects.append((ticket, job))
                return None
            if not isinstance(job, SingleRun):
                raise self._error("each Dask worker that was given one of the jobs died") from None
            reply = Reply(failure="error", message="each Dask worker that was given this run died")
            return Finished(ticket, judged(job.task, reply), this_machine(), {})
        except Exception as error:
            if future.status == "error":  # raised on a worker
                raise self._error(str(error)) from None
        self._count_threads()  # the scheduler may be well, and the result lost with its worker
        self._losses[ticket] += 1
        if self._losses[ticket] > _MOST_LOSSES:
            raise self._error("the result of one job was lost again and again")
        self._large_solvers.clear()
        self.submit(ticket, job)
        return None

    def close(self) -> list[Finished[Any]]:
        if not self._is_lost:
            futures = [future for _, _, future in self._in_hand.values()]
            with contextlib.suppress(Exception):
                _within(2, lambda: self._client.cancel(futures))
                _within(5, lambda: self._client.run(end_campaign, self._campaign))
        with contextlib.suppress(Exception):
            _within(2, lambda: self._client.close(timeout=1))
        return []
