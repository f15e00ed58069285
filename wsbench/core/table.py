"""Results as plain data, before they are rendered in any format.

A table keeps its numbers until `wsbench.report` prints it, and fits it to a page or a terminal.
`wsbench.report.plots.save_plot` draws charts, and writes their numbers beside them.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from wsbench.core.measure import NO_FIGURE as NO_FIGURE
from wsbench.core.measure import Estimate, Measure


@dataclass(frozen=True)
class Cell:
    """A number in a table."""

    measure: Measure
    figure: Estimate | float | None
    # Of the cells that share a measure and a contest, the best is printed in bold.
    contest: Hashable | None = None
    mark: str = ""  # follows the number, and a note explains it

    @property
    def estimate(self) -> Estimate:
        figure = self.figure if isinstance(self.figure, Estimate) else Estimate(self.figure)
        return self.measure.cut(figure)


@dataclass(frozen=True)
class Table:
    """Every renderer keeps text as text."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    notes: Sequence[str] = ()
    labels: int = 1  # how many columns on the left name the row; the others hold figures
    caption: str = ""  # the first note: what is averaged over how many instances or runs
    label: str = ""  # LaTeX gets \label{tab:LABEL}; by default it is made from the title
    cuts_intervals: bool = True  # else it gives mean ± half-width even beyond a measure's range


@dataclass(frozen=True)
class Series:
    name: str
    x: Sequence[float | str]
    y: Sequence[float]
    # The low and high ends of the confidence interval of each y, drawn as error bars.
    band: tuple[Sequence[float], Sequence[float]] | None = None
    # Where an unproven optimum leaves each figure between y and this.
    # The series is then drawn as a grey band, and not as a line.
    upper: Sequence[float] | None = None
    highlighted: bool = False
    remark: str = ""  # follows the name in the legend. Lines of one name share their style.


@dataclass(frozen=True)
class Chart:
    """One panel of a plot. An axis label gives the unit in brackets, as in "delay (ms)"."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    steps: bool = False


def series_of(
    name: str, x: Sequence[float | str], estimates: Sequence[Estimate], measure: Measure
) -> Series:
    """A chart's line, in the unit of `measure.axis`, with a gap wherever there is no value."""

    def scaled(numbers: Iterable[float | None]) -> list[float]:
        return list((measure.factor * np.array(list(numbers), dtype=np.float64)).tolist())

    band = None
    if any(one.margin is not None for one in estimates):
        ends = [measure.cut(one).interval or (None, None) for one in estimates]
        lows, highs = zip(*ends, strict=True)
        band = scaled(lows), scaled(highs)
    return Series(name, x, scaled(one.value for one in estimates), band)


def duration(seconds: float) -> str:
    if seconds >= 0.9995:
        return f"{seconds:.3g} s" if seconds < 999 else f"{seconds:,.0f} s"
    return f"{seconds * 1e3:.3g} ms" if seconds >= 0.9995e-3 else f"{seconds * 1e6:.3g} µs"


def listed(words: Iterable[str]) -> str:
    """Such as "a, b and c"."""
    *others, last = list(words) or [""]
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def shown(value: object) -> str:
    """A setting as it is typed on the command line."""
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)
