"""From measured values, in any unit, to linear gains."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from wsbench.core import limits
from wsbench.core.arrays import Flags, Floats
from wsbench.core.errors import InputError, quoted
from wsbench.core.schema import Decibels, Record, about
from wsbench.radio.channel import linear
from wsbench.readers.formats.wording import counted, listed
from wsbench.readers.gains.measurements import GainOptions, Measurements

NEEDS_UNIT = "give --unit dbm, db, linear (a power gain) or amplitude (the magnitude |h|)"
_MOST_DB = 900
_FEWEST_TO_TELL = 300  # values, to tell their distribution
_STRONG = 0.75  # a diagonal entry that beats this share of its row, on average, is a link's own


class Powers(Record, frozen=True):
    """What gains alone do not say. The settings of most importers of gains extend it."""

    power_dbm: Annotated[Decibels, about("the power of each transmitter")] = 0
    noise_dbm: Annotated[Decibels, about("the noise power")] = -95

    def in_words(self) -> str:
        return (
            f"transmitters at {self.power_dbm:g} dBm (--power-dbm), "
            f"noise of {self.noise_dbm:g} dBm (--noise-dbm)"
        )


def linear_gains(found: Measurements, power_dbm: float, remarks: list[str]) -> Floats:
    """[transmitter][receiver], with 0 for an unheard pair. The diagonal is kept only per link."""
    try:
        return _linear_gains(found, power_dbm, remarks)
    except InputError as error:
        if not found.taken:
            raise
        raise InputError(f"{error}. {found.taken}") from None


def _linear_gains(found: Measurements, power_dbm: float, remarks: list[str]) -> Floats:
    options = found.options
    if np.iscomplexobj(found.values):
        values, unit = squared_magnitudes(found.values, options, remarks), "linear"
    else:
        values, unit = found.values.copy(), _agreed_unit(found, power_dbm)
    named_loss = any(word in found.heading.name for word in ("loss", "attenuation"))
    is_loss = options.values == "loss" or (options.values is None and named_loss)
    if not options.per_link:
        _vouch_for_nodes(-values if is_loss else values, options.per_link is False, remarks)
        np.fill_diagonal(values, np.nan)
    if unit in ("db", "dbm"):
        gains = _from_decibels(values, found, is_loss, power_dbm if unit == "dbm" else 0.0)
    else:
        gains = _from_ratios(values, found, is_loss, unit)
    if not gains.any():
        raise InputError("no node hears another")
    remarks.append(_reading(values[gains > 0], unit, is_loss))
    if unit == "linear" and not (is_loss or np.iscomplexobj(found.values)):
        remarks.append("Linear values are power gains. For magnitudes |h|, give --unit amplitude.")
        remarks += amplitude_warning(values)
    gains = _both_ways(gains, options.symmetric, remarks)
    (_describe_links if options.per_link else _describe_nodes)(gains, found.labels, remarks)
    return gains


def amplitude_warning(values: Floats) -> list[str]:
    """Rayleigh amplitudes x of mean square 1 have E x = √π / 2 and E x⁴ = 2."""
    values = values[np.isfinite(values) & (values > 0)]
    if len(values) < _FEWEST_TO_TELL:
        return []
    squares = (values / values.max()) ** 2
    squares /= squares.mean()
    slack = 1 / np.sqrt(min(len(values), 10_000))
    if abs(np.sqrt(squares).mean() - np.sqrt(np.pi) / 2) > 0.6 * slack:
        return []
    warning = "Warning: the values are spread like Rayleigh amplitudes, and not like power gains."
    return [warning] if abs((squares**2).mean() - 2) < 7 * slack else []


def squared_magnitudes(values: NDArray[Any], options: GainOptions, remarks: list[str]) -> Floats:
    if options.unit in ("db", "dbm"):
        raise InputError("holds complex channel coefficients, so give --unit linear")
    remarks.append(
        "Took the complex values as channel coefficients: each gain is the squared magnitude."
    )
    with np.errstate(all="ignore"):
        return np.asarray(values.real**2 + values.imag**2)


def _agreed_unit(found: Measurements, power_dbm: float) -> str:
    unit, stated = found.options.unit, found.heading.unit
    if unit is None:
        raise InputError(NEEDS_UNIT)
    fitting = {
        "db": ("db", "dbm"),
        "dbm": ("dbm",) if power_dbm else ("db", "dbm"),
        "linear": ("linear", "amplitude"),
    }
    if unit not in fitting.get(stated, [unit]):
        raise InputError(f"{quoted(found.heading.text)} contradicts --unit {unit}")
    return unit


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


def _refuse(values: Floats, labels: tuple[str, ...], wrong: Flags, cause: str) -> None:
    if wrong.any():
        at = np.unravel_index(wrong.argmax(), wrong.shape)
        *layer, sender, receiver = map(int, at)
        place = f" in matrix {listed(layer)} (from 0)" if layer else ""
        pair = f"{labels[sender]} to {labels[receiver]}"
        raise InputError(f"the value {values[at]:g} from {pair}{place} {cause}")


def _from_ratios(values: Floats, found: Measurements, is_loss: bool, unit: str) -> Floats:
    cause = "is negative; if the values are decibels, give --unit db or dbm"
    _refuse(values, found.labels, values < 0, cause)
    with np.errstate(all="ignore"):
        ratios = values**2 if unit == "amplitude" else values
    tiny = (values > 0) & (ratios < 1e-90)
    _refuse(values, found.labels, is_loss & tiny, "is too small for a loss")
    _refuse(values, found.labels, ratios > limits.MAGNITUDE, "is too large")
    heard = ratios > 0
    gains = np.zeros(values.shape)
    gains[heard] = 1 / ratios[heard] if is_loss else ratios[heard]
    return gains


def _from_decibels(values: Floats, found: Measurements, is_loss: bool, sent_dbm: float) -> Floats:
    cause = "is out of range; if it means unheard, give --unheard"
    _refuse(values, found.labels, np.abs(values) > _MOST_DB, cause)
    decibels = -values if is_loss else values - sent_dbm
    if found.options.values is None:
        cause = "may mean unheard; give --unheard 0, or --values gain to keep it"
        _refuse(values, found.labels, (values == 0) & (decibels >= 0), cause)
        cause = (
            "is more than was sent; if it means unheard, give --unheard; "
            "else give --values loss or gain, or check --unit and --power-dbm"
        )
        _refuse(values, found.labels, decibels > 0, cause)
    heard = ~np.isnan(values)
    distinct, where = np.unique(np.minimum(decibels[heard], _MOST_DB), return_inverse=True)
    gains = np.zeros(values.shape)
    gains[heard] = np.array([linear(value) for value in distinct.tolist()])[where]
    return gains


def _reading(values: Floats, unit: str, is_loss: bool) -> str:
    kind = "losses" if is_loss else "received powers" if unit == "dbm" else "gains"
    span = f"{values.min():g} to {values.max():g}"
    return f"Took the values, {span} {unit.replace('db', 'dB')}, as {kind}."


def _both_ways(gains: Floats, symmetric: bool, remarks: list[str]) -> Floats:
    heard = (gains > 0) & ~np.eye(gains.shape[-1], dtype=np.bool_)
    heard_back = heard.swapaxes(-1, -2)
    if symmetric:
        mirrored = counted(int((heard_back & ~heard).sum()), "pair")
        remarks.append(f"Gave {mirrored} the value of the way back (--symmetric).")
        return np.where(gains > 0, gains, gains.swapaxes(-1, -2))
    if not (heard & heard_back).any() and (heard.any(axis=-2) & heard.any(axis=-1)).any():
        remarks.append(
            "Warning: no pair is heard both ways, as in a triangular matrix. If each value "
            "holds for both, give --symmetric, or half of the interference is lost."
        )
    return gains


def _describe_nodes(gains: Floats, labels: tuple[str, ...], remarks: list[str]) -> None:
    count, heard = len(labels), np.count_nonzero(gains)
    remarks.append(
        f"{count:,} nodes read; {heard:,} of their {count * (count - 1):,} ordered pairs are heard"
        "; any other has gain 0."
    )


def _describe_links(gains: Floats, labels: tuple[str, ...], remarks: list[str]) -> None:
    has_own = gains.diagonal(axis1=-2, axis2=-1).reshape(-1, len(labels)).any(axis=0)
    if not has_own.any():
        raise InputError(
            "the diagonal has no gains, but with --per-link it holds each link's own; "
            "if the rows are nodes, leave out --per-link"
        )
    remarks.append(f"{counted(len(labels), 'link')} read; the diagonal holds each link's own gain.")
    if silent := [labels[at] for at in np.flatnonzero(~has_own)]:
        remarks.append(f"Warning: these links have no gain of their own: {listed(silent)}.")
