"""One run of an NR cell."""

from dataclasses import dataclass

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.families.nr.check import sent_bits
from wsbench.families.nr.instance import NrInstance
from wsbench.radio.nr_tables import bits_per_block
from wsbench.simulate.nr.channels import Channels
from wsbench.simulate.nr.settings import NrSimulation
from wsbench.simulate.parallel import Decision
from wsbench.simulate.queues import Queues, one_hop_routes

_LEAST_AVERAGE = 1.0  # bits per slot, so that the weight of a user with no service stays finite


@dataclass(frozen=True)
class NrMeasures:
    throughputs: Floats  # Mbit/s of each user
    arrived: int  # bursts, like the next
    delivered: int
    total_delay: float  # ms, of the delivered bursts
    decision_seconds: Floats  # of each slot


class NrModel:
    def __init__(self, settings: NrSimulation, channels: Channels, run: int) -> None:
        self.settings, self.channels, self.run = settings, channels, run
        self.cqi, self.bits = channels.cqi(run), bits_per_block(settings.cqi_table)
        self.arrivals = np.random.RandomState([settings.seed, run, 2])
        self.queues = Queues(one_hop_routes(channels.users), settings.burst_bits)
        # Everyone starts as if it had had an equal share of the blocks, at a middling level.
        share = np.median(self.bits) * channels.group_sizes.sum() / channels.users
        self.averages, self.sent = np.full(channels.users, share), np.zeros(channels.users)
        self.seconds = np.empty(channels.slots)

    def next_instance(self, frame: int) -> NrInstance:
        settings, backlogs = self.settings, None
        if settings.traffic == "bursty":
            bursts = settings.load * 1e6 * settings.slot_duration / settings.burst_bits
            self.queues.receive(frame, self.arrivals.poisson(bursts, len(self.sent)).tolist())
            backlogs = self.queues.unsent
        self.instance = NrInstance(
            name=f"run {self.run}, slot {frame}",
            cqi=next(self.cqi),
            bits=self.bits,
            group_sizes=self.channels.group_sizes,
            weights=1 / np.maximum(self.averages, _LEAST_AVERAGE),
            backlogs=backlogs,
            max_users=settings.max_users,
            contiguous=settings.contiguous,
        )
        return self.instance

    def update(self, frame: int, decision: Decision) -> None:
        sent = np.zeros(len(self.sent))
        for grant in decision.schedule["grants"]:
            sent[grant["user"]] = sent_bits(self.instance, grant["user"], grant["groups"])
        if self.instance.backlogs is not None:
            self.queues.drain(frame, sent)
        self.sent += sent
        self.averages += (sent - self.averages) / self.settings.window
        self.seconds[frame] = decision.seconds

    def measures(self) -> NrMeasures:
        queues, duration = self.queues, self.settings.slot_duration
        throughputs = self.sent / (1e6 * duration * self.channels.slots)
        delay = 1e3 * duration * queues.total_delay
        return NrMeasures(throughputs, queues.arrived, queues.delivered, delay, self.seconds)
