"""Holding results to a baseline: what fell, what rose, and whether that passes."""

import statistics
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from wsbench.campaign.timing import Pace
from wsbench.core.arrays import plain_number
from wsbench.core.sense import exceeds
from wsbench.report.baseline import Baseline, GatedRun, Line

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
    runs: Sequence[GatedRun]
    baseline: Baseline
    path: Path  # of the baseline
    rule: Rule
    tolerance: float
    time_tolerance: float | None
    paces: Mapping[str, Pace]

    @cached_property
    def changes(self) -> list[Change]:
        """One for each run of the baseline."""
        # By content, since a name changes with the working folder, or when a sweep gains an axis.
        runs = {(run.solver, run.fingerprint, run.seed): run for run in self.runs}
        # A simulation ends for a solver at its first failure, which then stands for all its runs.
        ended = {run.solver: run for run in self.runs if not run.fingerprint}
        named = {(run.solver, run.instance, run.seed) for run in self.runs}
        return [
            self._change(
                line,
                runs.get((line.solver, line.fingerprint, line.seed), ended.get(line.solver)),
                (line.solver, line.instance, line.seed) in named,
            )
            for line in self.baseline.runs
        ]

    def _change(self, line: Line, run: GatedRun | None, name_is_known: bool) -> Change:
        was, value = plain_number(line.value), run.value if run else None
        direction: Direction = "lost"
        if run is None:
            other = "the instance is not the one in the baseline"
            text = other if name_is_known else "the run is missing"
        elif value is None:
            text = f"fell from {_rounded(was)} to no schedule, a drop of 100% ({run.cause})"
        else:
            has_fallen = exceeds(plain_number(was * (1 - self.tolerance)), value)
            direction, text = "same", "is within the tolerance"
            if has_fallen or exceeds(value, plain_number(was * (1 + self.tolerance))):
                direction = "better" if has_fallen == run.minimises else "worse"
                text = _moved(was, value)
        return Change(line.solver, direction, text, line.instance, line.seed, was, value)

    @cached_property
    def means(self) -> dict[str, float]:
        """Each solver's mean of value / baseline value, or of baseline cost / cost."""
        costs = {run.fingerprint for run in self.runs if run.minimises}
        shares: dict[str, list[float]] = {}
        for line, change in zip(self.baseline.runs, self.changes, strict=True):
            if change.value is not None:
                pair = change.value, line.value
                top, bottom = pair[::-1] if line.fingerprint in costs else pair
                shares.setdefault(change.solver, []).append(top / bottom if bottom else 1.0)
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
        now = {solver: pace.relative_time for solver, pace in self.paces.items()}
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
            run.is_named
            and run.value is not None
            and (run.solver, run.fingerprint, run.seed) not in known
            for run in self.runs
        )

    @cached_property
    def times(self) -> list[dict[str, Any]]:
        """Empty unless they are gated."""
        return [
            {"solver": was.solver, "baseline": was.relative_time}
            | {"relative_time": now.relative_time, "noise": max(now.noise, was.noise or 0)}
            for was in self.baseline.times
            if self.time_tolerance is not None and (now := self.paces.get(was.solver))
        ]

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
            "times": self.times,
            "not_in_baseline": self.unguarded,
        }


def _moved(was: float, value: float) -> str:
    """With as few digits as tell the two apart."""
    digits = next((n for n in range(6, 17) if _rounded(was, n) != _rounded(value, n)), 17)
    verb, noun = ("fell", "drop") if value < was else ("rose", "gain")
    share = f", a {noun} of {100 * abs(value / was - 1):.3g}%" if was else ""
    return f"{verb} from {_rounded(was, digits)} to {_rounded(value, digits)}{share}"


def _rounded(number: float, digits: int = 6) -> str:
    return str(number) if isinstance(number, int) else f"{number:.{digits}g}"


def noise_remarks(noises: Mapping[str, float], time_tolerance: float) -> Iterator[str]:
    for solver, noise in noises.items():
        if noise > time_tolerance:
            yield (
                f"The time tolerance of {time_tolerance:g} is below the noise of {solver}'s time, "
                f"{noise:.2g}, so the gate may fail on unchanged code."
            )
