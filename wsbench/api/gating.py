"""Saving a baseline, and holding results to one."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from wsbench.campaign.definition import Campaign
from wsbench.campaign.timing import Pace, add_sittings
from wsbench.core.errors import InputError
from wsbench.core.files import refuse_overwrite
from wsbench.core.progress import say
from wsbench.report import baseline as baselines
from wsbench.report.baseline import GatedRun
from wsbench.report.findings import Findings
from wsbench.report.regressions import GateVerdict, Rule, noise_remarks
from wsbench.run.spec import SolverSpec, parse_solver
from wsbench.run.task import Task

_FIRST_SITTINGS, _FURTHER_SITTINGS = 3, 4


@dataclass
class Gate:
    save_baseline: Path | None
    baseline: Path | None
    tolerance: float
    time_tolerance: float | None
    yardstick: str | None

    def __post_init__(self) -> None:
        self._paces: dict[str, Pace] = {}

    @cached_property
    def _saved(self) -> baselines.Baseline | None:
        with_times = self.time_tolerance is not None
        return baselines.read_baseline(self.baseline, with_times) if self.baseline else None

    @cached_property
    def _yardstick(self) -> SolverSpec | None:
        saved = self._saved and self._saved.yardstick
        if self.time_tolerance is None and not saved:
            return None
        if not (self.baseline or self.save_baseline):
            raise InputError("--time-tolerance needs --baseline or --save-baseline")
        spec = parse_solver(self.yardstick or saved or "greedy")
        if saved and spec.identity != saved:
            raise InputError(f"{self.baseline}: its times are relative to {saved}, not {spec.text}")
        return spec

    def prepared(
        self, inputs: Iterable[str | Path | None], solvers: Sequence[SolverSpec]
    ) -> list[SolverSpec]:
        """Reads the baseline now, before any run. Gives the solvers, with the yardstick."""
        refuse_overwrite(self.save_baseline, *inputs)
        known, yardstick = {solver.identity for solver in solvers}, self._yardstick
        is_missing = yardstick and solvers and yardstick.identity not in known
        return [*solvers, yardstick] if yardstick and is_missing else list(solvers)

    def measure_times(self, cases: Callable[[], Sequence[Sequence[Task]]]) -> None:
        """In runs of their own, on this machine. A slowdown is confirmed before it counts."""
        is_saved = self.save_baseline and self._yardstick
        if not self._yardstick or (self.time_tolerance is None and not is_saved):
            return
        tasks, yardstick = cases(), self._yardstick.identity
        add_sittings(self._paces, tasks, yardstick, _FIRST_SITTINGS)
        allowed = 1 + (self.time_tolerance or 0)
        is_doubtful = any(
            max(now.quotients) > was.relative_time * allowed
            for was in (self._saved.times if self._saved else ())
            if (now := self._paces.get(was.solver))
        )
        if self.save_baseline or is_doubtful:
            add_sittings(self._paces, tasks, yardstick, _FURTHER_SITTINGS)

    def verdict(self, runs: Sequence[GatedRun], rule: Rule) -> GateVerdict | None:
        """None without a baseline."""
        if not (self._saved and self.baseline):
            return None
        limits = self.tolerance, self.time_tolerance
        return GateVerdict(runs, self._saved, self.baseline, rule, *limits, self._paces)

    def save(self, runs: Sequence[GatedRun], has_failed: bool) -> None:
        if not self.save_baseline:
            return
        if has_failed:
            say(f"{self.save_baseline} was not written, since not every run passed.")
            return
        yardstick = self._yardstick.identity if self._yardstick else None
        baselines.save_baseline(runs, self.save_baseline, yardstick, self._paces)
        say(f"Wrote {self.save_baseline}.")
        if self.time_tolerance is not None:
            noises = {solver: pace.noise for solver, pace in self._paces.items()}
            for remark in noise_remarks(noises, self.time_tolerance):
                say(remark)


def timed_tasks(campaign: Campaign, findings: Findings) -> list[list[Task]]:
    """For each instance, the first run of each named solver, unless that failed."""
    sound = {(run.instance, run.solver) for run in findings.runs if run.value is not None}
    cases = []
    for position, case in enumerate(campaign.cases):
        instance = case.load()
        tasks = [
            Task(instance, solver, seed, limits)
            for solver, seed, role, limits in campaign.slots(position)
            if (role, seed) == ("named", campaign.seed) and (case.name, solver.text) in sound
        ]
        cases.append([task for task in tasks if task.solver.kind != "answers"])
    return cases
