"""A comparison as plots: each measure against each swept setting, and performance profiles."""

import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wsbench.core.run import Run
from wsbench.core.table import Chart, Series, counted, series_of
from wsbench.report.findings import Findings
from wsbench.report.measures import (
    REPORTED_MARK,
    REPORTED_NOTE,
    SHARE_OF_BEST,
    TIME,
    Statistic,
    percent_statistic,
    ratio_statistic,
    setting_text,
    setting_words,
    swept,
    value_statistic,
)
from wsbench.report.paper_tables import sample_size
from wsbench.report.plots import Plot, marks_note
from wsbench.report.summary import Row, seconds_of

_MOST_STEPS = 400  # of a profile, to keep the file small
_MOST_PANELS = 9  # of one figure
_QUICKEST = 1e-7
_WIDE_RANGE = 30  # numbers that differ by this factor get a logarithmic axis


def family_plots(findings: Findings, family: str) -> Iterator[Plot]:
    if not (rows := findings.rows_of(family)):
        return
    shown = [_quality(rows), value_statistic(family), TIME]
    shown += [percent_statistic(family, str(findings.against))] * any(row.percent for row in rows)
    for plot in (*_sweep_plots(rows, shown), *_overall_plots(rows)):
        if any(chart.series for chart in plot.panels):
            yield finished_plot(plot, family, findings.title_of(family), findings.highlight)


def finished_plot(plot: Plot, family: str, title: str, highlight: str | None) -> Plot:
    panels = [_highlighted(chart, highlight) for chart in plot.panels if chart.series]
    marked = any(series.remark for chart in panels for series in chart.series)
    note = " ".join(filter(None, [plot.note, marks_note(panels), REPORTED_NOTE * marked]))
    return Plot(f"{family}-{plot.name}", panels, f"{plot.caption}: {title}.", note)


def _quality(rows: Sequence[Row]) -> Statistic:
    """The uncertainty of an optimum is common to all solvers, so their lines do not carry it."""
    return SHARE_OF_BEST if any(row.ratio.upper for row in rows) else ratio_statistic(rows)


def _optimum(points: Mapping[Any, Sequence[Row]]) -> list[Series]:
    """The band in which the optimum lies, on the scale of the best known value."""
    tops = {x: max(row.optimum_over_best or 0 for row in own) for x, own in points.items()}
    tops = {x: top for x, top in tops.items() if top}
    if max(tops.values(), default=1) <= 1:
        return []
    return [Series("optimum", list(tops), [1.0] * len(tops), upper=list(tops.values()))]


def _highlighted(chart: Chart, solver: str | None) -> Chart:
    series = [replace(one, highlighted=one.name == solver) for one in chart.series]
    return replace(chart, series=series)


def _by_solver(rows: Sequence[Row]) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    for row in rows:
        found.setdefault(row.solver, []).append(row)
    return found


def _sweep_plots(rows: Sequence[Row], shown: Sequence[Statistic]) -> Iterator[Plot]:
    axes = [name for name in swept(rows) if len({setting_text(row, name) for row in rows}) > 1]
    for axis in axes:
        if any(_are_twins(rows, axis, earlier) for earlier in axes[: axes.index(axis)]):
            continue
        panels = list(_panels([row for row in rows if axis in row.group], axis, axes).items())
        if len(panels) > _MOST_PANELS and axis != axes[0]:
            continue  # the first setting's plots hold the same numbers
        x_label = setting_words(rows[0].family, axis)
        for statistic in shown:
            for start in range(0, len(panels), _MOST_PANELS):
                charts = [
                    _against(own, axis, statistic, title)
                    for title, own in panels[start : start + _MOST_PANELS]
                ]
                measure, part = statistic.measure, f"-{start // _MOST_PANELS + 1}" * (start > 0)
                caption = f"{statistic.average.capitalize()} {measure.heading} versus {x_label}"
                note = f"Each point is over {sample_size(rows)}."
                yield Plot(f"{measure.name}-by-{axis}{part}", charts, caption, note)


