"""A comparison as charts."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from wsbench.campaign.cases import shown
from wsbench.core.run import Run
from wsbench.core.table import Chart, Series
from wsbench.report.summary import Row

_MOST_STEPS = 400  # of a profile, to keep the file small
_QUICKEST = 1e-7

Figure = Callable[[Row], tuple[float, float]]


def by_solver(rows: Sequence[Row]) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    for row in rows:
        if row.runs:
            found.setdefault(row.solver, []).append(row)
    return found


def along(rows: Sequence[Row], axis: str, figure: Figure = lambda row: row.mean) -> list[Series]:
    """A figure against a swept setting, averaged over the others. The band joins its two ends."""
    series = []
    for solver, own in by_solver(rows).items():
        points: dict[Any, list[tuple[float, float]]] = {}
        for row in own:
            if axis in row.group:
                points.setdefault(_position(row.group[axis]), []).append(figure(row))
        numeric = not any(isinstance(x, str) for x in points)
        xs = sorted(points) if numeric else list(points)
        if xs:
            lows, highs = np.array([np.mean(points[x], axis=0) for x in xs]).T.tolist()
            band = (lows, highs) if lows != highs else None
            series.append(Series(solver, xs if numeric else list(map(str, xs)), lows, band))
    return series


def _position(value: object) -> Any:
    return value if type(value) in (int, float) else shown(value)


def family_charts(rows: Sequence[Row]) -> Iterator[tuple[str, Chart]]:
    """Charts of one family's rows, each with a name for its file."""
    runs = {name: [run for row in own for run in row.runs] for name, own in by_solver(rows).items()}
    if not runs:
        return
    for axis in dict.fromkeys(name for row in rows for name in row.group):
        yield (
            f"ratio-by-{axis}",
            Chart(f"Ratio against {axis}", axis, "mean ratio", along(rows, axis)),
        )
    points = [_quality_and_time(solver, own) for solver, own in runs.items()]
    labels = "median time (s)", "mean ratio"
    yield "quality-time", Chart("Quality against time", *labels, points, log_x=True)
    labels = "gap to the best known value (%)", "share of runs within the gap"
    yield "quality-profile", Chart("Performance profile: quality", *labels, _gaps(runs), steps=True)
    labels = "times the quickest solver's time", "share of runs within the factor"
    profile = Chart("Performance profile: time", *labels, _slowdowns(runs), log_x=True, steps=True)
    yield "time-profile", profile


def _quality_and_time(solver: str, runs: list[Run]) -> Series:
    low, high = np.mean([run.ratio or (0, 0) for run in runs], axis=0).tolist()
    seconds = max(statistics.median(run.seconds for run in runs), _QUICKEST)
    return Series(solver, [seconds], [low], ([low], [high]))


def _gaps(runs: dict[str, list[Run]]) -> list[Series]:
    def gap(run: Run) -> float:
        return 100 * (1 - run.ratio[1]) if run.ratio else np.inf

    return _profiles(runs, gap, start=0.0)


def _slowdowns(runs: dict[str, list[Run]]) -> list[Series]:
    """Repeats count with their median, or each solver would lose to its own quickest one."""
    repeats: dict[tuple[str, str], list[float]] = {}
    for run in (run for own in runs.values() for run in own if not run.failed):
        repeats.setdefault((run.solver, run.instance), []).append(max(run.seconds, _QUICKEST))
    medians = {key: statistics.median(times) for key, times in repeats.items()}
    quickest: dict[str, float] = {}
    for (_, instance), seconds in medians.items():
        quickest[instance] = min(seconds, quickest.get(instance, np.inf))

    def slowdown(run: Run) -> float:
        return medians[run.solver, run.instance] / quickest[run.instance]

    return _profiles(runs, slowdown, start=1.0)


def _profiles(
    runs: dict[str, list[Run]], cost: Callable[[Run], float], start: float
) -> list[Series]:
    """Dolan and Moré's profiles. A failed run never comes within any margin."""
    costs = {
        name: np.sort([cost(run) for run in own if not run.failed]) for name, own in runs.items()
    }
    end = 1.05 * max([start + 1, *(own[-1] for own in costs.values() if len(own))])
    series = []
    for name, own in costs.items():
        xs = np.unique([start, *own[:: 1 + len(own) // _MOST_STEPS], *own[-1:], end])
        shares = np.searchsorted(own, xs, side="right") / len(runs[name])
        series.append(Series(name, xs.tolist(), shares.tolist()))
    return series
