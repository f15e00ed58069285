"""The first run's compilation: on several cores, ahead of the runs, and in the user's sight."""

import contextlib
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from wsbench.core.kernel_cache import cache_root
from wsbench.core.progress import CompileNews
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


class Compiler:
    """Runs each family's built-in solvers once on a tiny instance, unless that was done before.

    The marks only save time: a kernel that is missing after all is compiled when it is needed.
    """

    def __init__(self, solvers: Iterable[tuple[str, SolverSpec]], news: CompileNews) -> None:
        self._waiting: dict[str, deque[_Compilation]] = {}
        for family, solver in solvers:
            if (mark := _mark(family, solver)) and not mark.exists():
                self._waiting.setdefault(family, deque()).append(_Compilation(family, solver, mark))
        if sum(map(len, self._waiting.values())) < 2:
            self._waiting.clear()
        self.total, self._done, self._news = sum(map(len, self._waiting.values())), 0, news

    def prepare(self, family: str, advance: Callable[[int], None]) -> None:
        """The first family has all cores, for an early result. Later, each core takes a family."""
        if family not in self._waiting:
            return
        cores = min(usable_cores(), _MOST_CORES)
        names = list(dict.fromkeys([family, *self._waiting]))[: cores if self._done else 1]
        waiting, finished_families = {name: self._waiting.pop(name) for name in names}, list[str]()
        self._tell()
        jobs = _family_by_family(waiting, finished_families)
        for finished in as_finished(LocalPool(cores, self._news), jobs):
            finished_families.append(finished.result)
            self._done += 1
            self._tell()
            advance(1)

    def _tell(self) -> None:
        self._news.progress = f"{self._done} of {self.total} solvers"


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
