"""A picture of a graph and its chosen set, and of which weights and degrees were chosen."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wsbench.core.arrays import Flags
from wsbench.core.family import Schedule
from wsbench.drawing.captions import READABLE, counted, heading, legend_below, whole_ticks
from wsbench.drawing.figures import BLUE, GREY, VERMILION
from wsbench.drawing.layout import graph_layout
from wsbench.drawing.plane import dots, key, lines, plane, thinning, write_names
from wsbench.families.graph.instance import GraphInstance

_MOST_EDGES = 40_000  # more would only darken the page
_LEFT_OUT = "#8FA3B0"

_Group = tuple[Flags, str, str]  # its vertices, their colour, and its name


def draw(figure: Figure, instance: GraphInstance, schedule: Schedule | None) -> None:
    count = len(instance.weights)
    summary = counted(count, "vertex", "vertices")
    groups = [(np.ones(count, np.bool_), BLUE, "vertex")]
    if schedule is not None:
        chosen = np.isin(np.arange(count), schedule["vertices"])
        groups = [(~chosen, _LEFT_OUT, "not chosen"), (chosen, VERMILION, "chosen")]
        weight = instance.weights[chosen].sum()
        summary = f"{chosen.sum():,} of {summary} chosen, weight {weight:,.10g}"
    figure.set_size_inches(11, 6.2)
    heading(figure, instance.name, summary)
    left, right = figure.subplots(1, 2, width_ratios=[2, 1])
    _network(left, instance, groups)
    _weights_by_degree(right, instance, groups)
    legend_below(figure, [key(name, colour, "o") for _, colour, name in groups])


def _network(axes: Axes, instance: GraphInstance, groups: list[_Group]) -> None:
    weights, edges = instance.weights, instance.edges
    places = graph_layout(len(weights), edges)
    shown = edges[np.linspace(0, len(edges) - 1, min(len(edges), _MOST_EDGES)).astype(np.int64)]
    sample = f" ({len(shown):,} drawn)" if len(shown) < len(edges) else ""
    plane(
        axes,
        f"{counted(len(edges), 'edge')}{sample}; a vertex's area grows with its weight",
        places,
    )
    axes.set_axis_off()  # the positions mean nothing
    # Long edges by the thousand would merge into a solid grey, so they fade as their ink grows.
    ink = np.linalg.norm(np.diff(places[shown], axis=1), axis=2).sum() / np.ptp(axes.get_xlim())
    alpha = max(0.03, 500 / max(ink, 500))
    lines(axes, places[shown], color=GREY, alpha=alpha, linewidth=1.1 * thinning(len(shown)))
    areas = (25 + 125 * weights / (weights.max(initial=0) or 1)) * thinning(len(weights)) ** 2.1
    rim = {"edgecolors": "white", "linewidths": 0.6} if len(weights) <= 500 else {}
    for members, colour, name in groups:
        dots(axes, places[members], areas[members], color=colour, gid=name, **rim)
    if len(weights) <= READABLE:
        write_names(axes, places, range(len(weights)), instance.label)


def _weights_by_degree(axes: Axes, instance: GraphInstance, groups: list[_Group]) -> None:
    count = len(instance.weights)
    points = np.column_stack(
        [np.bincount(instance.edges.ravel(), minlength=count), instance.weights]
    )
    for number, (members, colour, _) in enumerate(groups):
        distinct = np.unique(points[members], axis=0)
        distinct[:, 0] += 0.3 * (number - (len(groups) - 1) / 2)  # so that neither hides the other
        dots(axes, distinct, 36 * thinning(count) ** 1.3, color=colour, alpha=0.8)
    axes.set(title="Weight against degree", xlabel="degree", ylabel="weight")
    axes.set_box_aspect(1.2)
    whole_ticks(axes.xaxis)
    axes.grid(alpha=0.25)
