"""Holding results to a baseline: what fell, what rose, and whether that passes."""

import statistics
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from wsbench.campaign.results import Entry
from wsbench.core.arrays import plain_number
from wsbench.core.sense import exceeds
from wsbench.report.baseline import Baseline, Line, gated_runs, relative_times
from wsbench.report.findings import Findings

Rule = Literal["each", "mean"]
Direction = Literal["better", "same", "worse", "lost"]  # lost: failed or missing


class Change(NamedTuple):
    """Of one run, or, with no instance, of a solver's mean value or time."""

    solver: str
    direction: Direction
    text: str
    instance: str | None = None
    seed: int | None = None
    baseline: float | None = None
    value: float | None = None

    @property
    def place(self) -> str:
        return (self.instance or "") + f" (seed {self.seed})" * bool(self.seed)

    def __str__(self) -> str:
        return f"{self.solver}{f' on {self.place}' * bool(self.instance)}: {self.text}"


@dataclass
class GateVerdict:
    findings: Findings
    baseline: Baseline
    path: Path  # of the baseline
    rule: Rule
    tolerance: float
    time_tolerance: float | None

    @cached_property
    def changes(self) -> list[Change]:
        """One for each run of the baseline."""
        # By content, since a name changes with the working folder, or when a sweep gains an axis.
        named = gated_runs(self.findings)
        runs = {(solver, mark, seed): entry for (solver, _, seed), (entry, mark) in named.items()}
        return [
            self._change(
                line,
                runs.get((line.solver, line.fingerprint, line.seed)),
                (line.solver, line.instance, line.seed) in named,
            )
            for line in self.baseline.runs
        ]

    def _change(self, line: Line, entry: Entry | None, name_is_known: bool) -> Change:
        was, value = plain_number(line.value), entry.run.value if entry else None
        direction: Direction = "lost"
        if entry is None and name_is_known:
            text = "the instance is not the one in the baseline"
        elif entry is None:
            text = "the run is missing"
        elif value is None:
            text = f"fell from {was} to no schedule ({entry.run.status}), a drop of 100%"
        elif exceeds(plain_number(was * (1 - self.tolerance)), value):
            drop = 100 * (1 - value / was)
            direction, text = "worse", f"fell from {was} to {value}, a drop of {drop:.3g}%"
        elif exceeds(value, plain_number(was * (1 + self.tolerance))):
            gain = f", a gain of {100 * (value / was - 1):.3g}%" if was else ""
            direction, text = "better", f"rose from {was} to {value}{gain}"
        else:
            direction, text = "same", "is within the tolerance"
        return Change(line.solver, direction, text, line.instance, line.seed, was, value)

    @cached_property
    def means(self) -> dict[str, float]:
        """Each solver's mean of value / baseline value. A baseline value of 0 gives 1."""
        shares: dict[str, list[float]] = {}
        for change in self.changes:
            if change.value is not None:
                share = change.value / change.baseline if change.baseline else 1.0
                shares.setdefault(change.solver, []).append(share)
        return {solver: statistics.fmean(own) for solver, own in shares.items()}

    @cached_property
    def regressions(self) -> list[Change]:
        failing = ("lost", "worse") if self.rule == "each" else ("lost",)
        found = [change for change in self.changes if change.direction in failing]
        for solver, mean in self.means.items() if self.rule == "mean" else ():
            if exceeds(1 - self.tolerance, mean):
                text = f"the mean of value / baseline value is {mean:.4f}"
                found.append(Change(solver, "worse", f"{text}, a drop of {100 * (1 - mean):.3g}%"))
        return [*found, *self._slowdowns()]

    @property
    def improvements(self) -> list[Change]:
        return [change for change in self.changes if change.direction == "better"]

    def _slowdowns(self) -> Iterator[Change]:
        if self.time_tolerance is None or not (yardstick := self.baseline.yardstick):
            return
        now = relative_times(self.findings, yardstick)
        for pace in self.baseline.times:
            if pace.solver not in now:
                yield Change(pace.solver, "lost", f"there is no time to compare with {yardstick}'s")
            elif now[pace.solver] > pace.relative_time * (1 + self.time_tolerance):
                text = f"takes {now[pace.solver]:.3g} times as long as {yardstick}"
                yield Change(pace.solver, "worse", f"{text}, up from {pace.relative_time:.3g}")

    @cached_property
    def unguarded(self) -> int:
        """How many of the named runs the baseline does not know."""
        known = {(line.solver, line.fingerprint, line.seed) for line in self.baseline.runs}
        return sum(
            entry.role == "named"
            and entry.run.value is not None
            and (name, mark, seed) not in known
            for (name, _, seed), (entry, mark) in gated_runs(self.findings).items()
        )

    @cached_property
    def solvers(self) -> dict[str, dict[str, Any]]:
        """For each solver of the baseline, its verdict and how many runs went in each direction."""
        counts: dict[str, Counter[str]] = {}
        for change in self.changes:
            counts.setdefault(change.solver, Counter())[change.direction] += 1
        failed = {change.solver for change in self.regressions}
        return {
            solver: {"passed": solver not in failed, "mean": self.means.get(solver)}
            | {direction: own[direction] for direction in ("better", "same", "worse", "lost")}
            for solver, own in counts.items()
        }

    def to_dict(self) -> dict[str, Any]:
        return {
            "passed": not self.regressions,
            "rule": self.rule,
            "solvers": [{"solver": solver, **own} for solver, own in self.solvers.items()],
            "regressions": [change._asdict() for change in self.regressions],
            "improvements": [change._asdict() for change in self.improvements],
            "not_in_baseline": self.unguarded,
        }
