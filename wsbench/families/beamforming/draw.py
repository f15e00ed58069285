"""A picture of how alike the users' channels are, beside their rates."""

import numpy as np
from matplotlib.figure import Figure

from wsbench.core.arrays import from_real_parts
from wsbench.core.family import Schedule
from wsbench.drawing import captions, grids
from wsbench.drawing.figures import VERMILION
from wsbench.drawing.plane import dots, key
from wsbench.drawing.rates import at_power, panels, rate_bars, sum_rate_words
from wsbench.families.beamforming.check import powers, user_rates
from wsbench.families.beamforming.instance import BeamformingInstance


def draw(figure: Figure, instance: BeamformingInstance, schedule: Schedule | None) -> None:
    users, antennas = instance.channels.shape
    summary = f"{captions.counted(users, 'user')}, {captions.counted(antennas, 'antenna')}"
    beams = np.zeros((users, antennas), np.complex128)
    if schedule is not None:
        beams = from_real_parts(np.array(schedule["beams"], np.float64))
    rates, shares = user_rates(instance, beams), powers(beams) / (instance.max_power or 1)
    served = np.flatnonzero(shares)
    if schedule is not None:
        summary += f", {len(served):,} served, {sum_rate_words(instance.weights, rates)}"
    left, right = panels(figure, instance.name, summary)
    norms = np.sqrt(np.where(instance.snr > 0, instance.snr, np.nan))
    scale = captions.colour_scale(np.ones(1), "cividis")
    grids.heat_map(left, np.abs(instance.cell.gram) / np.outer(norms, norms), scale)
    left.set_title("How alike two users' channels are")
    captions.columns(left, "user", users)
    captions.rows(left, "user", users, instance.named)
    captions.colour_bar(left, scale, "correlation (0: orthogonal, 1: parallel)")
    places = np.column_stack([served, served]).astype(np.float64)
    dots(left, places, np.clip(250 / users, 1.5, 9) ** 2, color=VERMILION, gid="users")
    bars = rate_bars(
        right,
        rates,
        np.log2(1 + instance.snr),
        (shares > 0) | (schedule is None),
        lambda user: at_power(instance.label(user), shares[user] or 1),
        "in the schedule",
        "user",
    )
    keys = bars[:1] if schedule is None else [key("served user", VERMILION, "o"), *bars]
    captions.legend_below(figure, keys)
