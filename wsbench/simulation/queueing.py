"""A network of queues at one load: packets arrive, the solver sees the queues, and links send."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, Protocol

import numpy as np
from msgspec import Meta
from numpy.typing import ArrayLike, NDArray

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.family import Schedule
from wsbench.core.instance import Instance
from wsbench.core.schema import Fraction, about
from wsbench.simulation import optimum
from wsbench.simulation.definition import Case, Rounds, Runs, Scenario, Trial
from wsbench.simulation.frames import Controls, Decision, Piece, Play, Scheduler, Tally, state_of
from wsbench.simulation.queues import Queues

_USUAL_LOADS, _USUAL_BISECTIONS = 3, 4  # if the user gives no loads
_LONG_QUEUE = 1e9  # packets: more than any link sends in a frame
_SHARES_TRIED = (0.4, 0.8, 1.2)  # of the load that one frame with long queues carries
_LINK_TOLERANCE = 10  # times the network's, since one link's queue is noisier than the sum
_PATIENCE, _PATIENCE_WITH_FADING = 8.0, 60.0  # seconds for the capacity load, unless given more

_Load = Annotated[float, Meta(ge=0, le=1e6)]
Loads = Annotated[
    Annotated[tuple[_Load, ...], Meta(min_length=1, max_length=1000)] | None,
    about("mean packets per frame for each link; by default three that suit the network"),
]
Bisections = Annotated[
    Annotated[int, Meta(ge=0, le=20)] | None,
    about("further loads, which close in on each solver's limit; by default none after --loads"),
]
Frames = Annotated[Rounds, about("frames in each run")]
RunsAtALoad = Annotated[Runs, about("runs at each load, all on one network")]
Tolerance = Annotated[
    Fraction, about("queues count as stable while they keep at most this share of the traffic")
]
LOAD_FLAGS = "loads bisections traffic growth-tolerance"


class LoadSettings(Protocol):
    @property
    def loads(self) -> tuple[float, ...] | None: ...
    @property
    def bisections(self) -> int | None: ...
    @property
    def frames(self) -> int: ...
    @property
    def runs(self) -> int: ...
    @property
    def seed(self) -> int: ...
    @property
    def growth_tolerance(self) -> float: ...


def require_frames(frames: int) -> None:
    if frames < 10:
        raise ValueError("frames: at least 10 are needed to tell whether queues grow")


@dataclass(frozen=True)
class Network:
    """What differs between a relay tree and a set of single links."""

    name: str  # empty for a generated network
    family: str
    content: str
    routes: Sequence[Sequence[int]]  # for each stream of packets, the links that it crosses
    pose: Callable[[Floats, np.random.RandomState], Instance]  # from the queues and the fading
    rates: Callable[[Any, Schedule], ArrayLike]  # the packets that each link can send
    saturated: Callable[[Any, Floats], tuple[Instance, float]]  # see `optimum.Frame`
    controls: Controls
    fades: bool = False
    usual_loads: tuple[float, ...] | None = None  # None: found by scheduling one frame
    # Whether one link's queue can show instability that the sum of all queues hides.
    judges_each_link: bool = False


class QueueModel:
    def __init__(self, settings: LoadSettings, network: Network, load: float, run: int) -> None:
        self.network, self.load, self.frames = network, load, settings.frames
        self.label = ", ".join(filter(None, (network.name, f"load {load:g}", f"run {run}")))
        # Two streams, so that every load meets the same channels.
        self.fading = np.random.RandomState([settings.seed, run, 1])
        self.arrivals = np.random.RandomState([settings.seed, run, 2])
        self.queues, self.served = Queues(network.routes), np.zeros(len(network.routes))
        self.backlog: list[float] = []  # the packets that each frame's solver sees

    def next_instance(self, frame: int) -> Instance:
        packets = self.arrivals.poisson(self.load, len(self.network.routes))
        self.queues.receive(frame, packets.tolist())
        lengths = self.queues.lengths
        self.backlog.append(float(lengths.sum()))
        state = state_of(frame, self.queues.waits(frame), self.served)
        posed = self.network.pose(lengths, self.fading)
        self.instance = replace(posed, name=f"{self.label}, frame {frame}", state=state)
        return self.instance

    def update(self, frame: int, decision: Decision) -> None:
        rates = np.asarray(self.network.rates(self.instance, decision.schedule), np.float64)
        self.served += np.minimum(rates, self.queues.unsent)
        self.queues.drain(frame, rates)

    def reward_so_far(self, name: str) -> float:
        total = self.queues.delivered if name == "throughput" else -sum(self.backlog)
        return total / self.frames

    def tally(self) -> Tally:
        queues = self.queues
        return {
            "throughput": queues.delivered / self.frames,
            "backlog": float(np.mean(self.backlog)),
            "arrived": queues.arrived,
            "delivered": queues.delivered,
            "total_delay": queues.total_delay,
            "delays": queues.delays_with_waiting(self.frames),
            "frame_length": 1,
            "left": queues.lengths.tolist(),
            "backlog_by_frame": self.backlog,
            "judges_each_link": self.network.judges_each_link,
        }


class QueueScenario(Scenario):
    def __init__(self, own: LoadSettings, network: Network, in_effect: dict[str, Any]) -> None:
        limits.require_at_most(own.frames * len(network.routes), limits.CELLS, "frames times links")
        self.own, self.network, self.settings = own, network, in_effect
        self.family, self.name, self.content = network.family, network.name, network.content
        self.seed, self.runs, self.frames = own.seed, own.runs, own.frames
        self.controls = network.controls

    def model(self, case: Case, run: int) -> QueueModel:
        return QueueModel(self.own, self.network, case["load"], run)

    def cases(self, play: Play) -> list[Case]:
        loads = self.own.loads or self.network.usual_loads
        if not loads:
            (found,) = play([Piece("", self.family, self.identity("loads"), self._carried, 0)])
            scale = (found or {}).get("load") or 1.0
            loads = tuple(float(f"{share * scale:.2g}") for share in _SHARES_TRIED)
        return [{"load": load} for load in sorted(set(loads))]

    def _carried(self, scheduler: Scheduler) -> Tally:
        """The load that `greedy` carries in one frame, when all queues are long."""
        queues = np.full(len(self.network.routes), _LONG_QUEUE)
        instance = self.network.pose(queues, np.random.RandomState(0))
        rates = np.asarray(self.network.rates(instance, scheduler(instance, "greedy").schedule))
        hops = sum(map(len, self.network.routes))
        return {"load": float(np.minimum(rates, _LONG_QUEUE).sum()) / hops}

    def most_cases(self) -> int:
        loads, bisections = self.own.loads, self.own.bisections
        first, further = (len(set(loads)), 0) if loads else (_USUAL_LOADS, _USUAL_BISECTIONS)
        return first + (further if bisections is None else bisections)

    def further_case(self, trials: Sequence[Trial]) -> Case | None:
        """Twice the load until queues grow, and then halfway."""
        carried, too_much = bracket(trials, self.own.growth_tolerance)
        load = 2 * (carried or 0) if too_much is None else ((carried or 0) + too_much) / 2
        return {"load": load} if load and len(trials) < self.most_cases() else None

    def optimum_pieces(self, seconds: float) -> list[Piece]:
        return [
            Piece("", self.family, self.identity("optimum", run, seconds), play, self.frames)
            for run in range(self.runs if self.network.fades else 1)
            for play in [partial(self._capacity_load, run, seconds)]
        ]

    def _capacity_load(self, run: int, seconds: float, scheduler: Scheduler) -> Tally:
        network, fading = self.network, np.random.RandomState([self.seed, run, 1])
        empty = np.zeros(len(network.routes))

        def rates(instance: Instance, schedule: Schedule) -> Floats:
            return np.asarray(network.rates(instance, schedule), np.float64)

        frames = [
            optimum.Frame(partial(network.saturated, network.pose(empty, fading)), rates)
            for _ in range(self.frames if network.fades else 1)
        ]
        demands = np.bincount(np.concatenate(network.routes)).astype(np.float64)
        patience = max(_PATIENCE_WITH_FADING if network.fades else _PATIENCE, 0.8 * seconds)
        return optimum.capacity_load(frames, demands, seconds, patience, scheduler)


def queue_features(queues: Floats, instance: Instance, *more: Floats) -> NDArray[Any]:
    """For `Controls.observe`."""
    assert instance.state
    columns = queues, instance.state["waits"], instance.state["averages"], *more
    return np.log1p(np.column_stack(columns))


def mean_backlog(trial: Trial) -> Floats:
    return np.asarray(np.mean([run["backlog_by_frame"] for run in trial.runs], axis=0))


def stability(trial: Trial, tolerance: float) -> tuple[float, bool]:
    """The backlog's growth over the second half of a run, and whether the queues are stable."""
    backlog, load = mean_backlog(trial), trial.case["load"]
    left = np.mean([run["left"] for run in trial.runs], axis=0)
    growth, beyond_noise = _trend(backlog[len(backlog) // 2 :])
    grows = beyond_noise and growth > tolerance * load * len(left)
    if trial.runs[0]["judges_each_link"]:
        # A queue at the very limit wanders by about the square root of what arrives.
        offered = load * len(backlog)
        grows |= bool(
            left.max() > max(_LINK_TOLERANCE * tolerance * offered, 3 * math.sqrt(offered))
        )
    return growth, not grows


def bracket(trials: Sequence[Trial], tolerance: float) -> tuple[float | None, float | None]:
    """Of one solver's loads: the last before queues first grow, and that first one."""
    carried = None
    for trial in sorted(trials, key=lambda trial: trial.case["load"]):
        if not stability(trial, tolerance)[1]:
            return carried, trial.case["load"]
        carried = trial.case["load"]
    return carried, None


def _trend(backlog: Floats) -> tuple[float, bool]:
    """The least-squares slope, and whether the line rises by more than the scatter about it."""
    frames = np.arange(len(backlog)) - (len(backlog) - 1) / 2
    slope = float((frames * backlog).sum() / (frames**2).sum())
    scatter = float(np.std(backlog - slope * frames))
    return slope, slope * len(backlog) > 3 * scatter
