"""Links under physical interference, from surveyed positions or from measured gains."""

import dataclasses
from typing import Annotated, Literal

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import TOLERANCE, Floats, Ints
from wsbench.core.errors import InputError
from wsbench.core.importer import Importer
from wsbench.core.schema import Decibels, about
from wsbench.families.sinr.generate import Radio, links_within, with_radios
from wsbench.families.sinr.instance import SinrInstance, validated
from wsbench.radio.channel import linear
from wsbench.readers.formats.wording import counted, listed
from wsbench.readers.gains.links import read_links
from wsbench.readers.gains.measurements import Measurements
from wsbench.readers.gains.scale import Powers, linear_gains
from wsbench.readers.positions.reading import Positions

_MOST_TIES = 6  # neighbours at one distance, as in a cubic or hexagonal lattice


class LinkSettings(Radio, frozen=True):
    power: Annotated[
        Literal["linear", "mean", "uniform"],
        about("the transmit power makes up for all, half (in dB) or none of the path loss"),
    ] = "uniform"
    all_pairs: Annotated[
        bool, about("link each node to every node in range, not only to the nearest")
    ] = False


def sinr_links(positions: Positions, settings: LinkSettings, remarks: list[str]) -> SinrInstance:
    links = _links(positions, settings.all_pairs, remarks)
    reach = positions.reach or _longest(positions.points, links, remarks)
    weights = np.ones(len(links))
    instance = with_radios(positions.points, links, weights, reach, settings.power, settings)
    remarks.append(
        f"Assumed unit weights, κ = {settings.path_loss_exponent:g} (--path-loss-exponent), "
        f"{settings.power} power (--power), a threshold of {settings.threshold_db:g} dB "
        f"(--threshold-db) and an SNR of {settings.snr_db:g} dB at full range (--snr-db)."
    )
    return dataclasses.replace(instance, labels=positions.labels)


def _longest(points: Floats, links: Ints, remarks: list[str]) -> float:
    length = float(np.linalg.norm(points[links[:, 0]] - points[links[:, 1]], axis=1).max())
    if not length:
        raise InputError("each link has its transmitter and its receiver on one spot")
    remarks.append(f"Took the longest link, of {length:,.1f} m, as the full range (--range).")
    return length


def _links(positions: Positions, all_pairs: bool, remarks: list[str]) -> Ints:
    points = positions.points
    if positions.links is not None and not all_pairs:
        remarks.append("Kept the file's links, whatever their length.")
        return positions.links
    reach = positions.required_reach()
    links = (_all_pairs if all_pairs else _nearest)(points, reach * (1 + TOLERANCE))
    if not len(links):
        raise InputError(f"no two nodes on different spots are within --range {reach:g}")
    if sharing := len(points) - len(np.unique(points, axis=0)):
        remarks.append(
            f"Left out links of length 0: {counted(sharing, 'node')} on the spot of an earlier one."
        )
    if lonely := [positions.labels[at] for at in np.setdiff1d(np.arange(len(points)), links)]:
        remarks.append(
            f"Warning: no link for {counted(len(lonely), 'node')} with no other within "
            f"{reach:g} m: {listed(lonely, 100)}."
        )
    rule = "every other" if all_pairs else "its nearest (--all-pairs: to each)"
    remarks.append(f"Made {counted(len(links), 'link')}, from each node to {rule} in range.")
    return links


def _all_pairs(points: Floats, reach: float) -> Ints:
    from scipy.spatial import KDTree

    tree = KDTree(points)
    limits.require_at_most(tree.count_neighbors(tree, reach) - len(points), limits.ITEMS, "links")
    return links_within(points, reach)


def _nearest(points: Floats, reach: float) -> Ints:
    """From each node to the nearest one on another spot; of equals, the first in the file."""
    from scipy.spatial import KDTree

    spots, first_node, spot_of = np.unique(points, axis=0, return_index=True, return_inverse=True)
    distances, others = KDTree(spots).query(spots, k=1 + _MOST_TIES)
    distances[distances == 0] = np.inf
    least = distances.min(axis=1)
    nodes = np.append(first_node, len(points))[others]  # the tree pads with one index too many
    nearest = np.where(distances == least[:, None], nodes, len(points)).min(axis=1)
    links = np.column_stack([np.arange(len(points)), nearest[spot_of.ravel()]])
    return np.asarray(links[least[spot_of.ravel()] <= reach], dtype=np.int64)


class ThresholdSettings(Powers, frozen=True):
    threshold_db: Annotated[Decibels, about("the SINR that a link needs")] = 10


def measured_links(
    found: Measurements, settings: ThresholdSettings, remarks: list[str]
) -> SinrInstance:
    gains, labels = linear_gains(found, settings.power_dbm, remarks), found.labels
    weights = found.weights
    if found.options.per_link:
        gains, labels, links = _as_nodes(gains, labels)
    elif found.options.links:
        links, weights = read_links(found.options.links, found.options.dialect, labels, remarks)
    else:
        links = _paired(gains, labels, remarks)
    if weights is None:
        remarks.append("Assumed unit weights.")
    threshold = f"a threshold of {settings.threshold_db:g} dB (--threshold-db)"
    remarks.append(f"Assumed {settings.in_words()} and {threshold}.")
    instance = SinrInstance(
        links=links,
        weights=np.ones(len(links)) if weights is None else weights,
        threshold=linear(settings.threshold_db),
        noise=linear(settings.noise_dbm),
        gains=gains,
        listed_powers=np.full(len(links), linear(settings.power_dbm)),
        labels=labels,
    )
    validated(instance)
    failing = links[instance.allowances(0.0) < 0]
    if weak := [f"{labels[sender]} to {labels[receiver]}" for sender, receiver in failing]:
        remarks.append(f"Warning: these links are too weak to succeed even alone: {listed(weak)}.")
    return instance


def _as_nodes(gains: Floats, labels: tuple[str, ...]) -> tuple[Floats, tuple[str, ...], Ints]:
    """The gains, labels and links when each link has two nodes; the transmitters come first."""
    count = len(gains)
    limits.require_at_most(4 * count**2, limits.CELLS, "pairs of nodes")
    between_nodes = np.zeros((2 * count, 2 * count))
    between_nodes[:count, count:] = gains
    names = tuple(f"{end} {label}" for end in ("tx", "rx") for label in labels)
    return between_nodes, names, np.arange(2 * count).reshape(2, count).T.copy()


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


FROM_POSITIONS = Importer(LinkSettings, sinr_links)
FROM_GAINS = Importer(ThresholdSettings, measured_links, is_default=True)
