"""Links under physical interference, from measured signal strengths."""

from pathlib import Path
from typing import Annotated, Literal

import msgspec
import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.core.errors import InputError, located, quoted
from wsbench.core.schema import Decibels, Record, about
from wsbench.families.sinr.generate import linear
from wsbench.families.sinr.instance import SinrInstance, validated
from wsbench.readers.formats.tables.reading import Dialect
from wsbench.readers.formats.text import read_bytes
from wsbench.readers.formats.wording import counted, listed
from wsbench.readers.importers.gains.links import read_links
from wsbench.readers.importers.gains.measurements import GainLayout, Measurements, read_measurements
from wsbench.readers.importers.imported import Imported, imported

_MOST_DB = 900


class GainSettings(Record, frozen=True):
    unit: Literal["dbm", "db", "linear"]
    power_dbm: Annotated[Decibels, about("what each sender sends")] = 0
    noise_dbm: Annotated[Decibels, about("noise power")] = -95
    threshold_db: Annotated[Decibels, about("the SINR that a link needs")] = 10
    values: Annotated[
        Literal["gain", "loss"] | None, about("what the values are, where they leave doubt")
    ] = None
    symmetric: Annotated[bool, about("a pair with no value gets that of the way back")] = False


def import_gains(
    path: Path,
    settings: GainSettings,
    dialect: Dialect,
    layout: GainLayout,
    links_path: Path | None = None,
) -> Imported[SinrInstance]:
    remarks: list[str] = []
    with located(path):
        found = read_measurements(read_bytes(path), dialect, layout, remarks)
        gains = _both_ways(_gains(found, settings, remarks), settings.symmetric, remarks)
    count, heard = len(gains), np.count_nonzero(gains)
    remarks.append(
        f"{count:,} nodes read; {heard:,} of their {count * (count - 1):,} ordered pairs are heard"
        "; any other has gain 0."
    )
    if links_path is None:
        links, weights = _paired(gains, found.labels, remarks), None
    else:
        with located(links_path):
            own_dialect = Dialect(encoding=dialect.encoding, decimal=dialect.decimal)
            links, weights = read_links(read_bytes(links_path), own_dialect, found.labels, remarks)
        remarks.append(f"Read {counted(len(links), 'link')} from {links_path}.")
    remarks.append(
        f"Assumed {'unit weights, ' * (weights is None)}senders at {settings.power_dbm:g} dBm "
        f"(--power-dbm), noise of {settings.noise_dbm:g} dBm (--noise-dbm) and a threshold of "
        f"{settings.threshold_db:g} dB (--threshold-db)."
    )
    instance = SinrInstance(
        links=links,
        weights=np.ones(len(links)) if weights is None else weights,
        threshold=linear(settings.threshold_db),
        noise=linear(settings.noise_dbm),
        gains=gains,
        listed_powers=np.full(len(links), linear(settings.power_dbm)),
        labels=found.labels,
    )
    with located(path):
        validated(instance)
    if weak := [_pair(found.labels, *link) for link in links[instance.allowances(0.0) < 0]]:
        remarks.append(f"Warning: these links are too weak to succeed even alone: {listed(weak)}.")
    origin = {"importer": "gains", "parameters": msgspec.to_builtins(settings)}
    return imported(instance, path, origin, remarks)


def _pair(labels: tuple[str, ...], sender: int, receiver: int) -> str:
    return f"{labels[sender]} to {labels[receiver]}"


def _gains(found: Measurements, settings: GainSettings, remarks: list[str]) -> Floats:
    def refuse(wrong: Flags, cause: str) -> None:
        if wrong.any():
            sender, receiver = divmod(int(wrong.argmax()), len(wrong))
            pair = _pair(found.labels, sender, receiver)
            raise InputError(f"the value {found.values[sender, receiver]:g} from {pair} {cause}")

    values, unit, stated = found.values, settings.unit, found.heading.unit
    heard = ~np.isnan(values)
    other_scale = stated in ("db", "dbm", "linear") and (stated == "linear") != (unit == "linear")
    if other_scale or (stated == "dbm" and unit == "db" and settings.power_dbm):
        raise InputError(f"the heading {quoted(found.heading.text)} contradicts --unit {unit}")
    named_loss = any(word in found.heading.name for word in ("loss", "attenuation"))
    is_loss = settings.values == "loss" or (settings.values is None and named_loss)
    if unit == "linear":
        refuse(values < 0, "is negative; if the values are decibels, give --unit db or dbm")
        refuse(is_loss & (values > 0) & (values < 1e-90), "is too small for a loss")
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
    if symmetric:
        mirrored = counted(int((heard.T & ~heard).sum()), "pair")
        remarks.append(f"Gave {mirrored} the value of the way back (--symmetric).")
        return np.where(heard, gains, gains.T)
    if not (heard & heard.T).any() and (heard.any(axis=0) & heard.any(axis=1)).any():
        remarks.append(
            "Warning: no pair is heard both ways, as in a triangular matrix. If each value "
            "holds for both, give --symmetric, or half of the interference is lost."
        )
    return gains


def _paired(gains: Floats, labels: tuple[str, ...], remarks: list[str]) -> Ints:
    """Links between free nodes, by falling gain."""
    heard = np.flatnonzero(gains)
    free, links = [True] * len(gains), []
    for slot in heard[np.argsort(-gains.flat[heard], kind="stable")].tolist():
        sender, receiver = divmod(slot, len(gains))
        if free[sender] and free[receiver]:
            free[sender] = free[receiver] = False
            links.append((sender, receiver))
    remarks.append(f"Made {counted(len(links), 'link')}, pairing nodes by falling gain (--links).")
    if unpaired := [label for label, is_free in zip(labels, free, strict=True) if is_free]:
        remarks.append(f"Left without a link, as they hear no free node: {listed(unpaired)}.")
    return np.array(links, dtype=np.int64).reshape(-1, 2)
