"""A picture of the bands' slots, and of which requests found a place."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.core.family import Schedule
from wsbench.drawing import captions, grids
from wsbench.drawing.captions import counted
from wsbench.drawing.figures import BLUE, GREY, VERMILION
from wsbench.drawing.plane import INK, dots, key, thinning
from wsbench.families.admission.instance import AdmissionInstance

_HEIGHT = 0.8  # of a band, in rows
_MOST_BANDS = 16  # that leave room for names on their requests


def draw(figure: Figure, instance: AdmissionInstance, schedule: Schedule | None) -> None:
    placements = [] if schedule is None else schedule["placements"]
    triples = [(one["request"], one["band"], one["start"]) for one in placements]
    request, band, start = np.array(triples, dtype=np.int64).reshape(-1, 3).T
    placed, urgent = np.isin(np.arange(len(instance.slots)), request), instance.is_emergency
    requests = counted(len(placed), "request")
    emergencies = counted(urgent.sum(), "emergency", "emergencies")
    if schedule is None:
        summary = (
            f"{requests} ({emergencies}) for {counted(instance.runs.length.sum(), 'free slot')}"
        )
    else:
        summary = f"{placed.sum():,} of {requests} placed, {(~placed).sum():,} not"
        summary += f"; {(placed & urgent).sum():,} of {emergencies} placed" if urgent.any() else ""
    height = float(np.clip(0.55 * len(instance.bands), 0.8, 4.5))
    figure.set_size_inches(11, height + 4.2)
    captions.heading(figure, instance.name, summary)
    top, bottom = figure.subplots(2, 1, height_ratios=[height, 2.3])
    _bands(top, instance)
    _placements(top, instance, request, band, start)
    _requests(bottom, instance, np.zeros_like(placed) if schedule is None else ~placed)
    keys = [
        Patch(facecolor=GREY, label="taken slot"),
        Patch(facecolor=grids.PALE, edgecolor=GREY, label="free slot"),
        Patch(facecolor=BLUE, label="ordinary request"),
        Patch(facecolor=VERMILION, label="emergency"),
    ]
    outcomes = [key("placed", INK, "o"), key("not placed", INK, "x")]
    captions.legend_below(figure, keys if schedule is None else [*keys, *outcomes])


def _longest(instance: AdmissionInstance) -> int:
    return max((len(band.free) for band in instance.bands), default=0)


def _bands(axes: Axes, instance: AdmissionInstance) -> None:
    bands, runs, longest = instance.bands, instance.runs, _longest(instance)
    sizes = np.array([len(band.free) for band in bands])
    grids.boxes(axes, (sizes - 1) / 2, np.arange(len(bands)), sizes, _HEIGHT, facecolor=GREY)
    middles = runs.start + (runs.length - 1) / 2
    grids.boxes(axes, middles, runs.band, runs.length, _HEIGHT, facecolor=grids.PALE, gid="free")
    if longest <= 130:
        axes.vlines(np.arange(longest) + 0.5, -0.5, len(bands), "white", linewidth=0.8, zorder=1.5)
    axes.set_title("Bands")
    captions.columns(axes, "slot", longest)
    captions.rows(
        axes, "band", len(bands), lambda at: f"{at} ({'shared' if bands[at].shared else 'own'})"
    )


def _placements(
    axes: Axes, instance: AdmissionInstance, request: Ints, band: Ints, start: Ints
) -> None:
    widths, longest = instance.slots[request], _longest(instance)
    middles = start + (widths - 1) / 2
    colours = np.where(instance.is_emergency[request], VERMILION, BLUE).tolist()
    seam = 1.2 if max(longest, 3 * len(instance.bands)) <= 130 else 0
    style = {"facecolor": colours, "edgecolor": "white", "linewidth": seam, "zorder": 2}
    grids.boxes(axes, middles, band, widths, _HEIGHT, gid="placed", **style)
    if len(instance.bands) > _MOST_BANDS:
        return
    for one, x, y, width in zip(request, middles, band, widths, strict=True):
        name, letters = instance.label(one), int(125 * width / longest)  # that fit in its box
        if len(name) <= letters or (instance.labels and letters >= 5):
            name = captions.shortened(name, letters)
            axes.text(x, y, name, color="white", size=8, ha="center", va="center", in_layout=False)


def _requests(axes: Axes, instance: AdmissionInstance, refused: Flags) -> None:
    """Emergencies have no priority of their own, so they stand in a row above the rest."""
    urgent, count = instance.is_emergency, len(refused)
    highest = instance.priorities[~urgent].max(initial=0) or 1
    heights = np.where(urgent, 1.2 * highest, instance.priorities)
    points = np.column_stack([instance.slots + _spread(instance.slots, heights), heights])
    area = 40 * thinning(count) ** 2
    for members, colour in ((~urgent, BLUE), (urgent, VERMILION)):
        cross = {"marker": "x", "linewidths": thinning(count), "alpha": 0.6}
        dots(axes, points[members & refused], 0.7 * area, color=colour, **cross)
        dots(axes, points[members & ~refused], area, color=colour)
    axes.set(title="Requests", xlabel="slots needed", ylabel="priority")
    ticks = [tick for tick in axes.get_yticks() if 0 <= tick <= 1.05 * highest]
    names = {tick: f"{tick:g}" for tick in ticks}
    if urgent.any():
        names[1.2 * highest] = "emergency"
    axes.set_yticks(list(names), list(names.values()))
    captions.whole_ticks(axes.xaxis)
    axes.grid(alpha=0.25)


def _spread(slots: Ints, heights: Floats) -> Floats:
    """Sideways shifts that set like requests side by side."""
    _, kind, sizes = np.unique(
        np.column_stack([slots, heights]), axis=0, return_inverse=True, return_counts=True
    )
    rank = np.argsort(np.argsort(kind, kind="stable")) - (sizes.cumsum() - sizes)[kind]
    alike = sizes[kind]
    return np.asarray((rank - (alike - 1) / 2) * np.minimum(0.09, 0.7 / alike))
