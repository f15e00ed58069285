"""The first run's compilation: on several cores, ahead of the runs, and in the user's sight."""

import contextlib
import os
import sys
import threading
from collections import deque
from collections.abc import Iterable
from pathlib import Path

from wsbench.core.kernel_cache import cache_root
from wsbench.core.progress import CompileNews, progress_bar
from wsbench.families import family_named
from wsbench.run import code
from wsbench.run.host.workers import Worker
from wsbench.run.machine import usable_cores
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Limits, Task

_MOST_CORES = 4

_Job = tuple[str, SolverSpec, Path]  # a family, its solver, and the file that marks it as compiled


def compile_ahead(solvers: Iterable[tuple[str, SolverSpec]], news: CompileNews) -> None:
    """Run each family's built-in solvers once on a tiny instance, unless that was done before.

    The marks only save time: a kernel that is missing after all is compiled when it is needed.
    """
    queues: dict[str, deque[_Job]] = {}
    for family, solver in solvers:
        if (mark := _mark(family, solver)) and not mark.exists():
            queues.setdefault(family, deque()).append((family, solver, mark))
    total, done = sum(map(len, queues.values())), list[_Job]()
    if total < 2:
        return
    untouched = deque(queues.values())

    def work(worker: Worker) -> None:
        own = deque[_Job]()
        with contextlib.suppress(IndexError, InterruptedError):
            while True:
                # A family's solvers share kernels, so each core keeps to one while it can.
                own = own or (untouched.popleft() if untouched else own)
                job = own.popleft() if own else max(queues.values(), key=len).pop()
                _compile(worker, *job)
                done.append(job)

    with contextlib.ExitStack() as stack:
        advance, shown = stack.enter_context(progress_bar("Compiling", total)), 0
        workers = [
            stack.enter_context(Worker(news)) for _ in range(min(usable_cores(), _MOST_CORES))
        ]
        threads = [threading.Thread(target=work, args=(one,), daemon=True) for one in workers]
        for thread in threads:
            thread.start()
        for thread in threads:
            while thread.is_alive():
                news.progress = f"{shown} of {total} solvers"
                thread.join(0.1)
                advance((count := len(done)) - shown)
                shown = count
    news.progress = ""


def _compile(worker: Worker, name: str, solver: SolverSpec, mark: Path) -> None:
    family = family_named(name)
    if (
        worker.run(Task(family.generate(0, family.tiny), solver, limits=Limits(0.001))).status
        != "error"
    ):
        with contextlib.suppress(OSError):
            mark.parent.mkdir(exist_ok=True)
            mark.touch()


def _mark(family: str, solver: SolverSpec) -> Path | None:
    if solver.kind != "builtin" or not solver.applies_to(family_named(family)):
        return None
    # Numba keeps its code apart for each installation.
    digest = code.digest_of({code.of_wsbench(): os.fsencode(__file__ + sys.executable)})
    return (root := cache_root()) and root / f"compiled-{digest}" / f"{family}-{solver.name}"
