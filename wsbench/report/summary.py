"""One row for each family, setting and solver."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from wsbench.campaign.results import Entry, Scored
from wsbench.core.arrays import Floats
from wsbench.core.measure import Estimate, mean_of
from wsbench.core.run import Run
from wsbench.core.solver import Solver
from wsbench.families import family_named
from wsbench.report.statistics import (
    Paired,
    bootstrap_interval,
    holm,
    paired_test,
    shifted_geometric_mean,
)


@dataclass
class Row:
    """A failed run counts as ratio 0, and with the time that it took. A skipped one is left out."""

    family: str
    group: dict[str, Any]
    solver: str
    entry: Entry  # the first of its runs, for the solver's other names
    brief: bool
    runs: list[Run] = field(default_factory=list)
    skipped: list[Run] = field(default_factory=list)
    optima: int = 0
    named: bool = False  # and not only added for the ratios
    has_bounds: bool = True  # without any, its ratios are shares of the best known value
    paired: Paired | None = None
    holm_p: float | None = None
    percent: Estimate | None = None  # of the value of the solver that it is compared against

    def averaged(self, figure: Callable[[Run], float | None]) -> dict[str, float]:
        """A figure for each instance, averaged over the repeats that have it."""
        figures: dict[str, list[float]] = {}
        for run in self.runs:
            if (one := figure(run)) is not None:
                figures.setdefault(run.instance, []).append(one)
        return {name: sum(own) / len(own) for name, own in figures.items()}

    def mean_over_instances(self, figure: Callable[[Run], float | None]) -> Estimate | None:
        figures = self.averaged(figure)
        return mean_of(list(figures.values())) if figures else None

    @cached_property
    def builtin(self) -> Solver[Any] | None:
        """None for a solver of the user's own."""
        solvers = family_named(self.family).solvers
        return next((one for one in solvers if one.name == self.entry.builtin), None)

    @property
    def is_exact(self) -> bool:
        return self.builtin is not None and self.builtin.name == "exact"

    @cached_property
    def ratio(self) -> Estimate:
        return mean_of(*self._ratios) if self.has_bounds else self.share_of_best

    @property
    def share_of_best(self) -> Estimate:
        return mean_of(self._ratios[1])

    @property
    def optimum_over_best(self) -> float | None:
        """At most, in the mean. None if a bound is missing."""
        ends = [run.ratio for run in self.runs if run.ratio and run.ratio[1]]
        known = ends and all(low for low, _ in ends)
        return statistics.fmean(high / low for low, high in ends) if known else None

    @cached_property
    def repeat_ratios(self) -> list[float]:
        """For each seed, the mean share of the best known value. Empty without repeats."""
        shares: dict[int, list[float]] = {}
        for run in self.runs:
            shares.setdefault(run.seed, []).append(run.ratio[1] if run.ratio else 0.0)
        return [statistics.fmean(own) for own in shares.values()] if len(shares) > 1 else []

    @property
    def repeat_deviation(self) -> float | None:
        return statistics.stdev(self.repeat_ratios) if self.repeat_ratios else None

    def value_of(self, run: Run) -> float | None:
        """A failed run has the value 0. It has no cost, and is left out of a mean cost."""
        return run.value if family_named(self.family).sense.minimises else run.value or 0.0

    @cached_property
    def by_instance(self) -> dict[str, tuple[float, float]]:
        """Each instance's ratio, averaged over its repeats."""
        ratios: dict[str, list[Any]] = {}
        for run in self.runs:
            ratios.setdefault(run.instance, []).append(run.ratio)
        return {
            name: (sum(low for low, _ in own) / len(own), sum(high for _, high in own) / len(own))
            for name, own in ratios.items()
        }

    @cached_property
    def _ratios(self) -> Floats:
        return np.array(list(self.by_instance.values())).T

    @property
    def mean(self) -> tuple[float, float]:
        return float(self._ratios[0].mean()), float(self._ratios[1].mean())

    @property
    def worst(self) -> tuple[float, float]:
        lows, highs = zip(*(run.ratio or (0.0, 0.0) for run in self.runs), strict=True)
        return min(lows), min(highs)

    @cached_property
    def interval(self) -> tuple[float, float] | None:
        return None if self.brief else bootstrap_interval(*self._ratios)

    @property
    def guarantee(self) -> float | None:
        """What is proven on all the instances."""
        proven = [run.guarantee for run in self.runs if not run.failed]
        return None if None in proven else min(filter(None, proven), default=None)

    @property
    def failures(self) -> int:
        return sum(run.failed for run in self.runs)

    @cached_property
    def times(self) -> list[float]:
        return [seconds for seconds in map(seconds_of, self.runs) if seconds is not None]

    @property
    def seconds_reported(self) -> bool:
        return any(run.seconds_reported for run in self.runs)

    @cached_property
    def info(self) -> dict[str, float]:
        """The mean of each number that the solver reported, over the instances that have it."""
        names = dict.fromkeys(name for run in self.runs for name in run.info)
        figures = {name: self.averaged(reported(name)).values() for name in names}
        return {name: sum(own) / len(own) for name, own in figures.items() if own}

    @property
    def peak_memory_mb(self) -> float | None:
        peaks = (run.peak_memory_mb for run in self.runs if run.peak_memory_mb is not None)
        return max(peaks, default=None)

    @property
    def metrics(self) -> dict[str, float]:
        names = [metric.name for metric in family_named(self.family).metrics]
        return {
            name: statistics.fmean(run.details.get(name, 0) for run in self.runs) for name in names
        }

    def to_dict(self) -> dict[str, Any]:
        figures: dict[str, Any] = {
            "family": self.family,
            "group": self.group,
            "solver": self.solver,
        }
        figures |= {"runs": len(self.runs), "skipped": len(self.skipped)}
        figures |= {"optima": self.optima, "failures": self.failures}
        if self.runs:
            times = self.times or [0.0]
            figures |= {
                "mean_ratio": list(self.mean),
                "worst_ratio": list(self.worst),
                "mean_ratio_interval": self.interval and list(self.interval),
                "guarantee": self.guarantee,
                "median_seconds": statistics.median(times),
                "shifted_mean_seconds": shifted_geometric_mean(times),
                "max_seconds": max(times),
                "peak_memory_mb": self.peak_memory_mb,
                **self.metrics,
            }
        else:
            figures |= dict.fromkeys(_FIGURES)
        if self.seconds_reported:
            figures["seconds_reported"] = True
        if self.repeat_ratios:
            figures["repeat_means"] = self.repeat_ratios
            figures["repeat_standard_deviation"] = self.repeat_deviation
        if self.info:
            figures["info"] = self.info
        if self.percent:
            figures["percent_of_against"] = self.percent.value
        if self.paired:
            figures |= {**self.paired._asdict(), "holm_p_value": self.holm_p}
        return figures


