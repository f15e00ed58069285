"""Links on sub-bands, from measured gains."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray

from wsbench.core.errors import InputError, quoted
from wsbench.core.importer import Importer
from wsbench.core.schema import Decibels, about
from wsbench.families.subband.generate import PowerLevels
from wsbench.families.subband.instance import SubbandInstance, require_size, validated
from wsbench.radio.channel import linear
from wsbench.readers.gains.channel_array import ChannelArray
from wsbench.readers.gains.measurements import orientation
from wsbench.readers.gains.scale import Powers

# The meanings of the axes that we read, by the axis of the set and that of the bands.
_LAYOUTS = {
    (None, "first"): ("band", "link", "link"),
    (None, "last"): ("link", "link", "band"),
    ("first", "first"): ("instance", "band", "link", "link"),
    ("first", "last"): ("instance", "link", "link", "band"),
    ("last", "first"): ("band", "link", "link", "instance"),
    ("last", "last"): ("link", "link", "band", "instance"),
}


class BandSettings(Powers, frozen=True):
    snr_gap_db: Annotated[Decibels, about("the SNR gap Γ")] = 0
    power_levels: PowerLevels = (1,)
    band_axis: Annotated[
        Literal["first", "last"] | None,
        about("whether the bands come before or after the two axes of links"),
    ] = None


def _split(
    found: ChannelArray, settings: BandSettings, remarks: list[str]
) -> Sequence[NDArray[Any]]:
    """Each instance's values, as [band][link][link]."""
    values = found.values[None] if found.values.ndim == 2 else found.values
    axes = _meanings(found, values.shape, settings.band_axis)
    remarks.append(f"Took the axes of {quoted(found.name)} as {_shown(axes, values.shape)}.")
    remarks.append(orientation(not found.options.transpose))
    leading = [axes.index(name) for name in ("instance", "band") if name in axes]
    values = np.moveaxis(values, leading, range(len(leading)))
    return list(values) if "instance" in axes else [values]


def _meanings(
    found: ChannelArray, shape: tuple[int, ...], band_axis: str | None
) -> tuple[str, ...]:
    stack_axis = found.options.arrays.stack_axis
    fitting = {
        (stack, band): axes
        for (stack, band), axes in _LAYOUTS.items()
        if len(axes) == len(shape)
        and shape[axes.index("link")] == shape[axes.index("link") + 1]
        and stack_axis in (None, stack)
        and band_axis in (None, band)
    }
    has_shape = f"{quoted(found.name)} has shape {found.values.shape}"
    if not fitting:
        raise InputError(
            f"{has_shape}; expected [band][link][link] or [link][link][band], and for a set one "
            "more axis, first or last (--stack-axis, --band-axis)"
        )
    if len(fitting) > 1 and max(shape) > 1:
        readings = [
            f"{_shown(axes, shape)} ({f'--stack-axis {stack} ' if stack else ''}--band-axis {band})"
            for (stack, band), axes in fitting.items()
        ]
        raise InputError(f"{has_shape}, which can be read in several ways: {'; '.join(readings)}")
    return next(iter(fitting.values()))


def _shown(axes: tuple[str, ...], shape: tuple[int, ...]) -> str:
    return "".join(f"[{name}: {size}]" for name, size in zip(axes, shape, strict=True))


def _build(found: ChannelArray, settings: BandSettings, remarks: list[str]) -> SubbandInstance:
    bands, links, _ = found.values.shape
    require_size(links, bands)
    gains, weights = found.gains(settings.power_dbm, remarks), found.weights(links)
    if weights is None:
        remarks.append("Assumed unit weights.")
    levels = ",".join(f"{level:g}" for level in settings.power_levels)
    remarks.append(
        f"Assumed {settings.in_words()} in each band, an SNR gap of {settings.snr_gap_db:g} dB "
        f"(--snr-gap-db) and the shares {levels} of the full power (--power-levels)."
    )
    instance = SubbandInstance(
        gains=gains,
        noise=linear(settings.noise_dbm),
        max_power=np.full(links, linear(settings.power_dbm)),
        weights=np.ones(links) if weights is None else weights,
        power_levels=np.tile(np.array(settings.power_levels, np.float64), (links, 1)),
        allowed=np.ones((links, bands), np.bool_),
        snr_gap=linear(settings.snr_gap_db),
    )
    return validated(instance)


FROM_GAINS = Importer(BandSettings, _build, split=_split)
