"""A picture of each link's band, on the plane or in a grid, beside the rates."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wsbench.core.arrays import Floats
from wsbench.core.family import Schedule
from wsbench.drawing import captions, grids
from wsbench.drawing.figures import GREY, PALETTE, VERMILION
from wsbench.drawing.plane import INK, dots, key, lines, plane, thinning, write_names
from wsbench.drawing.rates import at_power, panels, rate_bars, sum_rate_words
from wsbench.families.subband.check import link_rates, to_array
from wsbench.families.subband.instance import SubbandInstance


def draw(figure: Figure, instance: SubbandInstance, schedule: Schedule | None) -> None:
    links, bands = instance.allowed.shape
    summary = f"{captions.counted(links, 'link')} on {captions.counted(bands, 'band')}"
    plan = np.zeros((links, bands)) if schedule is None else to_array(instance, schedule)
    rates, shares = link_rates(instance, plan), plan.max(axis=1)
    if schedule is not None:
        summary += f", {sum_rate_words(instance.weights, rates)}"
    left, right = panels(figure, instance.name, summary)
    if instance.transmitters is None or instance.receivers is None or bands > len(PALETTE):
        keys = _band_grid(left, instance, plan)
    else:
        ends = np.stack([instance.transmitters[:, :2], instance.receivers[:, :2]], axis=1)
        keys = _links_on_plane(left, instance, ends, plan)
    alone = np.log2(1 + (instance.snr * instance.allowed.T).max(axis=0) / instance.snr_gap)
    bars = rate_bars(
        right,
        rates,
        alone,
        (shares > 0) | (schedule is None),
        lambda link: at_power(instance.label(link), shares[link] or 1),
        "in the schedule",
    )
    captions.legend_below(figure, keys + bars[: 1 if schedule is None else 2])


def _links_on_plane(
    axes: Axes, instance: SubbandInstance, ends: Floats, plan: Floats
) -> list[Artist]:
    thin, used = thinning(len(ends)), np.flatnonzero(plan.any(axis=0))
    colours = [PALETTE[row.argmax()] if row.any() else GREY for row in plan]
    plane(axes, "Links", ends.reshape(-1, 2))
    lines(axes, ends, colors=colours, linewidth=2.4 * thin, gid="links")
    dots(axes, ends[:, 0], 30 * thin**1.5, color=colours)
    dots(axes, ends[:, 1], 20 * thin**1.5, color="white", edgecolors=colours, linewidths=thin)
    if len(ends) <= captions.READABLE:
        write_names(axes, ends[:, 0], np.arange(len(ends)), instance.label)
    keys: list[Artist] = [key("transmitter", INK, "o")]
    keys.append(key("receiver", INK, "o", markerfacecolor="white", markersize=5))
    keys += [key(f"band {band}", PALETTE[band]) for band in used]
    return [*keys, key("silent", GREY)] if len(used) and GREY in colours else keys


def _band_grid(axes: Axes, instance: SubbandInstance, plan: Floats) -> list[Artist]:
    is_usable = instance.allowed & (instance.snr.T > 0)
    decibels = 10 * np.log10(np.where(is_usable, instance.snr.T, np.nan))
    scale = captions.colour_scale(decibels, "cividis", from_zero=False)
    grids.heat_map(axes, decibels, scale)
    axes.set_title("SNR (white: the band cannot be used)")
    captions.columns(axes, "band", plan.shape[1])
    captions.rows(axes, "link", len(plan), instance.named)
    captions.colour_bar(axes, scale, "SNR (dB)")
    chosen = np.argwhere(plan)[:, ::-1].astype(np.float64)
    dots(axes, chosen, np.clip(250 / max(*plan.shape), 1.5, 9) ** 2, color=VERMILION, gid="links")
    return [key("the link's band", VERMILION, "o")] if len(chosen) else []
