"""The first run's compilation: on several cores, ahead of the runs, and in the user's sight."""

import contextlib
import os
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from wsbench.core.kernel_cache import cache_root
from wsbench.core.progress import CompileNews, progress_bar
from wsbench.families import family_named
from wsbench.run import code
from wsbench.run.host.pool import LocalPool, as_finished
from wsbench.run.host.workers import Worker
from wsbench.run.machine import usable_cores
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Limits, Task

_MOST_CORES = 4


@dataclass(frozen=True)
class _Compilation:
    """The job that runs one solver on a tiny instance."""

    family: str
    solver: SolverSpec
    mark: Path  # the file that says that it was done

    def __call__(self, worker: Worker) -> str:
        family = family_named(self.family)
        task = Task(family.generate(0, family.tiny), self.solver, limits=Limits(0.001))
        if worker.run(task).status != "error":
            with contextlib.suppress(OSError):
                self.mark.parent.mkdir(exist_ok=True)
                self.mark.touch()
        return self.family


def compile_ahead(solvers: Iterable[tuple[str, SolverSpec]], news: CompileNews) -> None:
    """Run each family's built-in solvers once on a tiny instance, unless that was done before.

    The marks only save time: a kernel that is missing after all is compiled when it is needed.
    """
    waiting: dict[str, deque[_Compilation]] = {}
    for family, solver in solvers:
        if (mark := _mark(family, solver)) and not mark.exists():
            waiting.setdefault(family, deque()).append(_Compilation(family, solver, mark))
    total = sum(map(len, waiting.values()))
    if total < 2:
        return
    pool = LocalPool(min(usable_cores(), _MOST_CORES), news)
    finished_families: list[str] = []
    jobs = _family_by_family(waiting, finished_families)
    with contextlib.closing(pool), progress_bar("Compiling", total) as advance:
        news.progress = f"0 of {total} solvers"
        for count, finished in enumerate(as_finished(pool, jobs), 1):
            finished_families.append(finished.result)
            news.progress = f"{count} of {total} solvers"
            advance(1)
    news.progress = ""


def _family_by_family(
    waiting: dict[str, deque[_Compilation]], finished_families: list[str]
) -> Iterator[_Compilation]:
    """A family's solvers share kernels, so the worker that has just finished keeps to its own."""
    untouched = deque(waiting.values())
    while any(waiting.values()):
        if finished_families and (own := waiting[finished_families.pop()]):
            yield own.popleft()
        elif untouched:
            yield untouched.popleft().popleft()
        else:
            yield max(waiting.values(), key=len).pop()


def _mark(family: str, solver: SolverSpec) -> Path | None:
    own = family_named(family)
    if solver.kind != "builtin" or own.digest or not solver.applies_to(own):
        return None
    # Numba keeps its code apart for each installation.
    place = os.fsencode(__file__ + sys.executable)
    digest = code.digest_of({code.of_family(own): place})
    return (root := cache_root()) and root / f"compiled-{digest}" / f"{family}-{solver.name}"
