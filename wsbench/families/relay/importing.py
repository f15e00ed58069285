"""A relay tree over surveyed positions."""

import dataclasses
from typing import Annotated

import numpy as np

from wsbench.core import limits
from wsbench.core.errors import InputError, quoted
from wsbench.core.importer import Importer
from wsbench.core.schema import Amount, Seed, about
from wsbench.families.relay.generate import Traffic, breadth_first_parents, with_traffic
from wsbench.families.relay.instance import RelayInstance
from wsbench.readers.formats.wording import counted, listed
from wsbench.readers.positions.reading import Positions


class TreeSettings(Traffic, frozen=True):
    base_station: Annotated[
        str | None, about("the name of the node that is the base station. Default: the first node")
    ] = None
    interference_range: Annotated[
        Amount | None, about("how far a transmitter interferes, in metres. Default: twice --range")
    ] = None
    seed: Annotated[Seed, about("the random seed of the rates and queues")] = 0


def relay_tree(positions: Positions, settings: TreeSettings, remarks: list[str]) -> RelayInstance:
    points, labels, reach = positions.points, positions.labels, positions.required_reach()
    limits.require_at_most(len(points) - 1, limits.PAIRED_ITEMS, "relay links")
    root = _base_station(labels, settings.base_station, remarks)
    parents = breadth_first_parents(points, root, reach, len(points))
    children = np.flatnonzero(parents >= 0)
    if not len(children):
        others = np.delete(np.linalg.norm(points - points[root], axis=1), root)
        nearest = f"; the nearest is {others.min():,.1f} m away" if len(others) else ""
        raise InputError(
            f"no node is within --range {reach:g} of the base station {labels[root]}{nearest}"
        )
    joined = np.union1d(children, [root])
    if unreached := [labels[node] for node in np.setdiff1d(np.arange(len(points)), joined)]:
        remarks.append(
            f"Warning: left out {counted(len(unreached), 'node')} that no chain of {reach:g} m "
            f"hops reaches: {listed(unreached, 100)}."
        )
    interference = settings.interference_range
    if interference is None:
        interference = 2 * reach
        remarks.append(
            f"Assumed an interference range of {interference:g} m (--interference-range)."
        )
    remarks.append(
        f"Drew rates for {counted(settings.blocks, 'block')} (--blocks) and queues of mean "
        f"{settings.mean_queue:g} (--mean-queue) from seed {settings.seed} (--seed)."
    )
    remarks.append(f"The tree has {len(joined):,} nodes and {counted(len(children), 'link')}.")
    links = np.searchsorted(joined, np.column_stack([parents[children], children]))
    random = np.random.RandomState(settings.seed)
    instance = with_traffic(points[joined], links, reach, interference, settings, random)
    return dataclasses.replace(instance, labels=tuple(labels[node] for node in joined))


def _base_station(labels: tuple[str, ...], name: str | None, remarks: list[str]) -> int:
    if name is None:
        remarks.append(f"Assumed the first node, {labels[0]}, as base station (--base-station).")
        return 0
    if name in labels:
        return labels.index(name)
    alike = [node for node, label in enumerate(labels) if label.lower() == name.strip().lower()]
    if len(alike) != 1:
        raise InputError(
            f"--base-station: no node has the id {quoted(name)}; ids: {listed(labels)}"
        )
    return alike[0]


FROM_POSITIONS = Importer(TreeSettings, relay_tree)
