"""Links under physical interference between surveyed positions."""

import dataclasses
from typing import Annotated, Literal

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import TOLERANCE, Floats, Ints
from wsbench.core.errors import InputError
from wsbench.core.schema import about
from wsbench.families.sinr.generate import Radio, links_within, with_radios
from wsbench.families.sinr.instance import SinrInstance
from wsbench.readers.formats.wording import counted, listed
from wsbench.readers.importers.positions.nodes import Positions

_MOST_TIES = 6  # neighbours at one distance, as in a cubic or hexagonal lattice


class LinkSettings(Radio, frozen=True):
    power: Annotated[
        Literal["linear", "mean", "uniform"],
        about("the transmit power makes up for all, half (in dB) or none of the path loss"),
    ] = "uniform"
    all_pairs: Annotated[bool, about("link each node to every one in range")] = False


def sinr_links(
    positions: Positions, reach: float, settings: LinkSettings, remarks: list[str]
) -> SinrInstance:
    links = _links(positions, reach, settings.all_pairs, remarks)
    weights = np.ones(len(links))
    instance = with_radios(positions.points, links, weights, reach, settings.power, settings)
    remarks.append(
        f"Assumed unit weights, κ = {settings.path_loss_exponent:g} (--path-loss-exponent), "
        f"{settings.power} power (--power), a threshold of {settings.threshold_db:g} dB "
        f"(--threshold-db) and an SNR of {settings.snr_db:g} dB at full range (--snr-db)."
    )
    return dataclasses.replace(instance, labels=positions.labels)


def _links(positions: Positions, reach: float, all_pairs: bool, remarks: list[str]) -> Ints:
    points = positions.points
    if positions.links is not None and not all_pairs:
        remarks.append("Kept the file's links, whatever their length.")
        return positions.links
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
