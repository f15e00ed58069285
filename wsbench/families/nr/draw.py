"""A picture of a slot: each user's CQI on each group, the grants, and the bits that they carry."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wsbench.core.family import Schedule
from wsbench.drawing import captions, grids
from wsbench.drawing.captions import counted
from wsbench.drawing.figures import BLUE, GREY, VERMILION
from wsbench.drawing.plane import dots, key, thinning
from wsbench.families.nr.check import best_level, sent_bits
from wsbench.families.nr.instance import NrInstance


def draw(figure: Figure, instance: NrInstance, schedule: Schedule | None) -> None:
    users, groups = instance.cqi.shape
    figure.set_size_inches(10, 5.6)
    widths = [6, 1] if schedule is None else [6, 1, 1]
    panels = figure.subplots(1, len(widths), sharey=True, width_ratios=widths)
    grid, weights, side = panels[0], panels[1], panels[-1]
    scale = captions.colour_scale(np.array([0.0, len(instance.bits)]), "Blues")
    grids.heat_map(grid, instance.cqi, scale)
    grid.set_title("CQI" if schedule is None else "CQI and grants")
    captions.columns(grid, "resource block group", groups)
    captions.rows(grid, "user", users, instance.named)
    captions.colour_bar(side, scale, "CQI")
    summary = f"{counted(users, 'user')} on {counted(groups, 'group')}"
    grids.row_bars(weights, (instance.weights, BLUE, "weight"))
    weights.set_title("Weights")
    weights.ticklabel_format(axis="x", scilimits=(-2, 4))
    if schedule is not None:
        grants = {one["user"]: one["groups"] for one in schedule["grants"] if one["groups"]}
        value = _grants(figure, grid, side, instance, grants)
        summary = f"{summary}; {len(grants):,} served, weighted bits {value:,.6g}"
    captions.heading(figure, instance.name, summary)


def _grants(
    figure: Figure, grid: Axes, side: Axes, instance: NrInstance, grants: dict[int, list[int]]
) -> float:
    """Mark the groups that each user holds, draw its bits, and give the schedule's value."""
    sent = np.zeros(len(instance.weights))
    used: list[tuple[int, int]] = []
    wasted: list[tuple[int, int]] = []
    for user, groups in grants.items():
        level = max(best_level(instance, user, groups)[0], 1)
        sent[user] = sent_bits(instance, user, groups)
        for group in groups:
            (used if instance.cqi[user, group] >= level else wasted).append((group, user))
    area, keys = 70 * thinning(instance.cqi.size // 4) ** 2, []
    for places, marker, name in ((used, "o", "granted"), (wasted, "X", "below the user's level")):
        if places:
            style = {"marker": marker, "edgecolors": "white", "linewidths": 0.7, "gid": name}
            dots(grid, np.array(places, dtype=np.float64), area, color=VERMILION, **style)
            keys.append(key(name, VERMILION, marker))
    waiting = [] if instance.backlogs is None else [(instance.backlogs, GREY, "bits left waiting")]
    bars = grids.row_bars(side, *waiting, (sent, VERMILION, "bits sent"))
    side.set(title="Bits", xlabel="bits")
    side.ticklabel_format(axis="x", scilimits=(-2, 4))
    captions.legend_below(figure, [*keys, *reversed(bars)])
    return float(instance.weights @ sent)