def _are_twins(rows: Sequence[Row], one: str, other: str) -> bool:
    """Whether two settings were swept side by side."""
    pairs = {(setting_text(row, one), setting_text(row, other)) for row in rows}
    return len(pairs) == len(dict(pairs)) == len({second for _, second in pairs})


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


def _against(rows: Sequence[Row], axis: str, statistic: Statistic, title: str) -> Chart:
    numeric = all(type(row.group.get(axis)) in (int, float) for row in rows)
    rows = sorted(rows, key=lambda row: row.group[axis]) if numeric else rows

    def x_of(row: Row) -> Any:
        return row.group[axis] if numeric else setting_text(row, axis)

    lines = []
    for solver, own in _by_solver(rows).items():
        if points := {x_of(row): figure for row in own if (figure := statistic.of(row))}:
            line = series_of(solver, list(points), list(points.values()), statistic.measure)
            mark = REPORTED_MARK * (statistic is TIME and own[0].seconds_reported)
            lines.append(replace(line, remark=mark))
    if statistic is SHARE_OF_BEST:
        lines += _optimum({x: [row for row in rows if x_of(row) == x] for x in map(x_of, rows)})
    xs = sorted({row.group[axis] for row in rows}) if numeric else []
    log_x = len(xs) > 2 and 0 < _WIDE_RANGE * xs[0] <= xs[-1] and xs[len(xs) // 2] < xs[-1] / 3
    x_label = setting_words(rows[0].family, axis)
    return Chart(title, x_label, statistic.measure.axis, lines, log_x, log_y=statistic is TIME)


def _overall_plots(rows: Sequence[Row]) -> Iterator[Plot]:
    runs = {
        name: [run for row in own for run in row.runs] for name, own in _by_solver(rows).items()
    }
    over = "all " + counted(len({name for row in rows for name in row.by_instance}), "instance")
    marks = {row.solver: REPORTED_MARK for row in rows if row.seconds_reported}

    def marked(lines: Sequence[Series]) -> list[Series]:
        return [replace(series, remark=marks.get(series.name, "")) for series in lines]

    points = marked([_quality_and_time(solver, own) for solver, own in _timed(runs).items()])
    quality, note = _quality(rows), f"Over {over}."
    if quality is SHARE_OF_BEST and points:
        widest = max(rows, key=lambda row: len(runs[row.solver]))
        pooled = [replace(widest, runs=runs[widest.solver])]
        times = [float(point.x[0]) for point in points]
        points += _optimum({min(times) / 1.5: pooled, max(times) * 1.5: pooled})
    chart = Chart("", "median run time (ms)", quality.measure.words, points, log_x=True)
    yield Plot("quality-time", [chart], f"Mean {quality.measure.words} versus run time", note)
    labels = "gap to the best known value (%)", "share of runs within the gap"
    chart, note = Chart("", *labels, _gaps(runs), steps=True), f"{note} Higher is better."
    yield Plot("quality-profile", [chart], "Performance profile of the value", note)
    labels = "run time / shortest run time on the instance", "share of runs within the factor"
    chart = Chart("", *labels, marked(_slowdowns(runs)), log_x=True, steps=True)
    yield Plot("time-profile", [chart], "Performance profile of the run time", note)


def _timed(runs: dict[str, list[Run]]) -> dict[str, list[Run]]:
    timed = {
        name: [run for run in own if seconds_of(run) is not None] for name, own in runs.items()
    }
    return {name: own for name, own in timed.items() if own}


def _quality_and_time(solver: str, runs: list[Run]) -> Series:
    share = statistics.fmean(run.ratio[1] if run.ratio else 0 for run in runs)
    seconds = max(statistics.median(run.seconds for run in runs), _QUICKEST)
    return Series(solver, [1e3 * seconds], [share])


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
