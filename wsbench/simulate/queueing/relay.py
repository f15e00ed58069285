"""A relay tree as a network of queues, generated or read from a file."""

import math
from dataclasses import replace
from pathlib import Path

import msgspec
import numpy as np

from wsbench.core.arrays import TOLERANCE, Floats
from wsbench.core.errors import InputError, located
from wsbench.core.family import Schedule
from wsbench.core.schema import parse_settings
from wsbench.families.relay.generate import RelaySettings, Traffic, faded_rates, generate
from wsbench.families.relay.instance import RelayInstance
from wsbench.simulate.config import refuse_changes
from wsbench.simulate.queueing.model import Network
from wsbench.simulate.queueing.settings import RelaySimulation
from wsbench.simulate.queues import one_hop_routes, routes_down_the_tree

DEFAULT_SOLVERS = ("greedy", "weighted-degree")

# On the default network these reach from well inside what it can carry to well past it.
_USUAL_LOADS = {"link": (4.0, 8.0, 12.0), "forward": (1.0, 2.5, 4.0)}
_RADIO = ("path_loss_exponent", "edge_snr_db", "rate_levels", "rate_steps_db")
FROM_THE_FILE = tuple(name for name in RelaySettings.__struct_fields__ if name not in _RADIO)


def generated_network(settings: RelaySimulation) -> Network:
    tree = generate(settings, np.random.RandomState(settings.seed))
    return replace(_network(settings, tree), name="", usual_loads=_USUAL_LOADS[settings.traffic])


def given_network(settings: RelaySimulation, tree: RelayInstance, path: Path) -> Network:
    refuse_changes(settings, FROM_THE_FILE, f"the network comes from {path}")
    with located(path):
        if not tree.rates.size:
            raise InputError("has no links or no blocks")
        if settings.fading and not _can_fade(tree):
            raise InputError("fading needs the fields nodes, links and transmission_range")
        return _network(msgspec.structs.replace(settings, blocks=tree.rates.shape[1]), tree)


def defaults_of(tree: RelayInstance, path: Path) -> dict[str, object]:
    """Rates fade by the radio settings with which the file was generated or imported."""
    if not _can_fade(tree):
        return {"fading": False}
    made_with = (tree.origin or {}).get("parameters")
    recorded = made_with if isinstance(made_with, dict) else {}
    radio = {name: recorded[name] for name in _RADIO if name in recorded}
    with located(f"{path}: origin"):
        parse_settings(radio, Traffic)
    return radio


def _can_fade(tree: RelayInstance) -> bool:
    return all(part is not None for part in (tree.nodes, tree.links, tree.transmission_range))


def _network(settings: RelaySimulation, tree: RelayInstance) -> Network:
    routes, lengths = one_hop_routes(len(tree.queues)), None
    if settings.traffic == "forward":
        if tree.links is None:
            raise InputError("the field 'links' is missing, so packets cannot be forwarded")
        routes = routes_down_the_tree(tree.links)
    if settings.fading:
        assert tree.nodes is not None and tree.links is not None and tree.transmission_range
        spans = tree.nodes[tree.links[:, 0]] - tree.nodes[tree.links[:, 1]]
        lengths = np.linalg.norm(spans, axis=1) / tree.transmission_range

    def pose(name: str, queues: Floats, fading: np.random.RandomState) -> RelayInstance:
        rates = tree.rates if lengths is None else faded_rates(lengths, settings, fading)
        return replace(tree, name=name, queues=queues, rates=rates)

    return Network(tree.name, tree.family, routes, pose, _whole_packets)


def _whole_packets(instance: RelayInstance, schedule: Schedule) -> list[float]:
    return [
        float(math.floor(sum(rates[block] for block in blocks) * (1 + TOLERANCE)))
        for rates, blocks in zip(instance.rates.tolist(), schedule["blocks"], strict=True)
    ]
