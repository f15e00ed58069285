"""A plot's files: the picture, and beside it the numbers that it shows."""

import contextlib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from wsbench.core.files import write_atomically
from wsbench.core.table import Chart, Series
from wsbench.report.render import csv_text
from wsbench.report.statistics import Mean


@dataclass(frozen=True)
class Plot:
    name: str  # of its files
    panels: Sequence[Chart]
    caption: str


def series_of(name: str, means: Mapping[Any, Mean], ceiling: float = math.inf) -> Series:
    """A line through means that lie between 0 and `ceiling`, as their intervals then do."""
    lows, highs, margins = np.array(list(means.values()), dtype=np.float64).T  # None gives NaN
    band = np.maximum(lows - margins, 0).tolist(), np.minimum(lows + margins, ceiling).tolist()
    return Series(
        name,
        list(means),
        lows.tolist(),
        None if np.isnan(margins).all() else band,
        highs.tolist() if (lows < highs).any() else None,
    )


def marks_note(charts: Sequence[Chart]) -> str:
    """The end of a caption, which explains the two kinds of interval if the charts have them."""
    lines = [series for chart in charts for series in chart.series]
    note = " Error bars are 95% confidence intervals." * any(series.band for series in lines)
    if open_ended := [series for series in lines if series.upper]:
        mark = "hatched area" if any(len(series.x) > 1 for series in open_ended) else "shaded bar"
        note += f" Where an optimum is not proven, the mean lies somewhere in the {mark}."
    return note


def save_plot(charts: Sequence[Chart], path: Path) -> Path:
    """Draw the charts into a .pdf, .svg or .png. Give the .csv beside it that has their numbers."""
    from wsbench.drawing.charts import chart_painter
    from wsbench.drawing.figures import save_picture

    save_picture(chart_painter(charts), path)
    numbers = path.with_suffix(".csv")
    if numbers.exists() and not _holds_plot_numbers(numbers):  # such as a trace, or our own output
        numbers = path.with_name(f"{path.name}.csv")
    write_atomically(numbers, numbers_csv(charts))
    return numbers


def _holds_plot_numbers(path: Path) -> bool:
    with contextlib.suppress(OSError), path.open("rb") as file:
        return b"x_label,y_label" in file.readline(200)
    return False


def numbers_csv(charts: Sequence[Chart]) -> str:
    return csv_text([point for chart in charts for point in _points(chart)])


def _points(chart: Chart) -> Iterator[dict[str, object]]:
    for series in chart.series:
        lows, highs = series.band or (None, None)
        figures = {"y": series.y, "ci_low": lows, "ci_high": highs, "y_upper": series.upper}
        for at, x in enumerate(series.x):
            point: dict[str, object] = {"panel": chart.title} if chart.title else {}
            point |= {"line": series.name + series.remark, "x": x}
            for name, column in figures.items():
                if column is not None:
                    point[name] = float(column[at]) if math.isfinite(column[at]) else None
            yield point | {"x_label": chart.x_label, "y_label": chart.y_label}
