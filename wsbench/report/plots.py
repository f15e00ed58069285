"""A plot's files: the picture, and beside it the numbers that it shows."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from wsbench.core.files import write_atomically
from wsbench.core.table import Chart
from wsbench.report.render import csv_text


@dataclass(frozen=True)
class Plot:
    name: str  # of its files
    panels: Sequence[Chart]
    caption: str
    note: str = ""  # the explanation, which would make a caption long


def marks_note(charts: Sequence[Chart]) -> str:
    """Explains the two kinds of interval, if the charts have them."""
    lines = [series for chart in charts for series in chart.series]
    notes = ["Error bars are 95% confidence intervals."] * any(series.band for series in lines)
    if any(series.upper for series in lines):
        notes.append("The optimum is not proven. It lies in the grey band.")
    return " ".join(notes)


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
