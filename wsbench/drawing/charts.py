"""Line charts from `Chart` data, at the size and in the type of a two-column paper."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from wsbench.core.errors import printable
from wsbench.core.mathematics import has_formula, split_formulas
from wsbench.core.table import Chart, Series
from wsbench.drawing.figures import COLUMN_WIDTH, PAGE_WIDTH, Painter
from wsbench.drawing.line_styles import line_style, style_numbers

# STIX comes with Matplotlib and matches Times. 8.5 pt stays above 8 when scaled to a column.
_TYPE: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 8.5,
    "axes.labelsize": 9,
    "axes.titlesize": 9,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 7),
    "mathtext.fontset": "stix",
}
_LETTERS_PER_INCH = 16
_PANEL_HEIGHT = 2.1  # inches
_MOST_MARKERS = 16  # on one line; with more points, error bars also give way to a shaded band
_BAND = "0.85"


def chart_painter(charts: Sequence[Chart], styles: Mapping[str, int] | None = None) -> Painter:
    """The charts as the panels of one figure, with one legend below them.

    One chart takes a column, and several take the page. `styles` comes from `style_numbers`, for
    lines that must look the same in other figures.
    """
    numbers = styles or style_numbers([charts])

    def paint(figure: Figure) -> None:
        mpl.rcParams.update(_TYPE)  # until `rendered` restores them
        columns = 2 if len(charts) == 4 else min(len(charts), 3)
        rows, width = math.ceil(len(charts) / columns), COLUMN_WIDTH if columns == 1 else PAGE_WIDTH
        figure.set_size_inches(width, _PANEL_HEIGHT * rows)
        alike = len({(chart.y_label, chart.log_y) for chart in charts}) == 1
        panels: list[Axes] = []
        for at, chart in enumerate(charts):
            shared = panels[0] if alike and panels else None
            panels.append(figure.add_subplot(rows, columns, at + 1, sharey=shared))
            _draw(panels[-1], chart, numbers, width / columns)
            if alike and at % columns:
                panels[-1].set_ylabel("")
                panels[-1].tick_params(which="both", labelleft=False)
        for axes in panels:  # only now are the limits known that the panels share
            if axes.get_yscale() == "log":
                _plain_log_ticks(axes.yaxis)
        if any(label.get_rotation() for axes in panels for label in axes.get_xticklabels()):
            figure.set_size_inches(width, (_PANEL_HEIGHT + 0.5) * rows)
        _legend(figure, [series for chart in charts for series in chart.series], numbers)

    return paint


def _wrapped(text: str, inches: float) -> str:
    return textwrap.fill(printable(text), int(inches * _LETTERS_PER_INCH), max_lines=3)


def _typeset(label: str, inches: float) -> str:
    """For a text whose dollar signs Matplotlib reads."""
    pieces = split_formulas(label) if has_formula(label) else [(_wrapped(label, inches), False)]
    return "".join(
        f"${text}$" if is_formula else text.replace("$", r"\$") for text, is_formula in pieces
    )


def _draw(axes: Axes, chart: Chart, numbers: Mapping[str, int], width: float) -> None:
    xs = list(dict.fromkeys(x for series in chart.series for x in series.x))
    named = any(isinstance(x, str) for x in xs)
    places = {x: at if named else x for at, x in enumerate(xs)}
    axes.set_xscale("log" if chart.log_x else "linear")
    axes.set_yscale("log" if chart.log_y else "linear")
    for series in chart.series:
        x = np.array([places[one] for one in series.x], dtype=np.float64)
        _line(axes, chart, series, x, numbers[series.name])
    if named:
        _name_ticks(axes, [printable(str(x)) for x in xs], width)
    elif chart.log_x:
        _plain_log_ticks(axes.xaxis)
    elif all(float(x).is_integer() for x in xs):
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    is_sweep = not named and not chart.steps and any(len(one.x) > 1 for one in chart.series)
    if is_sweep and _evenly_spread(np.sort(np.array(xs, dtype=np.float64)), chart.log_x):
        axes.set_xticks(xs, [f"{x:g}" for x in xs])
        axes.set_xticks([], minor=True)
    axes.set_title(_wrapped(chart.title, width - 0.3))
    axes.set_xlabel(_wrapped(chart.x_label, width - 0.3))
    axes.set_ylabel(_wrapped(chart.y_label, _PANEL_HEIGHT - 0.2))
    axes.grid(color="0.9", linewidth=0.5)
    axes.set_axisbelow(True)


def _evenly_spread(xs: Any, logarithmic: bool) -> bool:
    """Whether a tick at each swept value leaves room for its label."""
    gaps = np.diff(np.log(xs) if logarithmic else xs)
    return bool(len(gaps)) and bool(gaps.min() >= gaps.sum() / 8)


def _name_ticks(axes: Axes, names: list[str], width: float) -> None:
    names = [name if len(name) <= 20 else f"…{name[-19:]}" for name in names]
    room = (width - 0.6) * _LETTERS_PER_INCH
    crowded = len(names) * (max(map(len, names)) + 1) > room
    every = math.ceil(3 * len(names) / room)
    slant: dict[str, Any] = (
        {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    )
    axes.set_xticks(range(0, len(names), every), names[::every], **slant)
    axes.set_xlim(-0.3, len(names) - 0.7)


def _line(axes: Axes, chart: Chart, series: Series, x: Any, number: int) -> None:
    style, dense = line_style(number, series.highlighted), len(x) > _MOST_MARKERS
    colour = style["color"]
    if series.upper is not None:
        axes.fill_between(x, series.y, series.upper, color=_BAND, linewidth=1, zorder=0.9)
        return
    if chart.steps:
        style["drawstyle"] = "steps-post"
    if dense or chart.steps:  # at other places on each line, so that lines which coincide show
        style["markevery"] = (0.03 * (number % 6), 0.18)
    axes.plot(x, series.y, **style)
    if series.band is None:
        return
    y, (lows, highs) = np.array(series.y), np.array(series.band, dtype=np.float64)
    if chart.log_y:  # it has no 0, so such a bar has only its upper half
        lows = np.where(lows <= 0, np.nan, lows)
    if dense:
        axes.fill_between(x, lows, highs, color=colour, alpha=0.15, linewidth=0)
        return
    axes.vlines(x, np.where(np.isnan(lows), y, lows), highs, color=colour, linewidth=0.6)
    caps: dict[str, Any] = {"marker": "_", "markersize": 4, "markeredgewidth": 0.6, "linestyle": ""}
    axes.plot([*x, *x], [*lows, *highs], color=colour, **caps)


def _plain_log_ticks(axis: Axis) -> None:
    """The usual labels have exponents, whose type would be too small."""
    low, high = axis.get_view_interval()
    if high < 4 * low:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    elif high < 50 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def _legend(figure: Figure, every: Sequence[Series], numbers: Mapping[str, int]) -> None:
    """In as many columns as fit. The figure grows by its height, so that it covers nothing."""
    width, height = figure.get_size_inches()
    entries: dict[str, Artist] = {}
    for series in every:
        style = line_style(numbers[series.name], series.highlighted)
        if len(series.x) == 1:
            style["linestyle"] = ""
        # A leading space, since Matplotlib hides labels that begin with an underscore.
        label = " " + _typeset(series.name + series.remark, width - 0.8)
        entries[label] = Line2D([], [], **style) if series.upper is None else Patch(color=_BAND)
    spacing = {"handlelength": 3.0, "handletextpad": 0.2, "columnspacing": 1.0, "borderpad": 0.1}
    for rows in range(1, len(entries) + 1):
        columns = math.ceil(len(entries) / rows)
        legend = figure.legend(
            list(entries.values()),
            list(entries),
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            labelspacing=0.3,
            **spacing,
        )
        for text in legend.get_texts():
            text.set_parse_math(True)
        box = legend.get_window_extent().transformed(figure.dpi_scale_trans.inverted())
        if box.width <= width - 0.15 or columns == 1:
            figure.set_size_inches(width, height + box.height + 0.1)
            return
        legend.remove()
