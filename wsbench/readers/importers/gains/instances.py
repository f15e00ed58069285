"""Links from measured signal strengths, for the families sinr and sumrate."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import msgspec
import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats, Ints
from wsbench.core.errors import InputError, located
from wsbench.core.instance import Instance
from wsbench.core.schema import Decibels, Record, about
from wsbench.families.sinr import instance as sinr
from wsbench.families.sinr.generate import linear
from wsbench.families.sumrate import instance as sumrate
from wsbench.readers.formats.arrays import read_variables
from wsbench.readers.formats.arrays.choosing import ArrayChoice
from wsbench.readers.formats.tables.reading import Dialect, read_table
from wsbench.readers.formats.text import read_unpacked
from wsbench.readers.formats.wording import counted, listed
from wsbench.readers.importers.gains.from_arrays import gains_in_arrays
from wsbench.readers.importers.gains.from_lists import names_both_ends
from wsbench.readers.importers.gains.from_tables import gains_in_table
from wsbench.readers.importers.gains.links import read_links
from wsbench.readers.importers.gains.measurements import GainLayout, Measurements
from wsbench.readers.importers.gains.scale import GainSettings, linear_gains
from wsbench.readers.importers.imported import TABLES, Imported, listing_formats


class SinrSettings(GainSettings, frozen=True):
    threshold_db: Annotated[Decibels, about("sinr: the SINR that a link needs")] = 10


class SumrateSettings(GainSettings, frozen=True):
    snr_gap_db: Annotated[Decibels, about("sumrate: the SNR gap Γ")] = 0
    power_control: bool = False


SETTINGS: dict[str, type[Record]] = {"sinr": SinrSettings, "sumrate": SumrateSettings}


def import_gains(
    path: Path,
    settings: SinrSettings | SumrateSettings,
    dialect: Dialect,
    layout: GainLayout,
    choice: ArrayChoice,
    links_path: Path | None = None,
) -> Imported:
    remarks: list[str] = []
    data = read_unpacked(path)
    if (arrays := read_variables(data)) is not None:
        readers = gains_in_arrays(arrays, choice, layout, remarks)
    else:
        with listing_formats(f"TOSSIM gain files, {TABLES}"):
            table = read_table(data, dialect, names_both_ends, remarks)
        readers = [partial(gains_in_table, table, dialect.header, layout)]

    def build(reader: Callable[[list[str]], Measurements], remarks: list[str]) -> Instance:
        found = reader(remarks)
        gains = linear_gains(found, settings, layout.per_link, remarks)
        if not layout.per_link:
            assert isinstance(settings, SinrSettings)
            links, weights = _links_of_nodes(gains, found.labels, links_path, dialect, remarks)
            return _sinr(gains, found.labels, links, weights, settings, remarks)
        _describe_links(gains, found.labels, remarks)
        if isinstance(settings, SumrateSettings):
            return _sumrate(gains, found, settings, remarks)
        return _sinr(*_as_nodes(gains, found.labels), found.weights, settings, remarks)

    parameters = msgspec.to_builtins(settings)
    if layout.per_link:
        parameters |= {"per_link": True, "transpose": layout.transpose}
    origin = {"importer": "gains", "parameters": parameters}
    return Imported([partial(build, reader) for reader in readers], origin, remarks)


def _links_of_nodes(
    gains: Floats, labels: tuple[str, ...], path: Path | None, dialect: Dialect, remarks: list[str]
) -> tuple[Ints, Floats | None]:
    count, heard = len(gains), np.count_nonzero(gains)
    remarks.append(
        f"{count:,} nodes read; {heard:,} of their {count * (count - 1):,} ordered pairs are heard"
        "; any other has gain 0."
    )
    if path is None:
        return _paired(gains, labels, remarks), None
    with located(path):
        own_dialect = Dialect(encoding=dialect.encoding, decimal=dialect.decimal)
        links, weights = read_links(read_unpacked(path), own_dialect, labels, remarks)
    remarks.append(f"Read {counted(len(links), 'link')} from {path}.")
    return links, weights


def _describe_links(gains: Floats, labels: tuple[str, ...], remarks: list[str]) -> None:
    if not gains.diagonal().any():
        raise InputError(
            "the diagonal has no gains, but with --per-link it holds each link's own; "
            "if the rows are nodes, leave out --per-link"
        )
    remarks.append(f"{counted(len(gains), 'link')} read; the diagonal holds each link's own gain.")
    if silent := [labels[at] for at in np.flatnonzero(gains.diagonal() == 0)]:
        remarks.append(f"Warning: these links have no gain of their own: {listed(silent)}.")


def _as_nodes(gains: Floats, labels: tuple[str, ...]) -> tuple[Floats, tuple[str, ...], Ints]:
    """The gains, labels and links when each link has two nodes; the transmitters come first."""
    count = len(gains)
    limits.require_at_most(4 * count**2, limits.CELLS, "pairs of nodes")
    between_nodes = np.zeros((2 * count, 2 * count))
    between_nodes[:count, count:] = gains
    names = tuple(f"{end} {label}" for end in ("tx", "rx") for label in labels)
    return between_nodes, names, np.arange(2 * count).reshape(2, count).T.copy()


def _assumptions(settings: GainSettings, weights: Floats | None) -> str:
    return (
        f"Assumed {'unit weights, ' * (weights is None)}transmitters at {settings.power_dbm:g} dBm "
        f"(--power-dbm), noise of {settings.noise_dbm:g} dBm (--noise-dbm)"
    )


def _sinr(
    gains: Floats,
    labels: tuple[str, ...],
    links: Ints,
    weights: Floats | None,
    settings: SinrSettings,
    remarks: list[str],
) -> Instance:
    threshold = f"a threshold of {settings.threshold_db:g} dB (--threshold-db)"
    remarks.append(f"{_assumptions(settings, weights)} and {threshold}.")
    instance = sinr.SinrInstance(
        links=links,
        weights=np.ones(len(links)) if weights is None else weights,
        threshold=linear(settings.threshold_db),
        noise=linear(settings.noise_dbm),
        gains=gains,
        listed_powers=np.full(len(links), linear(settings.power_dbm)),
        labels=labels,
    )
    sinr.validated(instance)
    failing = links[instance.allowances(0.0) < 0]
    if weak := [f"{labels[sender]} to {labels[receiver]}" for sender, receiver in failing]:
        remarks.append(f"Warning: these links are too weak to succeed even alone: {listed(weak)}.")
    return instance


def _sumrate(
    gains: Floats, found: Measurements, settings: SumrateSettings, remarks: list[str]
) -> Instance:
    remarks.append(
        f"{_assumptions(settings, found.weights)}, an SNR gap of {settings.snr_gap_db:g} dB "
        f"(--snr-gap-db) and {'' if settings.power_control else 'no '}power control "
        "(--power-control)."
    )
    instance = sumrate.SumrateInstance(
        gains=np.ascontiguousarray(gains),
        noise=linear(settings.noise_dbm),
        max_power=np.full(len(gains), linear(settings.power_dbm)),
        weights=np.ones(len(gains)) if found.weights is None else found.weights,
        snr_gap=linear(settings.snr_gap_db),
        power_control=settings.power_control,
        labels=found.labels,
    )
    return sumrate.validated(instance)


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
