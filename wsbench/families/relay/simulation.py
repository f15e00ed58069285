"""A relay tree as a network of queues, generated or read from a file."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal

import msgspec
import numpy as np
from msgspec import Meta

from wsbench.core.arrays import TOLERANCE, Floats
from wsbench.core.errors import InputError, located
from wsbench.core.family import Schedule
from wsbench.core.instance import fingerprint
from wsbench.core.schema import Seed, about, parse_settings
from wsbench.families.relay.generate import RelaySettings, Traffic, faded_rates, generate
from wsbench.families.relay.instance import RelayInstance
from wsbench.simulation import queueing
from wsbench.simulation.definition import (
    Inputs,
    Scenario,
    Simulation,
    refuse_changes,
    require_family,
    settings_in_effect,
)
from wsbench.simulation.frames import Controls
from wsbench.simulation.queueing import Network, QueueScenario, queue_features
from wsbench.simulation.queueing_output import queue_figures, queue_output
from wsbench.simulation.queues import one_hop_routes, routes_down_the_tree

# On the default network these reach from well inside what it can carry to well past it.
_USUAL_LOADS = {"link": (4.0, 8.0, 12.0), "forward": (1.0, 2.5, 4.0)}
_RADIO = ("path_loss_exponent", "edge_snr_db", "rate_levels", "rate_steps_db")
_FROM_THE_FILE = tuple(name for name in RelaySettings.__struct_fields__ if name not in _RADIO)


class RelaySimulation(RelaySettings, frozen=True):
    mean_queue: Annotated[float, Meta(ge=0, le=0), about("queues start empty")] = 0
    traffic: Annotated[
        Literal["link", "forward"], about("packets arrive at each link, or at the base station")
    ] = "link"
    loads: queueing.Loads = None
    bisections: queueing.Bisections = None
    frames: queueing.Frames = 200
    runs: queueing.RunsAtALoad = 1
    seed: Annotated[Seed, about("of the network and of all draws")] = 0
    growth_tolerance: queueing.Tolerance = 0.01
    fading: Annotated[bool, about("draw new rates in each frame; false keeps the first")] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.nodes < 2:
            raise ValueError("nodes: a network needs the base station and one node more")
        queueing.require_frames(self.frames)


def _scenarios(given: Mapping[str, Any], inputs: Inputs) -> list[Scenario]:
    if not inputs.sources:
        settings = parse_settings(given, RelaySimulation)
        network = generated_network(settings)
        in_effect = settings_in_effect(settings, loads=settings.loads or network.usual_loads)
        return [QueueScenario(settings, network, in_effect)]
    scenarios: list[Scenario] = []
    for source in inputs.sources:
        require_family(source, "relay")
        tree, path = source.instance, source.place
        settings = parse_settings({**_defaults_of(tree, path), **given}, RelaySimulation)
        in_effect = settings_in_effect(settings, *_FROM_THE_FILE, instance=tree.name)
        scenarios.append(QueueScenario(settings, _given_network(settings, tree, path), in_effect))
        inputs.remarks.append(
            "Rates are drawn anew in each frame; --fading false keeps those of the file."
            if settings.fading
            else "The rates of the file hold in every frame."
        )
    return scenarios


def generated_network(settings: RelaySimulation) -> Network:
    tree = generate(settings, np.random.RandomState(settings.seed))
    return replace(_network(settings, tree), name="", usual_loads=_USUAL_LOADS[settings.traffic])


def _given_network(settings: RelaySimulation, tree: RelayInstance, path: str) -> Network:
    refuse_changes(settings, _FROM_THE_FILE, f"the network comes from {path}")
    with located(path):
        if not tree.rates.size:
            raise InputError("has no links or no blocks")
        if settings.fading and not _can_fade(tree):
            raise InputError("fading needs the fields nodes, links and transmission_range")
        return _network(msgspec.structs.replace(settings, blocks=tree.rates.shape[1]), tree)


def _defaults_of(tree: RelayInstance, path: str) -> dict[str, object]:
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

    def pose(queues: Floats, fading: np.random.RandomState) -> RelayInstance:
        rates = tree.rates if lengths is None else faded_rates(lengths, settings, fading)
        return replace(tree, queues=queues, rates=rates, estimate=None)

    controls = Controls(_observe, _prioritised, ("throughput", "backlog"))
    parts = routes, pose, _whole_packets, _saturated, controls
    return Network(tree.name, tree.family, fingerprint(tree), *parts, fades=settings.fading)


def _saturated(frame: RelayInstance, weights: Floats) -> tuple[RelayInstance, float]:
    """A queue is both a weight and a cap, so the queues are made too long to be emptied."""
    factor = float((frame.rates.sum(axis=1) / weights).max()) or 1.0
    return replace(frame, queues=weights * factor), factor


def _observe(frame: RelayInstance) -> Any:
    return queue_features(frame.queues, frame, frame.rates.mean(axis=1), frame.rates.max(axis=1))


def _prioritised(frame: RelayInstance, priorities: Floats) -> RelayInstance:
    """Scaling a link's queue and its rates alike changes its weight, and keeps its cap."""
    scales = np.sqrt(priorities / np.maximum(frame.queues, 1))
    return replace(frame, queues=frame.queues * scales, rates=frame.rates * scales[:, None])


def _whole_packets(instance: RelayInstance, schedule: Schedule) -> list[float]:
    return [
        float(math.floor(sum(rates[block] for block in blocks) * (1 + TOLERANCE)))
        for rates, blocks in zip(instance.rates.tolist(), schedule["blocks"], strict=True)
    ]


SIMULATION = Simulation(
    help="""Find the load that a relay tree can carry.

    In each frame packets arrive, the channels fade, and the scheduled links send. The tree is
    generated, or comes from the relay instances of the sources.

    \b
    Example:
      wsbench simulate relay --traffic forward --loads 2,2.5,3 --plot queues.png
      wsbench simulate relay deployment.json --optimum
    """,
    settings=RelaySimulation,
    default_solvers=("greedy", "weighted-degree"),
    scenarios=_scenarios,
    figures=queue_figures,
    output=partial(queue_output, schema=RelaySimulation),
    sections={"The traffic": queueing.LOAD_FLAGS, "The network": "*"},
    takes="optional files",
    without_flags=("mean_queue",),
)
