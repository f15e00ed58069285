"""A comparison as plots: each measure against each swept setting, and performance profiles."""

import math
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from wsbench.core.run import Run
from wsbench.core.table import Chart, Series, counted
from wsbench.report.findings import Findings
from wsbench.report.measures import (
    RATIO,
    REPORTED_MARK,
    REPORTED_NOTE,
    TIME,
    Measure,
    percent_measure,
    setting_text,
    setting_words,
    swept,
    value_measure,
)
from wsbench.report.paper_tables import sample_size
from wsbench.report.plots import Plot, marks_note, series_of
from wsbench.report.summary import Row, seconds_of

_MOST_STEPS = 400  # of a profile, to keep the file small
_MOST_PANELS = 9  # of one figure
_QUICKEST = 1e-7
_WIDE_RANGE = 30  # numbers that differ by this factor get a logarithmic axis


def family_plots(findings: Findings, family: str) -> Iterator[Plot]:
    if not (rows := findings.rows_of(family)):
        return
    measures = [RATIO, value_measure(family), TIME]
    measures += [percent_measure(str(findings.against))] * any(row.percent for row in rows)
    plots = [*_sweep_plots(rows, measures), *_overall_plots(rows)]
    for plot in plots:
        if panels := [chart for chart in plot.panels if chart.series]:
            panels = [_highlighted(chart, findings.highlight) for chart in panels]
            marked = any(series.remark for chart in panels for series in chart.series)
            caption = plot.caption + marks_note(panels) + f" {REPORTED_NOTE}" * marked
            yield Plot(f"{family}-{plot.name}", panels, caption)


def _highlighted(chart: Chart, solver: str | None) -> Chart:
    series = [replace(one, highlighted=one.name == solver) for one in chart.series]
    return replace(chart, series=series)


def _by_solver(rows: Sequence[Row]) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    for row in rows:
        found.setdefault(row.solver, []).append(row)
    return found


def _sweep_plots(rows: Sequence[Row], measures: Sequence[Measure]) -> Iterator[Plot]:
    axes = [name for name in swept(rows) if len({setting_text(row, name) for row in rows}) > 1]
    for axis in axes:
        panels = list(_panels([row for row in rows if axis in row.group], axis, axes).items())
        if len(panels) > _MOST_PANELS and axis != axes[0]:
            continue  # the first setting's plots hold the same numbers
        x_label = setting_words(rows[0].family, axis)
        for measure in measures:
            for start in range(0, len(panels), _MOST_PANELS):
                charts = [
                    _against(own, axis, measure, title)
                    for title, own in panels[start : start + _MOST_PANELS]
                ]
                caption = f"Mean {measure.words} versus {x_label}, over {sample_size(rows)}."
                part = f"-{start // _MOST_PANELS + 1}" * (start > 0)
                yield Plot(f"{measure.name}-by-{axis}{part}", charts, caption)


def _panels(rows: Sequence[Row], axis: str, axes: Sequence[str]) -> dict[str, list[Row]]:
    """The rows for each value of the other settings, by the panel's title.

    A setting that only follows the one on the axis, as a folder may follow the size, makes none.
    """
    xs = {setting_text(row, axis) for row in rows}
    others = [
        name
        for name in axes
        if len({(setting_text(row, axis), setting_text(row, name)) for row in rows}) > len(xs)
    ]
    panels: dict[str, list[Row]] = {}
    for row in rows:
        words = (f"{setting_words(row.family, one)} = {setting_text(row, one)}" for one in others)
        panels.setdefault(", ".join(words), []).append(row)
    return panels


def _against(rows: Sequence[Row], axis: str, measure: Measure, title: str) -> Chart:
    numeric = all(type(row.group.get(axis)) in (int, float) for row in rows)
    lines, ceiling = [], 1.0 if measure is RATIO else math.inf
    for solver, own in _by_solver(rows).items():
        ordered = sorted(own, key=lambda row: row.group[axis]) if numeric else own
        points = {
            row.group[axis] if numeric else setting_text(row, axis): mean
            for row in ordered
            if (mean := measure.of(row))
        }
        if points:
            mark = REPORTED_MARK * (measure is TIME and own[0].seconds_reported)
            lines.append(replace(series_of(solver, points, ceiling), remark=mark))
    xs = sorted({row.group[axis] for row in rows}) if numeric else []
    log_x = len(xs) > 2 and 0 < _WIDE_RANGE * xs[0] <= xs[-1] and xs[len(xs) // 2] < xs[-1] / 3
    x_label = setting_words(rows[0].family, axis)
    return Chart(title, x_label, measure.words, lines, log_x, log_y=measure is TIME)


def _overall_plots(rows: Sequence[Row]) -> Iterator[Plot]:
    runs = {
        name: [run for row in own for run in row.runs] for name, own in _by_solver(rows).items()
    }
    over = "all " + counted(len({name for row in rows for name in row.by_instance}), "instance")
    marks = {row.solver: REPORTED_MARK for row in rows if row.seconds_reported}

    def marked(lines: Sequence[Series]) -> list[Series]:
        return [replace(series, remark=marks.get(series.name, "")) for series in lines]

    points = marked([_quality_and_time(solver, own) for solver, own in _timed(runs).items()])
    chart = Chart("", "median run time (ms)", RATIO.words, points, log_x=True)
    caption = f"Mean ratio to the optimum versus median run time, over {over}."
    yield Plot("quality-time", [chart], caption)
    labels = "gap to the best known value (%)", "share of runs within the gap"
    caption = f"Performance profile of the value, over {over}. Higher is better."
    yield Plot("quality-profile", [Chart("", *labels, _gaps(runs), steps=True)], caption)
    labels = "run time / shortest run time on the instance", "share of runs within the factor"
    chart = Chart("", *labels, marked(_slowdowns(runs)), log_x=True, steps=True)
    caption = f"Performance profile of the run time, over {over}. Higher is better."
    yield Plot("time-profile", [chart], caption)


def _timed(runs: dict[str, list[Run]]) -> dict[str, list[Run]]:
    timed = {
        name: [run for run in own if seconds_of(run) is not None] for name, own in runs.items()
    }
    return {name: own for name, own in timed.items() if own}


def _quality_and_time(solver: str, runs: list[Run]) -> Series:
    low, high = np.mean([run.ratio or (0, 0) for run in runs], axis=0).tolist()
    seconds = max(statistics.median(run.seconds for run in runs), _QUICKEST)
    return Series(solver, [1e3 * seconds], [low], upper=[high] if low < high else None)


def _gaps(runs: dict[str, list[Run]]) -> list[Series]:
    def gap(run: Run) -> float:
        return 100 * (1 - run.ratio[1]) if run.ratio else np.inf

    return _profiles(runs, gap, start=0.0)


def _slowdowns(runs: dict[str, list[Run]]) -> list[Series]:
    """Repeats count with their median, or each solver would lose to its own quickest one."""
    repeats: dict[tuple[str, str], list[float]] = {}
    runs = _timed(runs)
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
