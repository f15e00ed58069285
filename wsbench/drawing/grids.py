"""Things drawn in rows and columns: tables of values, boxes, and a bar for each row."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from numpy.typing import ArrayLike, NDArray

from wsbench.core.arrays import Floats

MOST_SHAPES = 3000  # past this, a collection goes into SVG and PDF files as pixels
PALE = "#F2F2F2"  # a cell that holds nothing
_COARSE = 130  # the most cells along one side that leave room for gaps
_MOST_PIXELS = 2000  # along one side of a table


def heat_map(axes: Axes, table: NDArray[Any], scale: ScalarMappable) -> None:
    """A table with its first row on top. One with more cells than pixels is thinned evenly."""
    if table.size:
        (height, width), (low, high) = table.shape, scale.get_clim()
        axes.imshow(
            table[:: 1 + height // _MOST_PIXELS, :: 1 + width // _MOST_PIXELS],
            cmap=scale.cmap,
            vmin=low,
            vmax=high,
            aspect="auto",
            interpolation="nearest",
            extent=(-0.5, width - 0.5, height - 0.5, -0.5),
        )


def boxes(
    axes: Axes,
    x: ArrayLike,
    y: ArrayLike,
    width: ArrayLike = 1,
    height: ArrayLike = 1,
    **style: Any,
) -> PolyCollection:
    """Rectangles, by their centres."""
    x, y, width, height = np.broadcast_arrays(x, y, width, height)
    corners = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])
    outlines = (
        np.column_stack([x, y])[:, None] + corners * np.column_stack([width, height])[:, None]
    )
    drawn = PolyCollection(outlines, rasterized=len(x) > MOST_SHAPES, **style)
    axes.add_collection(drawn, autolim=False)
    return drawn


def cell_edges(*counts: int) -> dict[str, Any]:
    """White seams in a coarse grid; in a fine one, a rim that keeps a thin cell from vanishing."""
    return {"edgecolor": "white" if max(counts) <= _COARSE else "face", "linewidth": 0.4}


def row_bars(axes: Axes, *layers: tuple[Floats, str, str]) -> list[PolyCollection]:
    """Bars beside a grid, one per row. Each layer (lengths, colour, label) lies over the last."""
    axes.set_xlim(0, 1.05 * max(lengths.max(initial=0) for lengths, _, _ in layers) or 1)
    axes.tick_params(labelleft=False, left=False)
    axes.locator_params(axis="x", nbins=3)
    count = len(layers[0][0])
    height = 0.75 if count <= _COARSE else 1
    return [
        boxes(axes, size / 2, np.arange(count), size, height, facecolor=colour, label=label)
        for size, colour, label in layers
    ]
