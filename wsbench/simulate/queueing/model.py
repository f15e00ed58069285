"""One run at one load: packets arrive, the solver sees the queues, and scheduled links send."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wsbench.core.arrays import Floats
from wsbench.core.family import Schedule
from wsbench.core.instance import Instance
from wsbench.simulate.parallel import Decision
from wsbench.simulate.queueing.settings import Sweep
from wsbench.simulate.queues import Queues


@dataclass(frozen=True)
class Network:
    """What differs between a relay tree and a set of single links."""

    name: str  # empty for a generated network
    family: str
    routes: Sequence[Sequence[int]]  # for each stream of packets, the links that it crosses
    pose: Callable[[str, Floats, np.random.RandomState], Instance]  # from name, queues, fading
    rates: Callable[[Any, Schedule], ArrayLike]  # the packets that each link can send
    usual_loads: tuple[float, ...] | None = None  # None: found by scheduling one frame
    # Whether one link's queue can show instability that the sum of all queues hides.
    judges_each_link: bool = False


@dataclass(frozen=True)
class QueueMeasures:
    load: float
    arrived: int
    delivered: int
    left: Floats  # packets at each link when the run ends
    total_delay: int
    backlog: Floats  # the packets that each frame's solver sees


class QueueModel:
    def __init__(self, settings: Sweep, network: Network, load: float, run: int) -> None:
        self.network, self.load = network, load
        self.label = ", ".join(filter(None, (network.name, f"load {load:g}", f"run {run}")))
        # Two streams, so that every load meets the same channels.
        self.fading = np.random.RandomState([settings.seed, run, 1])
        self.arrivals = np.random.RandomState([settings.seed, run, 2])
        self.queues = Queues(network.routes)
        self.backlog = np.empty(settings.frames)

    def next_instance(self, frame: int) -> Instance:
        packets = self.arrivals.poisson(self.load, len(self.network.routes))
        self.queues.receive(frame, packets.tolist())
        lengths = self.queues.lengths
        self.backlog[frame] = lengths.sum()
        self.instance = self.network.pose(f"{self.label}, frame {frame}", lengths, self.fading)
        return self.instance

    def update(self, frame: int, decision: Decision) -> None:
        self.queues.drain(frame, self.network.rates(self.instance, decision.schedule))

    def measures(self) -> QueueMeasures:
        queues = self.queues
        counts = queues.arrived, queues.delivered, queues.lengths, queues.total_delay
        return QueueMeasures(self.load, *counts, self.backlog)
