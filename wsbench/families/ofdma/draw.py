"""A picture of a cell: who holds each unit in each mode, and each user's units and rate."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from wsbench.core.arrays import Floats, Ints
from wsbench.core.family import Schedule
from wsbench.drawing import captions, grids
from wsbench.drawing.captions import counted
from wsbench.drawing.figures import GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION
from wsbench.drawing.plane import INK
from wsbench.families.ofdma.instance import OfdmaInstance

_MODE_COLOURS = (SKY, ORANGE, GREEN, PURPLE)
_CLOSED: dict[str, Any] = {"facecolor": "none", "edgecolor": GREY, "linewidth": 0, "hatch": "////"}
_MOST_PANELS = 4  # of rates, one a mode
_MOST_LANES = 12  # rows of the resource grid that leave room for a number in each cell


def draw(figure: Figure, instance: OfdmaInstance, schedule: Schedule | None) -> None:
    users, modes, units = instance.rates.shape
    cell = counted(units, "unit")
    if modes > 1:
        cell += f", {modes} {instance.mimo.upper()}-MIMO modes"
    if instance.listed_conflicts is not None:
        cell += ", spatial reuse"
    figure.set_size_inches(13, 7)
    if schedule is None:
        captions.heading(figure, instance.name, f"{counted(users, 'user')}, {cell}")
        _rates(figure, instance)
        return
    served = [grant["user"] for grant in schedule["grants"]]
    profit = instance.profits[served].sum()
    summary = f"{len(served):,} of {counted(users, 'user')} served, profit {profit:,.10g} ({cell})"
    captions.heading(figure, instance.name, summary)
    _allocation(figure, instance, schedule["grants"])


def _rates(figure: Figure, instance: OfdmaInstance) -> None:
    rates, (users, modes, units) = instance.rates, instance.rates.shape
    if 1 < modes <= _MOST_PANELS:
        tables = {f"Rates in mode {mode}": rates[:, mode] for mode in range(modes)}
    else:
        tables = {"Rates in the best mode" if modes > 1 else "Rates": rates.max(axis=1, initial=0)}
    widths = [9 / len(tables)] * len(tables) + [1]
    *panels, side = figure.subplots(1, len(widths), sharey=True, width_ratios=widths)
    scale = captions.colour_scale(rates, "cividis_r")
    for axes, (title, table) in zip(panels, tables.items(), strict=True):
        grids.heat_map(axes, table, scale)
        axes.set_title(title)
        captions.columns(axes, "unit", units)
    captions.rows(panels[0], "user", users, instance.named)
    grids.row_bars(side, (instance.demands, GREY, "demand"))
    side.set(title="Demands", xlabel="rate")
    captions.colour_bar(side, scale, "rate of a unit")


def _allocation(figure: Figure, instance: OfdmaInstance, grants: list[dict[str, Any]]) -> None:
    users, modes, units = instance.rates.shape
    triples = [(one.get("mode", 0), unit, one["user"]) for one in grants for unit in one["units"]]
    mode, unit, user = np.array(sorted(triples), dtype=np.int64).reshape(-1, 3).T
    lane = _lanes(mode * units + unit)
    lanes = max(modes, 1) * (lane.max(initial=0) + 1)
    panels = figure.subplot_mosaic(
        [["grid", "."], ["users", "rates"]],
        width_ratios=[10, 1],
        height_ratios=[0.2 + 0.2 * min(lanes, _MOST_LANES), 5],
    )
    colours = _mode_colours(modes)
    _resource_grid(panels["grid"], instance, mode, unit, user, lane)

    axes, side = panels["users"], panels["rates"]
    axes.set(title="Units of each user", facecolor=grids.PALE)
    style = grids.cell_edges(users, units)
    served = np.isin(np.arange(users), user)
    grids.boxes(axes, (units - 1) / 2, np.flatnonzero(~served), units, facecolor="white")
    grids.boxes(axes, unit, user, facecolor=colours[mode], gid="held", **style)
    captions.columns(axes, "unit", units)
    captions.rows(axes, "user (a white row is not served)", users, instance.named)

    side.sharey(axes)
    side.set(title="Demands", xlabel="rate")
    granted = np.bincount(user, instance.rates[user, mode, unit], users).astype(np.float64)
    bars = grids.row_bars(
        side,
        (granted, VERMILION, "rate above the demand"),
        (instance.demands, GREY, "demand not met"),
        (instance.demands * served, INK, "demand met"),
    )
    named = range(modes if 1 < modes <= len(_MODE_COLOURS) else 0)
    keys = [Patch(color=colours[one], label=f"mode {one}") for one in named]
    if _closes_other_modes(instance):
        keys.append(Patch(label="held in another mode", **_CLOSED))
    captions.legend_below(figure, [*keys, *reversed(bars)])


def _closes_other_modes(instance: OfdmaInstance) -> bool:
    """Whether a unit that is held in one mode is closed to everyone in the others."""
    return instance.layers < instance.rates.shape[1] and instance.listed_conflicts is None


def _lanes(cells: Ints) -> Ints:
    """For sorted cells, how many users before this one hold the same cell."""
    return np.arange(len(cells)) - np.searchsorted(cells, cells)


def _mode_colours(modes: int) -> Floats:
    if modes <= len(_MODE_COLOURS):
        return to_rgba_array(_MODE_COLOURS)
    return np.asarray(colormaps["viridis"](np.linspace(0.35, 1, modes)))


def _resource_grid(
    axes: Axes, instance: OfdmaInstance, mode: Ints, unit: Ints, user: Ints, lane: Ints
) -> None:
    """A row a mode, split into lanes where users that do not conflict share a unit."""
    users, modes, units = instance.rates.shape
    depth = int(lane.max(initial=0)) + 1
    middle = mode - 0.5 + (lane + 0.5) / depth
    if _closes_other_modes(instance):
        grids.boxes(axes, unit, (modes - 1) / 2, 1, modes, **_CLOSED)
    style = grids.cell_edges(units // 3, 5 * modes * depth)
    grids.boxes(axes, unit, middle, 1, 1 / depth, facecolor=_mode_colours(modes)[mode], **style)
    # `room` is a cell's width in points. A number too wide for its cell is turned upright.
    digits, room = len(str(users - 1)), 760 / max(units, 1)
    numbered = room >= 5.5 and modes * depth <= _MOST_LANES
    if numbered:
        upright = room < 3.6 * digits
        size = min(8, room * (0.85 if upright else 1.45 / digits))
        for x, y, number in zip(unit.tolist(), middle.tolist(), user.tolist(), strict=True):
            place: dict[str, Any] = {"ha": "center", "va": "center_baseline", "in_layout": False}
            axes.text(x, y, str(number), size=size, rotation=90 * upright, **place)
    title = "Resource grid" + (": which user holds each unit" if numbered else "")
    axes.set(title=title, facecolor=grids.PALE)
    captions.columns(axes, "", units)
    captions.rows(axes, "mode", modes)
    if modes > _MOST_LANES:
        axes.set_yticks([0, modes - 1], ["0", str(modes - 1)])
