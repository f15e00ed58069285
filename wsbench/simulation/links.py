"""Max-weight scheduling, for any family with `link_rates`: each weight is a queue."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError
from wsbench.core.instance import Instance, fingerprint
from wsbench.core.schema import Record, Seed, about, parse_settings
from wsbench.simulation import queueing
from wsbench.simulation.definition import Inputs, Scenario, Simulation, Source, settings_in_effect
from wsbench.simulation.frames import Controls
from wsbench.simulation.queueing import Network, QueueScenario, queue_features
from wsbench.simulation.queueing_output import queue_figures, queue_output
from wsbench.simulation.queues import one_hop_routes


class LinksSimulation(Record, frozen=True):
    loads: queueing.Loads = None
    bisections: queueing.Bisections = None
    frames: queueing.Frames = 5000
    runs: queueing.RunsAtALoad = 1
    seed: Annotated[Seed, about("of all draws")] = 0
    growth_tolerance: queueing.Tolerance = 0.01

    def __post_init__(self) -> None:
        queueing.require_frames(self.frames)


def _scenarios(given: Mapping[str, Any], inputs: Inputs) -> list[Scenario]:
    settings = parse_settings(given, LinksSimulation)
    if not inputs.sources:
        raise InputError("links needs an instance, whose links get the queues")
    in_effect = settings_in_effect(settings)
    return [QueueScenario(settings, _network(source), in_effect) for source in inputs.sources]


def _network(source: Source) -> Network:
    instance, family = source.instance, source.family
    if family.link_rates is None:
        raise InputError(
            f"{source.place}: is of the family {family.name}; expected one of graph, sinr, sumrate "
            "or subband"
        )
    if not family.size(instance):
        raise InputError(f"{source.place}: has no {family.items}")

    def pose(queues: Floats, fading: object) -> Instance:
        estimate = instance.estimate and replace(instance.estimate, weights=queues)
        posed: Instance = replace(instance, weights=queues, estimate=estimate)
        return posed

    return Network(
        instance.name,
        family.name,
        fingerprint(instance),
        one_hop_routes(family.size(instance)),
        pose,
        family.link_rates,
        lambda posed, weights: (replace(posed, weights=weights, estimate=None), 1.0),
        Controls(_observe, _prioritised, ("throughput", "backlog")),
        judges_each_link=True,
    )


def _observe(instance: Any) -> Any:
    return queue_features(instance.weights, instance)


def _prioritised(instance: Any, priorities: Floats) -> Any:
    return replace(instance, weights=priorities * (instance.weights > 0))


SIMULATION = Simulation(
    help="""Find the load that max-weight scheduling can carry.

    Each source holds graph, sinr, sumrate or subband instances. Packets arrive on each link, and
    its weight is the length of its queue. A scheduled link sends one packet, or its rate.

    \b
    Example:
      wsbench simulate links network.json --solver greedy --solver exact --optimum
    """,
    settings=LinksSimulation,
    default_solvers=("greedy",),
    scenarios=_scenarios,
    figures=queue_figures,
    output=partial(queue_output, schema=LinksSimulation),
    sections={"The traffic": f"{queueing.LOAD_FLAGS} *"},
    takes="files",
)
