"""The words around a picture of an instance: its heading, legend, ticks and colour bars."""

from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wsbench.core.arrays import Floats

READABLE = 50  # the most names that fit along an axis, or on a plane


def shortened(name: str, length: int = 14) -> str:
    """One line of at most this length. Both ends stay, since ids often differ only at one."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    head = (length - 1) // 2
    return name if len(name) <= length else f"{name[:head]}…{name[head + 1 - length :]}"


def heading(figure: Figure, name: str, summary: str) -> None:
    figure.suptitle(f"{shortened(name, 48)}: {summary}", fontsize=12)


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def legend_below(figure: Figure, handles: Sequence[Artist]) -> None:
    if handles:
        figure.legend(handles=handles, loc="outside lower center", ncols=8, frameon=False)


def whole_ticks(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))


def columns(axes: Axes, title: str, count: int) -> None:
    """Make the x axis run over things numbered from 0."""
    axes.set(xlabel=title, xlim=(-0.5, max(count, 1) - 0.5))
    whole_ticks(axes.xaxis)


def rows(axes: Axes, title: str, count: int, name: Callable[[int], str] = str) -> None:
    """Make the y axis run down over things numbered from 0, by name if they are few."""
    axes.set(ylabel=title, ylim=(max(count, 1) - 0.5, -0.5))
    if count <= READABLE:
        names = [shortened(name(row), 24) for row in range(count)]
        axes.set_yticks(range(count), names, fontsize=9 if count <= 20 else 7 if count <= 35 else 6)
    else:
        whole_ticks(axes.yaxis)


def colour_scale(
    values: Floats, colours: str | Colormap, *, from_zero: bool = True
) -> ScalarMappable:
    """A scale over the finite values, which has some width even if they are all alike or none."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    low = min(low, 0.0) if from_zero else low
    return ScalarMappable(Normalize(low, high if high > low else low + 1), colours)


def colour_bar(
    axes: Axes,
    scale: ScalarMappable,
    title: str,
    side: Literal["right", "bottom"] = "right",
    **style: Any,
) -> None:
    axes.figure.colorbar(
        scale, ax=axes, label=title, location=side, shrink=0.8, aspect=32, pad=0.02, **style
    )
