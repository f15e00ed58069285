"""A picture of a relay tree, its block grid, and how much of each queue is served."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from wsbench.core.arrays import Flags, Floats
from wsbench.core.family import Schedule
from wsbench.drawing import captions, grids
from wsbench.drawing.captions import counted
from wsbench.drawing.figures import BLUE, GREY, VERMILION
from wsbench.drawing.plane import INK, LINE_COLOURS, dots, key, lines, plane, thinning, write_names
from wsbench.families.relay.instance import RelayInstance


def draw(figure: Figure, instance: RelayInstance, schedule: Schedule | None) -> None:
    queues, (links, blocks) = instance.queues, instance.rates.shape
    summary = f"{counted(links, 'link')}, {counted(blocks, 'block')}"
    bars = [(queues, GREY, "queue")]
    held = None
    shades, meaning, scale = queues, "queue", captions.colour_scale(queues, LINE_COLOURS.reversed())
    if schedule is not None:
        held = np.zeros((links, blocks), np.bool_)
        for link, own in enumerate(schedule["blocks"]):
            held[link, own] = True
        served = np.minimum(queues, (instance.rates * held).sum(axis=1))
        bars.append((served, BLUE, "served"))
        shades = 100 * np.divide(served, queues, out=np.ones(links), where=queues > 0)
        meaning, scale = (
            "share of the queue served (%)",
            ScalarMappable(Normalize(0, 100), LINE_COLOURS.reversed()),
        )
        summary += f", value {queues @ served:,.10g}"
    figure.set_size_inches(13, 6.4)
    captions.heading(figure, instance.name, summary)
    network, grid, side = figure.subplots(1, 3, width_ratios=[5, 5, 1.1])
    if instance.nodes is None or instance.links is None:
        keys = _conflicts(network, instance)
    else:
        keys = _tree(network, instance, scale.to_rgba(shades))
        captions.colour_bar(network, scale, meaning, "bottom")
    _block_grid(grid, instance, held)
    side.sharey(grid)
    side.set(title="Queues", xlabel="queue")
    captions.legend_below(figure, [*keys, *grids.row_bars(side, *bars)])


def _tree(axes: Axes, instance: RelayInstance, colours: Floats) -> list[Artist]:
    assert instance.nodes is not None
    assert instance.links is not None
    places, links, thin = instance.nodes[:, :2], instance.links, thinning(len(instance.links))
    plane(axes, "Relay tree", places)
    lines(axes, places[links], colors=colours, linewidth=3.2 * thin, gid="links")
    dots(axes, places, 24 * thin**2, facecolors="white", edgecolors=INK, linewidths=thin)
    roots = places[np.setdiff1d(links[:, 0], links[:, 1])]
    star = {"marker": "*", "edgecolors": "white", "linewidths": 0.8, "zorder": 5}
    dots(axes, roots, 340 * thinning(10 * len(roots)), color=VERMILION, gid="base stations", **star)
    if len(places) <= captions.READABLE:
        write_names(axes, places, range(len(places)), instance.label)
    return [key("base station", VERMILION, "*", markersize=11), key("node", INK, "o", mfc="white")]


def _conflicts(axes: Axes, instance: RelayInstance) -> list[Artist]:
    count = len(instance.queues)
    two_tone = ScalarMappable(Normalize(0, 1), ListedColormap([grids.PALE, INK]))
    grids.heat_map(axes, instance.conflict_matrix, two_tone)
    axes.set_title("Conflicts")
    captions.columns(axes, "link", count)
    captions.rows(axes, "link", count)
    return [Patch(color=INK, label="may not share a block")]


def _block_grid(axes: Axes, instance: RelayInstance, held: Flags | None) -> None:
    rates, links = instance.rates, instance.links
    scale = captions.colour_scale(rates, "cividis_r")
    if held is None:
        axes.set_title("Rates")
        grids.heat_map(axes, rates, scale)
    else:
        axes.set(title="Blocks given to each link", facecolor=grids.PALE)
        link, block = held.nonzero()
        style = grids.cell_edges(*rates.shape)
        grids.boxes(axes, block, link, facecolor=scale.to_rgba(rates[held]), gid="held", **style)

    def name(link: int) -> str:
        if links is None:
            return str(link)
        ends = (captions.shortened(instance.label(node), 9) for node in links[link])
        return f"{link}: {'→'.join(ends)}"

    captions.columns(axes, "block", rates.shape[1])
    captions.rows(axes, "link", len(rates), name)
    captions.colour_bar(axes, scale, "rate", "bottom")
