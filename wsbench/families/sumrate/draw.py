"""A picture of the links, on the plane or as their gain matrix, beside their rates."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wsbench.core.arrays import Floats, floats
from wsbench.core.family import Schedule
from wsbench.drawing import captions, grids
from wsbench.drawing.figures import GREY, VERMILION
from wsbench.drawing.plane import INK, LINE_COLOURS, dots, key, lines, plane, thinning, write_names
from wsbench.drawing.rates import at_power, panels, rate_bars, sum_rate_words
from wsbench.families.sumrate.check import link_rates
from wsbench.families.sumrate.instance import SumrateInstance


def draw(figure: Figure, instance: SumrateInstance, schedule: Schedule | None) -> None:
    count = len(instance.weights)
    summary = captions.counted(count, "link")
    shares = np.ones(count) if schedule is None else floats(schedule["shares"])
    rates = link_rates(instance, shares)
    if schedule is not None:
        value = sum_rate_words(instance.weights, rates)
        summary = f"{np.count_nonzero(shares):,} of {summary} on, {value}"
    left, right = panels(figure, instance.name, summary)
    if instance.transmitters is None or instance.receivers is None:
        keys = _gain_matrix(left, instance, np.zeros(count) if schedule is None else shares)
    else:
        ends = np.stack([instance.transmitters[:, :2], instance.receivers[:, :2]], axis=1)
        keys = _links_on_plane(left, instance, ends, shares, rates)
    meaning = "with all links on" if schedule is None else "in the schedule"
    alone = np.log2(1 + instance.snr / instance.snr_gap)
    keys += rate_bars(
        right, rates, alone, shares > 0, lambda i: at_power(instance.label(i), shares[i]), meaning
    )
    captions.legend_below(figure, keys)


def _links_on_plane(
    axes: Axes, instance: SumrateInstance, ends: Floats, shares: Floats, rates: Floats
) -> list[Artist]:
    active = np.flatnonzero(shares)
    scale, thin = captions.colour_scale(rates, LINE_COLOURS), thinning(len(active))
    colours, silent = scale.to_rgba(rates[active]), ends[shares == 0]
    plane(axes, "Links", ends.reshape(-1, 2))
    lines(axes, silent, color=GREY, linewidth=1.2 * thinning(len(ends)), zorder=1, gid="off")
    lines(axes, ends[active], colors=colours, linewidth=2.4 * thin, gid="links")
    dots(axes, ends[active, 0], 30 * thin**1.5, color=colours)
    dots(axes, ends[active, 1], 20 * thin**1.5, color="white", edgecolors=colours, linewidths=thin)
    if len(active) <= captions.READABLE:
        write_names(axes, ends[:, 0], active, instance.label)
    captions.colour_bar(axes, scale, "rate (bit/s/Hz)")
    keys: list[Artist] = [key("transmitter", INK, "o")]
    keys.append(key("receiver", INK, "o", markerfacecolor="white", markersize=5))
    return [*keys, key("link that is off", GREY)] if len(silent) else keys


def _gain_matrix(axes: Axes, instance: SumrateInstance, shares: Floats) -> list[Artist]:
    count, active = len(shares), np.flatnonzero(shares).astype(np.float64)
    decibels = 10 * np.log10(np.where(instance.gains > 0, instance.gains, np.nan))
    scale = captions.colour_scale(decibels, "cividis", from_zero=False)
    grids.heat_map(axes, decibels, scale)
    axes.set_title("Gains (white: none)")
    captions.columns(axes, "to the receiver of link", count)
    captions.rows(axes, "from the transmitter of link", count, instance.named)
    captions.colour_bar(axes, scale, "gain (dB)")
    area = np.clip(250 / max(count, 1), 1.5, 9) ** 2
    dots(axes, np.column_stack([active, active]), area, color=VERMILION, gid="links")
    return [key("link that is on", VERMILION, "o")] if len(active) else []
