"""A picture of links, on the plane or in their gain matrix, with their SINR margins."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from wsbench.core.arrays import TOLERANCE, Floats, Ints
from wsbench.core.family import Schedule
from wsbench.drawing import captions, grids
from wsbench.drawing.figures import GREY, SKY, VERMILION
from wsbench.drawing.plane import INK, LINE_COLOURS, dots, key, lines, plane, thinning, write_names
from wsbench.families.sinr.check import measured_sinr
from wsbench.families.sinr.instance import SinrInstance


def draw(figure: Figure, instance: SinrInstance, schedule: Schedule | None) -> None:
    summary = captions.counted(len(instance.links), "link")
    with np.errstate(divide="ignore", invalid="ignore"):
        if schedule is None:
            shown, meaning = (
                np.flatnonzero(instance.within_cap(TOLERANCE)),
                "SNR margin, no interference (dB)",
            )
            signals = instance.signals[shown]
            ratios = np.where(signals > 0, signals / instance.noise, 0.0)
        else:
            shown, meaning = np.array(schedule["links"], dtype=np.int64), "SINR margin (dB)"
            ratios = measured_sinr(instance, shown.tolist())
            weight = instance.weights[shown].sum()
            summary = f"{len(shown):,} of {summary} chosen, weight {weight:,.10g}"
        margins = 10 * np.log10(ratios / instance.threshold)
    # Alone, links often all have one margin, so their weights say more.
    shades = instance.weights[shown] if schedule is None else margins
    # A few links far above the rest would leave all the others in one colour.
    finite = np.sort(shades[np.isfinite(shades)])
    scale = captions.colour_scale(finite[: len(finite) - len(finite) // 50], LINE_COLOURS)
    _, top = scale.get_clim()
    colours = scale.to_rgba(np.minimum(shades, top))
    figure.set_size_inches(11.5, 6.4)
    captions.heading(figure, instance.name, summary)
    left, right = figure.subplots(1, 2, width_ratios=[1.5, 1])
    if instance.nodes is None:
        keys = _gain_matrix(left, instance, shown, "link" if schedule is None else "chosen link")
    else:
        rest = "over the power cap" if schedule is None else "not chosen"
        keys = _links_on_plane(left, instance, shown, colours, rest)
        title, extend = "weight" if schedule is None else meaning, (shades > top).any()
        captions.colour_bar(left, scale, title, extend="max" if extend else "neither")
    right.set_xlabel(meaning)
    bar_colours = np.tile(to_rgba(SKY), (len(shown), 1)) if schedule is None else colours
    _margins(right, instance, shown, margins, bar_colours)
    threshold = f"threshold, {10 * np.log10(instance.threshold):.3g} dB"
    keys.append(right.axvline(0, color=VERMILION, linestyle="--", linewidth=1, label=threshold))
    captions.legend_below(figure, keys)


def _links_on_plane(
    axes: Axes, instance: SinrInstance, shown: Ints, colours: Floats, rest_name: str
) -> list[Artist]:
    assert instance.nodes is not None
    places, links = instance.nodes[:, :2], instance.links
    ends, rest = places[links[shown]], places[np.delete(links, shown, axis=0)]
    thin = thinning(len(shown))
    plane(axes, "Links", places)
    lines(axes, rest, color=GREY, linewidth=1.2 * thinning(len(links)), zorder=1, gid="rest")
    lines(axes, ends, colors=colours, linewidth=2.4 * thin, gid="links")
    dots(axes, ends[:, 0], 30 * thin**1.5, color=colours, gid="senders")
    keys: list[Artist] = [key("transmitter", INK, "o")]
    if len(shown) <= 1000:
        hollow = {"facecolors": "white", "edgecolors": colours, "linewidths": thin, "zorder": 2.5}
        dots(axes, ends[:, 1], 20 * thin**1.5, **hollow)
        keys.append(key("receiver", INK, "o", markerfacecolor="white", markersize=5))
    if instance.labels and len(active := np.unique(links[shown])) <= captions.READABLE:
        write_names(axes, places, active, instance.label)
    elif len(shown) <= captions.READABLE:
        write_names(axes, ends[:, 0], range(len(shown)), lambda at: str(shown[at]))
        axes.set_title("Links, by number")
    return [*keys, key(rest_name, GREY)] if len(rest) else keys


def _gain_matrix(axes: Axes, instance: SinrInstance, shown: Ints, name: str) -> list[Artist]:
    assert instance.gains is not None
    count = len(instance.gains)
    decibels = 10 * np.log10(np.where(instance.gains > 0, instance.gains, np.nan))
    scale = captions.colour_scale(decibels, "cividis", from_zero=False)
    grids.heat_map(axes, decibels, scale)
    axes.set_title("Measured gains (white: none)")
    captions.columns(axes, "to node", count)
    captions.rows(axes, "from node", count, instance.named)
    captions.colour_bar(axes, scale, "gain (dB)")
    width = np.clip((250 if len(shown) <= count else 100) / max(count, 1), 1.5, 9)
    rimmed = {"color": VERMILION, "edgecolors": "white", "linewidths": width / 8}
    dots(axes, instance.links[shown, ::-1].astype(np.float64), width**2, gid="links", **rimmed)
    return [key(name, VERMILION, "o")]


def _margins(
    axes: Axes, instance: SinrInstance, shown: Ints, margins: Floats, colours: Floats
) -> None:
    """One bar per link, widest margin first. An infinite one runs to the edge."""
    finite = margins[np.isfinite(margins)]
    low, high = finite.min(initial=0), finite.max(initial=1)
    low, high = low - 0.04 * (high - low), high + 0.04 * (high - low)
    order = np.argsort(-margins, kind="stable")
    stride = 1 + len(order) // 1000  # no more bars than the page can show
    ranks = np.arange(0, len(order), stride)
    lengths = np.clip(margins[order[ranks]], low, high)
    few = len(order) <= captions.READABLE
    style = {"facecolor": colours[order[ranks]], "antialiased": few, "gid": "margins"}
    grids.boxes(axes, lengths / 2, ranks, lengths, 0.75 if few else stride, **style)

    def name(rank: int) -> str:
        link = shown[order[rank]]
        ends = (captions.shortened(instance.label(node), 9) for node in instance.links[link])
        return "→".join(ends) if instance.labels or instance.nodes is None else str(link)

    captions.rows(axes, "link" if few else "links, by falling margin", len(order), name)
    unbounded = len(margins) - len(finite)
    axes.set(
        title="Margins" + (f" ({unbounded:,} infinite)" if unbounded else ""), xlim=(low, high)
    )
    axes.set_axisbelow(True)
    axes.grid(axis="x", alpha=0.25)
