"""Judging a solver on one instance, quickly for the search or thoroughly for a record."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import msgspec

from wsbench.campaign.results import CaseInfo, CaseResult, Entry, scored
from wsbench.core.errors import InputError
from wsbench.core.instance import Instance
from wsbench.core.run import Run
from wsbench.core.solver import DEFAULT_TIME_LIMIT
from wsbench.families import family_of
from wsbench.run.host.workers import Worker
from wsbench.run.spec import SolverSpec, parse_solver
from wsbench.run.task import Limits, Task

_QUICK_PROOF, _QUICK_SEARCH = 0.002, 0.001  # seconds for the optimum, on each step of the search


@dataclass(frozen=True)
class Trial:
    instance: Instance
    runs: list[Run]  # the solver's, one per seed, up to a failure; none if nothing is feasible
    optimum: Run | None = None  # of `exact`, or of the search that stands in for it
    proven: bool = False

    @property
    def failure(self) -> Run | None:
        return next((run for run in self.runs if run.failed), None)

    @property
    def ratio(self) -> float:
        """The mean over the seeds. Unless it is proven, the true ratio may be lower."""
        ratios = [run.ratio[1] if run.ratio else 0.0 for run in self.runs]
        return statistics.fmean(ratios) if ratios else math.inf

    @property
    def varies(self) -> bool:
        return len({run.value for run in self.runs}) > 1


class Judge:
    """For one thread."""

    def __init__(self, solver: SolverSpec, limits: Limits, worker: Worker) -> None:
        self.solver, self.limits, self.worker = solver, limits, worker
        self._proves_quickly = True
        self._has_run = False  # after that, an instance that the solver skips is passed over

    def run(self, instance: Instance, seed: int, timed: bool = False) -> Run:
        run = self.worker.run(Task(instance, self.solver, seed, self.limits, timed))
        if run.status != "skipped":
            self._has_run = True
        elif not (run.proves_infeasible or self._has_run):
            raise InputError(f"solver {run.solver}: {run.message}")
        return run

    def estimate(self, instance: Instance, seeds: Sequence[int]) -> Trial:
        """The best schedule of a brief search stands in for an optimum that takes longer."""
        if self._proves_quickly:
            return self._trial(instance, seeds, "exact", _QUICK_PROOF, timed=False)
        # `exact` would spend most of so short a time on its bound, and miss good schedules.
        return self._trial(instance, seeds, "search", _QUICK_SEARCH, timed=False)

    def prove(self, instance: Instance, seeds: Sequence[int], seconds: float) -> Trial:
        """This also holds the solver to its guarantee."""
        trial = self._trial(instance, seeds, "exact", min(seconds, DEFAULT_TIME_LIMIT), timed=True)
        if trial.optimum:
            self._proves_quickly = trial.optimum.seconds < _QUICK_PROOF / 2
        return trial

    def _trial(
        self, instance: Instance, seeds: Sequence[int], rival: str, seconds: float, timed: bool
    ) -> Trial:
        runs: list[Run] = []
        for seed in seeds:
            runs.append(self.run(instance, seed, timed and not runs))
            if runs[-1].value is None:
                is_void = runs[-1].status == "skipped" or self._has_no_schedule(instance)
                return Trial(instance, [] if is_void else runs)
        spec = _builtin(rival, instance.family)
        limits = Limits(seconds, threads=self.limits.threads)
        optimum = self.worker.run(Task(instance, spec, 0, limits, timed=False))
        entries = {at: Entry(run, "named", "", "") for at, run in enumerate([*runs, optimum])}
        family = family_of(instance)
        info = CaseInfo(instance.name, family.name, "", {}, sense=family.sense)
        info = msgspec.structs.replace(info, tolerance=family.tolerance(instance))
        case = scored(CaseResult(info, entries))
        *rated, checked = (entry.run for entry in case.entries)
        if checked.status == "error":
            raise RuntimeError(f"{rival} failed on a changed {instance.name}: {checked.message}")
        return Trial(instance, rated, optimum, case.proven or optimum.status == "optimal")

    def _has_no_schedule(self, instance: Instance) -> bool:
        """Only a user's problem can have such an instance."""
        task = Task(instance, _builtin("exact", instance.family), timed=False)
        return bool(instance._own_family) and self.worker.run(task).value is None


@cache
def _builtin(name: str, family: str) -> SolverSpec:
    return replace(parse_solver(name, family=family), sees_truth=True)
