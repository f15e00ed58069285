"""Results as plain data, before they are rendered in any format.

Write a confidence interval as `mean ± half-width` or `[low, high]`. `a–b` is kept for what an
unproven optimum leaves open. The renderers in `wsbench.report` fit any table to its page or
terminal, and `wsbench.report.plots.save_plot` draws charts and writes their numbers beside them.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

NO_FIGURE = "–"  # the cell of a figure that does not exist


@dataclass(frozen=True)
class Table:
    """Cells are finished text, and every renderer keeps them text."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    labels: int = 1  # how many columns on the left name the row; the others hold figures
    # Sentences that follow the title in a paper: what is averaged over how many instances, and
    # what an interval means. Without them, LaTeX takes the notes as the caption.
    caption: str = ""
    label: str = ""  # LaTeX gets \label{tab:LABEL}; by default it is made from the title
    bold: Collection[tuple[int, int]] = ()  # the best figures, as (row, column); see `best_of`


@dataclass(frozen=True)
class Series:
    name: str
    x: Sequence[float | str]
    y: Sequence[float]
    # The low and high ends of the confidence interval of each y, drawn as error bars.
    band: tuple[Sequence[float], Sequence[float]] | None = None
    # Where an unproven optimum leaves each figure between y and this; drawn as a hatched area.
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


def best_of(figures: Sequence[float | None], *, lowest: bool = False) -> list[int]:
    """The places of the best figure, for `Table.bold`. One figure alone is not compared."""
    present = [figure for figure in figures if figure is not None]
    if len(present) < 2:
        return []
    best = min(present) if lowest else max(present)
    return [place for place, figure in enumerate(figures) if figure == best]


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
