"""What the pictures of sum rates share: a network on the left, and its rates on the right."""

from collections.abc import Callable

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wsbench.core.arrays import Flags, Floats
from wsbench.drawing import captions, grids
from wsbench.drawing.figures import BLUE


def panels(figure: Figure, name: str, summary: str) -> tuple[Axes, Axes]:
    figure.set_size_inches(11.5, 6.4)
    captions.heading(figure, name, summary)
    left, right = figure.subplots(1, 2, width_ratios=[1.5, 1])
    return left, right


def sum_rate_words(weights: Floats, rates: Floats) -> str:
    name = "sum rate" if (weights == 1).all() else "weighted sum rate"
    return f"{name} {weights @ rates:,.5g} bit/s/Hz"


def rate_bars(
    axes: Axes,
    rates: Floats,
    alone: Floats,
    shown: Flags,
    name: Callable[[int], str],
    meaning: str,
    noun: str = "link",
) -> list[Artist]:
    """One bar for each that is shown, highest first, over the rate that it would have alone."""
    order = np.argsort(-rates, kind="stable")
    order = order[shown[order]]
    bars = grids.row_bars(
        axes,
        (alone[order], "#D9D9D9", "rate alone, at full power"),
        (rates[order], BLUE, f"rate {meaning}"),
    )
    bars[1].set_gid("rates")
    axes.tick_params(labelleft=True)
    axes.set(title="Rates", xlabel="bit/s/Hz")
    title = noun if len(order) <= captions.READABLE else f"{noun}s, by falling rate"
    captions.rows(axes, title, len(order), lambda rank: name(order[rank]))
    return list(bars)


def at_power(label: str, share: float) -> str:
    return captions.shortened(label) + (f" at {100 * share:.3g}%" if share < 1 else "")
