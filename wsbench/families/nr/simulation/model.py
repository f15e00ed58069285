"""One run of an NR cell."""

import math

import numpy as np

from wsbench.core.arrays import TOLERANCE, Floats, read_only
from wsbench.core.instance import fresh
from wsbench.core.measure import jain_index
from wsbench.families.nr.check import sent_bits
from wsbench.families.nr.instance import NrInstance
from wsbench.families.nr.simulation.channels import Channels
from wsbench.families.nr.simulation.settings import NrSimulation
from wsbench.radio.nr_tables import bits_per_block
from wsbench.simulation.frames import Decision, Tally, state_of
from wsbench.simulation.queues import Queues, one_hop_routes

_LEAST_AVERAGE = 1.0  # bits per slot, so that the weight of a user with no service stays finite


class NrModel:
    def __init__(self, settings: NrSimulation, channels: Channels, run: int) -> None:
        self.settings, self.channels, self.run = settings, channels, run
        self.cqi, self.bits = channels.cqi(run), bits_per_block(settings.cqi_table)
        self.arrivals = np.random.RandomState([settings.seed, run, 2])
        self.queues = Queues(one_hop_routes(channels.users), settings.burst_bits)
        # Everyone starts as if it had had an equal share of the blocks, at a middling level.
        share = np.median(self.bits) * channels.group_sizes.sum() / channels.users
        self.averages, self.sent = np.full(channels.users, share), np.zeros(channels.users)
        self.seconds: list[float] = []  # that each decision took
        self.no_waits = np.zeros(channels.users)

    def next_instance(self, frame: int) -> NrInstance:
        settings, backlogs, waits = self.settings, None, self.no_waits
        if settings.traffic == "bursty":
            bursts = settings.load * 1e6 * settings.slot_duration / settings.burst_bits
            self.queues.receive(frame, self.arrivals.poisson(bursts, len(self.sent)).tolist())
            backlogs, waits = self.queues.unsent, self.queues.waits(frame)
        self.instance = NrInstance(
            name=f"run {self.run}, slot {frame}",
            cqi=next(self.cqi),
            bits=self.bits,
            group_sizes=self.channels.group_sizes,
            weights=1 / np.maximum(self.averages, _LEAST_AVERAGE),
            backlogs=backlogs,
            max_users=settings.max_users,
            contiguous=settings.contiguous,
            state=state_of(frame, waits, self.sent),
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
        self.seconds.append(decision.seconds)

    @property
    def throughputs(self) -> Floats:
        """In Mbit/s, over the whole run."""
        return self.sent / (1e6 * self.settings.slot_duration * self.channels.slots)

    def reward_so_far(self, name: str) -> float:
        rates = self.throughputs
        return float(rates.sum()) if name == "throughput" else _geometric_mean(rates)

    def tally(self) -> Tally:
        settings, queues, rates = self.settings, self.queues, self.throughputs
        wanting, fair_shares = rates, rates
        if settings.traffic == "bursty":  # fairness is about the share of its traffic that each got
            offered = self.sent + queues.unsent
            wanting, fair_shares = rates[offered > 0], self.sent[offered > 0] / offered[offered > 0]
        delays = queues.delays_with_waiting(self.channels.slots)
        allowed = settings.delay_budget / settings.slot_duration * (1 + TOLERANCE)
        tally = {
            "users": rates.tolist(),
            "throughput": float(rates.sum()),
            "geometric_mean": _geometric_mean(wanting),
            "fifth_percentile": float(np.percentile(wanting, 5)) if len(wanting) else None,
            "jain_index": jain_index(fair_shares) if fair_shares.any() else None,
            # One user that receives nothing makes the sum minus infinity, which JSON cannot hold.
            "sum_log_rate": float(np.log(wanting).sum()) if wanting.all() else None,
            "starved_users": int((wanting == 0).sum()),
            "arrived": queues.arrived,
            "delivered": queues.delivered,
            "in_budget": sum(count for delay, count in queues.delays.items() if delay <= allowed),
            "delays": delays,
            "frame_length": 1e3 * settings.slot_duration,
            "total_delay": 1e3
            * settings.slot_duration
            * sum(slots * count for slots, count in delays),
        }
        if settings.deadline is not None:  # times differ from call to call, so only on request
            tally["seconds"] = self.seconds
            tally["in_time"] = float(np.mean(np.array(self.seconds) <= settings.deadline))
            tally["decision_time"] = 1e3 * float(np.mean(self.seconds))
        return tally


def _geometric_mean(rates: Floats) -> float:
    return math.exp(np.log(rates).sum() / len(rates)) if len(rates) and rates.all() else 0.0


def observe(slot: NrInstance) -> Floats:
    """Per user: its rate now over its average, that average, its backlog, its wait, its CQI."""
    assert slot.state
    rates = np.concatenate(([0.0], slot.bits)).take(slot.cqi).dot(slot.group_sizes)
    backlogs = np.zeros(len(rates)) if slot.backlogs is None else 1e-3 * slot.backlogs
    sizes = rates * slot.weights, 1e-3 / slot.weights, backlogs, slot.state["waits"]
    return np.concatenate((np.log1p(sizes).T, slot.cqi / len(slot.bits)), axis=1)


def prioritised(slot: NrInstance, priorities: Floats) -> NrInstance:
    changed: NrInstance = fresh(slot)
    vars(changed)["weights"] = read_only(priorities)  # quicker than `replace`, in a training loop
    return changed
