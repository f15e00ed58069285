"""Things drawn at positions: dots, their names, and the lines between them."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D

from wsbench.core.arrays import Floats
from wsbench.drawing.captions import shortened
from wsbench.drawing.grids import MOST_SHAPES

INK = "#444444"
# Viridis without its yellow end, in which a thin line on white cannot be seen.
LINE_COLOURS = ListedColormap(colormaps["viridis"](np.linspace(0, 0.85, 256)))


def plane(axes: Axes, title: str, places: Floats) -> None:
    """Equal scales over these places, in a frame that stays open even if they lie on one line."""
    low, high = (places.min(axis=0), places.max(axis=0)) if len(places) else np.zeros((2, 2))
    longest = max((high - low).max(), 1e-9 * np.abs(high).max()) or 1
    reach = np.maximum(high - low, 0.6 * longest) / 2 + 0.05 * longest
    across, up = np.transpose([(low + high) / 2 - reach, (low + high) / 2 + reach])
    axes.set(title=title, xlabel="x", ylabel="y", xlim=across, ylim=up, aspect="equal")


def thinning(count: int) -> float:
    """What to scale widths by so that this many marks leave room for each other."""
    return float(np.clip((60 / max(count, 1)) ** 0.35, 0.18, 1))


def dots(axes: Axes, places: Floats, area: float | Floats, **style: Any) -> PathCollection:
    style = {"linewidths": 0, "zorder": 3, "rasterized": len(places) > MOST_SHAPES, **style}
    return axes.scatter(places[:, 0], places[:, 1], area, **style)


def lines(axes: Axes, ends: Floats, **style: Any) -> LineCollection:
    """`ends` is [line][from, to][x, y]."""
    drawn = LineCollection(ends, rasterized=len(ends) > MOST_SHAPES, **style)  # type: ignore[arg-type]
    axes.add_collection(drawn, autolim=False)
    return drawn


def write_names(
    axes: Axes, places: Floats, which: Iterable[int], name: Callable[[int], str]
) -> None:
    for index in which:
        axes.annotate(
            shortened(name(index)),
            (places[index, 0], places[index, 1]),
            xytext=(4, 4),
            textcoords="offset points",
            fontsize=7,
            bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.4},
            zorder=6,
            in_layout=False,
        )


def key(label: str, colour: str, marker: str = "", **style: Any) -> Line2D:
    """A legend's entry, at a size that does not shrink with the marks: a marker, or else a line."""
    return Line2D(
        [], [], label=label, color=colour, marker=marker, ls="" if marker else "-", **style
    )
