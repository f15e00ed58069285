"""From measured values, in any unit, to linear gains."""

from typing import Annotated, Literal

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Flags, Floats
from wsbench.core.errors import InputError, quoted
from wsbench.core.schema import Decibels, Record, about
from wsbench.families.sinr.generate import linear
from wsbench.readers.formats.wording import counted
from wsbench.readers.importers.gains.measurements import Measurements

_MOST_DB = 900
_STRONG = 0.75  # a diagonal entry that beats this share of its row, on average, is a link's own


class GainSettings(Record, frozen=True):
    unit: Literal["dbm", "db", "linear"]
    power_dbm: Annotated[Decibels, about("the power of each transmitter")] = 0
    noise_dbm: Annotated[Decibels, about("the noise power")] = -95
    values: Annotated[
        Literal["gain", "loss"] | None,
        about("whether the values are gains or losses, if that cannot be detected"),
    ] = None
    symmetric: Annotated[bool, about("a pair with no value gets that of the way back")] = False


def linear_gains(
    found: Measurements, settings: GainSettings, per_link: bool | None, remarks: list[str]
) -> Floats:
    """[transmitter][receiver], with 0 for an unheard pair. The diagonal is kept only per link."""
    _require_same_unit(found, settings)
    named_loss = any(word in found.heading.name for word in ("loss", "attenuation"))
    is_loss = settings.values == "loss" or (settings.values is None and named_loss)
    values = found.values.copy()
    if not per_link:
        _vouch_for_nodes(-values if is_loss else values, per_link is False, remarks)
        np.fill_diagonal(values, np.nan)
    gains = _converted(values, found.labels, is_loss, settings, remarks)
    return _both_ways(gains, settings.symmetric, remarks)


def _require_same_unit(found: Measurements, settings: GainSettings) -> None:
    unit, stated = settings.unit, found.heading.unit
    if stated == "complex" and unit != "linear":
        raise InputError("holds complex channel coefficients, so give --unit linear")
    other_scale = stated in ("db", "dbm", "linear") and (stated == "linear") != (unit == "linear")
    if other_scale or (stated == "dbm" and unit == "db" and settings.power_dbm):
        raise InputError(f"{quoted(found.heading.text)} contradicts --unit {unit}")


def _vouch_for_nodes(strengths: Floats, stated: bool, remarks: list[str]) -> None:
    """Refuse to drop a diagonal that seems to hold each link's own gain."""
    own = strengths.diagonal()
    given = ~np.isnan(own)
    if not given.any():
        return
    rivals = (~np.isnan(strengths[given])).sum() - given.sum()
    beaten = (strengths[given] < own[given, None]).sum()
    varied = len(np.unique(own[given])) > 1
    if varied and not stated and beaten >= _STRONG * rivals:
        raise InputError(
            "the diagonal holds the strongest values, as in a matrix of links. If it holds each "
            "link's own gain, give --per-link; if the rows are nodes, give --per-node"
        )
    doubt = "" if stated else " If it holds each link's own gain, give --per-link."
    warning = "Warning: left" if varied and not stated else "Left"
    remarks.append(f"{warning} out the diagonal, where a node would hear itself.{doubt}")


def _converted(
    values: Floats,
    labels: tuple[str, ...],
    is_loss: bool,
    settings: GainSettings,
    remarks: list[str],
) -> Floats:
    def refuse(wrong: Flags, cause: str) -> None:
        if wrong.any():
            sender, receiver = divmod(int(wrong.argmax()), len(wrong))
            pair = f"{labels[sender]} to {labels[receiver]}"
            raise InputError(f"the value {values[sender, receiver]:g} from {pair} {cause}")

    unit, heard = settings.unit, ~np.isnan(values)
    if unit == "linear":
        refuse(values < 0, "is negative; if the values are decibels, give --unit db or dbm")
        refuse(is_loss & (values > 0) & (values < 1e-90), "is too small for a loss")
        refuse(values > limits.MAGNITUDE, "is too large")
        heard &= values > 0
        gains = np.divide(1, values, where=heard, out=values.copy()) if is_loss else values
    else:
        refuse(np.abs(values) > _MOST_DB, "is out of range; if it means unheard, give --unheard")
        decibels = -values if is_loss else values - settings.power_dbm * (unit == "dbm")
        if settings.values is None:
            cause = "may mean unheard; give --unheard 0, or --values gain to keep it"
            refuse((values == 0) & (decibels >= 0), cause)
            cause = (
                "is more than was sent; if it means unheard, give --unheard; "
                "else give --values loss or gain, or check --unit and --power-dbm"
            )
            refuse(decibels > 0, cause)
        distinct, where = np.unique(np.minimum(decibels[heard], _MOST_DB), return_inverse=True)
        gains = np.zeros(values.shape)
        gains[heard] = np.array([linear(value) for value in distinct.tolist()])[where]
    if not heard.any():
        raise InputError("no node hears another")
    kind = "losses" if is_loss else "received powers" if unit == "dbm" else "gains"
    span = f"{values[heard].min():g} to {values[heard].max():g}"
    remarks.append(f"Took the values, {span} {unit.replace('db', 'dB')}, as {kind}.")
    return np.where(heard, gains, 0.0)


def _both_ways(gains: Floats, symmetric: bool, remarks: list[str]) -> Floats:
    heard = gains > 0
    np.fill_diagonal(heard, False)
    if symmetric:
        mirrored = counted(int((heard.T & ~heard).sum()), "pair")
        remarks.append(f"Gave {mirrored} the value of the way back (--symmetric).")
        return np.where(gains > 0, gains, gains.T)
    if not (heard & heard.T).any() and (heard.any(axis=0) & heard.any(axis=1)).any():
        remarks.append(
            "Warning: no pair is heard both ways, as in a triangular matrix. If each value "
            "holds for both, give --symmetric, or half of the interference is lost."
        )
    return gains
