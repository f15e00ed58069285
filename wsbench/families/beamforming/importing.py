"""A base station's users, from channel coefficients."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from wsbench.core import limits
from wsbench.core.arrays import from_real_parts
from wsbench.core.errors import InputError, quoted
from wsbench.core.importer import Importer
from wsbench.core.schema import about
from wsbench.families.beamforming.instance import BeamformingInstance, require_size, validated
from wsbench.radio.channel import linear, to_db
from wsbench.readers.formats.arrays.choosing import refuse_entries
from wsbench.readers.gains.channel_array import ChannelArray
from wsbench.readers.gains.scale import Powers

_UNLIKELY_SNR = 1e8


class ChannelSettings(Powers, frozen=True):
    conjugate: Annotated[bool, about("the file holds hᴴ, so that the users receive H v")] = False


def _split(
    found: ChannelArray, settings: ChannelSettings, remarks: list[str]
) -> Sequence[NDArray[Any]]:
    """Each instance's coefficients, as [user][antenna]."""
    values, name, options = _coefficients(found, remarks), quoted(found.name), found.options
    while values.ndim > 3 and 1 in values.shape:  # such as a user's one antenna
        values = values.squeeze(values.ndim - 1 - values.shape[::-1].index(1))
    if values.ndim > 3:
        raise InputError(
            f"{name} has shape {found.values.shape}; expected [user][antenna], and for a set one "
            "more axis, first or last"
        )
    if values.ndim == 3:
        axis = options.arrays.stack_axis or _longest_end(name, values.shape)
        remarks.append(
            f"Took the {axis} index of {name} as the number of the matrix (--stack-axis)."
        )
        values = values if axis == "first" else np.moveaxis(values, 2, 0)
    else:
        values = np.atleast_2d(values)[None]
    values = values.swapaxes(1, 2) if options.transpose else values
    users, antennas = ("columns", "rows") if options.transpose else ("rows", "columns")
    remarks.append(
        f"Took the {users} as {values.shape[1]} users and the {antennas} as {values.shape[2]} "
        "antennas; --transpose turns this."
    )
    remarks.append(
        "Took each user's values as hᴴ, so it receives their plain product with a beam."
        if settings.conjugate
        else "Took each user's values as h, so it receives hᴴ v from a beam v. If the file holds "
        "hᴴ, as when your code computes H @ v, give --conjugate. The optimum is the same either "
        "way, but beams that you computed yourself are not."
    )
    return list(values.conj() if settings.conjugate else values)


def _coefficients(found: ChannelArray, remarks: list[str]) -> NDArray[Any]:
    values, options = found.values, found.options
    if options.unit in ("db", "dbm") or options.values == "loss" or options.symmetric:
        raise InputError(
            "beamforming needs channel coefficients with their phases, and not decibels or losses; "
            "leave out --unit, --values and --symmetric"
        )
    values = np.where(np.isin(values, options.unheard_numbers), 0, values)
    refuse_entries(
        values, found.name, ~(np.abs(values) <= limits.MAGNITUDE), "is not a coefficient"
    )
    if np.iscomplexobj(values):
        return values
    if values.ndim > 2 and values.shape[-1] == 2:
        remarks.append("Took the last axis as the real and imaginary parts.")
        return from_real_parts(values)
    remarks.append("Warning: the values are real. Took them as coefficients, not as power gains.")
    return values.astype(np.complex128)


def _longest_end(name: str, shape: tuple[int, ...]) -> str:
    first, middle, last = shape
    if first > 2 * max(middle, last) or first == 1:
        return "first"
    if last > 2 * max(first, middle) and last > 256:  # else it may be a large antenna array
        return "last"
    raise InputError(
        f"{name} has shape {shape}, so its first or its last index may number the matrices; "
        "give --stack-axis first or --stack-axis last"
    )


def _build(
    found: ChannelArray, settings: ChannelSettings, remarks: list[str]
) -> BeamformingInstance:
    users, antennas = found.values.shape
    require_size(users, antennas)
    if (weights := found.weights(users)) is None:
        remarks.append("Assumed unit weights.")
    remarks.append(
        f"Assumed a total power of {settings.power_dbm:g} dBm (--power-dbm) and noise of "
        f"{settings.noise_dbm:g} dBm (--noise-dbm)."
    )
    instance = BeamformingInstance(
        channels=found.values,
        noise=linear(settings.noise_dbm),
        max_power=linear(settings.power_dbm),
        weights=np.ones(users) if weights is None else weights,
    )
    if np.median(validated(instance).snr) > _UNLIKELY_SNR:
        remarks.append(
            f"Warning: the SNR is over {to_db(_UNLIKELY_SNR):g} dB. For channels of variance 1, "
            "give --noise-dbm 0, and the SNR as --power-dbm."
        )
    return instance


FROM_GAINS = Importer(ChannelSettings, _build, split=_split)