def seconds_of(run: Run) -> float | None:
    """None for a schedule that was computed elsewhere, in a time that the user did not give."""
    return None if run.seconds_reported and not run.seconds else run.seconds


def reported(name: str) -> Callable[[Run], float | None]:
    """A number in a run's `info`. True counts as 1, so its mean is a share."""

    def figure(run: Run) -> float | None:
        number = run.info.get(name)
        is_number = isinstance(number, int | float) and abs(number) <= _LARGEST_REPORTED
        return number if is_number else None

    return figure


_LARGEST_REPORTED = 1e150  # a variance of these is still finite

_FIGURES = (
    "mean_ratio",
    "worst_ratio",
    "mean_ratio_interval",
    "guarantee",
    "median_seconds",
    "shifted_mean_seconds",
    "max_seconds",
    "peak_memory_mb",
)


def summarised(cases: Sequence[Scored], against: str | None, brief: bool) -> list[Row]:
    settings: dict[tuple[str, str], dict[str, Row]] = {}
    bounded = {one.info.family for one in cases if one.bound is not None}
    for case in cases:
        rows = settings.setdefault((case.info.family, repr(case.info.group)), {})
        for entry in case.entries:
            run = entry.run
            if run.solver not in rows:
                rows[run.solver] = Row(run.family, case.info.group, run.solver, entry, brief)
            row = rows[run.solver]
            (row.skipped if run.status == "skipped" else row.runs).append(run)
            row.has_bounds = run.family in bounded
            row.named |= entry.role == "named"
            row.optima += run.ratio == (1.0, 1.0)
    families = list(dict.fromkeys(family for family, _ in settings))
    ordered = sorted(settings.items(), key=lambda item: families.index(item[0][0]))
    for _, rows in ordered if against else ():
        _test_against(list(rows.values()), against)
    return [row for _, rows in ordered for row in rows.values()]


def _test_against(rows: list[Row], against: str | None) -> None:
    """Ratios to the best value pair exactly, proven or not. Holm corrects within one setting."""
    if not (base := next((row for row in rows if row.solver == against), None)):
        return
    tests, base_values = [], base.averaged(base.value_of)
    for row in rows:
        row.percent = _percent(row.averaged(row.value_of), base_values)
        shared = [name for name in row.by_instance if name in base.by_instance]
        if row is not base and row.named and shared:
            gaps = [row.by_instance[name][1] - base.by_instance[name][1] for name in shared]
            row.paired = paired_test(np.array(gaps))
            tests.append((row, row.paired.p_value))
    for (row, _), corrected in zip(
        tests, holm([p for _, p in tests]) if tests else (), strict=True
    ):
        row.holm_p = corrected


def _percent(values: dict[str, float], base: dict[str, float]) -> Estimate | None:
    """The mean of each instance's percentage, as papers give it. A base of 0 has none."""
    shares = [100 * value / base[name] for name, value in values.items() if base.get(name)]
    return mean_of(shares) if shares else None
