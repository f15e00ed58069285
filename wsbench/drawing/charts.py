"""Line charts from `Chart` data."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from wsbench.core.table import Chart
from wsbench.drawing.figures import PALETTE, Painter

_MARKERS = "osD^vPX<>"
_DASHES = ("-", "--", ":", "-.")


def chart_painter(charts: Sequence[Chart]) -> Painter:
    """The charts in one figure, two to a row."""

    def paint(figure: Figure) -> None:
        columns, rows = min(len(charts), 2), (len(charts) + 1) // 2
        figure.set_size_inches(6.4 * columns, 3.8 * rows)
        for number, chart in enumerate(charts, 1):
            _draw(figure.add_subplot(rows, columns, number), chart)

    return paint


def _draw(axes: Axes, chart: Chart) -> None:
    lines = []
    for number, series in enumerate(chart.series):
        colour, x = PALETTE[number % 7], list(series.x)  # not the yellow: too pale for a line
        lines += axes.plot(
            x,
            series.y,
            color=colour,
            linestyle=_DASHES[number // 7 % 4] if len(x) > 1 else "",
            marker="" if chart.steps else _MARKERS[number % len(_MARKERS)],
            markersize=4 if len(x) > 1 else 7,
            drawstyle="steps-post" if chart.steps else "default",
        )
        if series.band and len(x) > 1:
            axes.fill_between(x, *series.band, color=colour, alpha=0.15, linewidth=0)
        elif series.band:
            axes.vlines(x, *series.band, color=colour)
    for logarithmic, set_scale, axis in (
        (chart.log_x, axes.set_xscale, axes.xaxis),
        (chart.log_y, axes.set_yscale, axes.yaxis),
    ):
        if logarithmic:  # the usual labels are mathematical text, which is switched off
            set_scale("log")
            low, high = axis.get_view_interval()
            plain = FuncFormatter(lambda value, _: f"{value:g}")
            axis.set_major_formatter(plain)
            axis.set_minor_formatter(plain if high < 10 * low else NullFormatter())
    axes.set(title=chart.title, xlabel=chart.x_label, ylabel=chart.y_label)
    axes.grid(alpha=0.25)
    names = [s.name if len(s.name) <= 30 else f"…{s.name[-29:]}" for s in chart.series]
    # A leading space, since Matplotlib hides labels that begin with an underscore.
    axes.legend(
        lines,
        [f" {name}" for name in names],
        frameon=False,
        loc="upper left",
        bbox_to_anchor=(1, 1),
    )
