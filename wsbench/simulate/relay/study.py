"""Each solver at each load, and the largest load at which its queues stay bounded."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from wsbench.core import limits as ceilings
from wsbench.core.arrays import TOLERANCE, Floats
from wsbench.families.relay.generate import faded_rates, generate
from wsbench.families.relay.instance import RelayInstance
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Limits
from wsbench.simulate.config import parse_solvers
from wsbench.simulate.crew import NO_LIMITS, Failure, Piece, Policy, Progress, ignore, play_pieces
from wsbench.simulate.estimates import Estimate, mean_of, ratio_of_sums
from wsbench.simulate.relay.queues import Queues, routes_down_the_tree
from wsbench.simulate.relay.settings import RelaySimulation

DEFAULT_SOLVERS = ("greedy", "weighted-degree")


@dataclass(frozen=True)
class Trace:
    """One run."""

    load: float
    arrived: int
    delivered: int
    left: int
    total_delay: int
    backlog: Floats  # the packets that each frame's solver sees


@dataclass(frozen=True)
class LoadResult:
    solver: str
    load: float
    arrived: int  # packets, like the next two, over all the runs
    delivered: int
    left: int
    throughput: Estimate  # packets delivered a frame
    backlog: Estimate
    delay: Estimate  # frames
    growth: float  # of the backlog over the second half, packets a frame
    bounded: bool
    backlog_by_frame: Floats


@dataclass(frozen=True)
class RelayStudy:
    settings: RelaySimulation
    results: dict[str, list[LoadResult]]  # for each solver, by rising load
    failures: list[Failure]


def simulate_relay(
    settings: RelaySimulation,
    solvers: Sequence[SolverSpec] = (),
    jobs: int = 1,
    progress: Progress = ignore,
    *,
    limits: Limits = NO_LIMITS,
    on_compile: Callable[[], None] = ignore,
) -> RelayStudy:
    """`progress` counts frames, up to `total_frames`."""
    solvers = solvers or parse_solvers(DEFAULT_SOLVERS, "relay")
    frames, runs = total_frames(settings, solvers), settings.runs
    ceilings.require_at_most(frames, ceilings.CELLS, "frames in all")
    ceilings.require_at_most(frames // settings.frames, ceilings.RUNS, "runs in all")
    batches = settings.frames * (settings.nodes - 1)
    ceilings.require_at_most(batches, ceilings.CELLS, "frames times links")
    network = generate(settings, np.random.RandomState(settings.seed))
    results: dict[str, list[LoadResult]] = {solver.text: [] for solver in solvers}
    failures: list[Failure] = []
    trials = list(product(solvers, settings.sweep))
    while trials:
        pieces = [
            Piece(solver, partial(play, settings, network, load, run, progress))
            for (solver, load), run in product(trials, range(runs))
        ]
        traces, failed = play_pieces(pieces, settings.seed, jobs, limits, on_compile)
        for name, own in traces.items():
            for first in range(0, len(own), runs):
                results[name].append(_summarise(settings, name, own[first : first + runs]))
            results[name].sort(key=lambda result: result.load)
        for failure in failed:
            del results[failure.solver]
        failures += failed
        trials = []
        for solver in solvers:
            tried = results.get(solver.text, [])
            if len(tried) < settings.most_loads and (load := _next_load(*bracket(tried))):
                trials.append((solver, load))
    return RelayStudy(settings, results, failures)


def _next_load(carried: float | None, too_much: float | None) -> float:
    """Twice the load until queues grow, and then halfway; 0 if there is nothing to go by."""
    return 2 * (carried or 0) if too_much is None else ((carried or 0) + too_much) / 2


def total_frames(settings: RelaySimulation, solvers: Sequence[SolverSpec] = ()) -> int:
    return len(solvers or DEFAULT_SOLVERS) * settings.most_loads * settings.runs * settings.frames


def bracket(sweep: Sequence[LoadResult]) -> tuple[float | None, float | None]:
    """Of rising loads: the last before queues first grow, and that first one."""
    carried = None
    for result in sweep:
        if not result.bounded:
            return carried, result.load
        carried = result.load
    return carried, None


def play(
    settings: RelaySimulation,
    network: RelayInstance,
    load: float,
    run: int,
    progress: Progress,
    policy: Policy,
) -> Trace:
    nodes, links = network.nodes, network.links
    assert nodes is not None
    assert links is not None
    lengths = np.linalg.norm(nodes[links[:, 0]] - nodes[links[:, 1]], axis=1)
    # Two streams, so that every load meets the same channels.
    fading, arrivals = (np.random.RandomState([settings.seed, run, stream]) for stream in (1, 2))
    forwarding = settings.traffic == "forward"
    queues = Queues(routes_down_the_tree(links) if forwarding else [[n] for n in range(len(links))])
    backlog = np.empty(settings.frames)
    for frame in range(settings.frames):
        queues.receive(frame, arrivals.poisson(load, len(links)).tolist())
        instance = replace(
            network,
            name=f"load {load:g}, run {run}, frame {frame}",
            queues=queues.lengths,
            rates=faded_rates(lengths / settings.transmission_range, settings, fading),
        )
        backlog[frame] = instance.queues.sum()
        granted = zip(instance.rates.tolist(), policy(instance)["blocks"], strict=True)
        queues.drain(frame, [_whole_packets(rates, blocks) for rates, blocks in granted])
        progress(1)
    left = int(queues.lengths.sum())
    return Trace(load, queues.arrived, queues.delivered, left, queues.total_delay, backlog)


def _whole_packets(rates: Sequence[float], blocks: Sequence[int]) -> int:
    return math.floor(sum(rates[block] for block in blocks) * (1 + TOLERANCE))


def _summarise(settings: RelaySimulation, solver: str, traces: Sequence[Trace]) -> LoadResult:
    load = traces[0].load
    delivered = np.array([trace.delivered for trace in traces], dtype=np.float64)
    delays = np.array([trace.total_delay for trace in traces], dtype=np.float64)
    backlog = np.mean([trace.backlog for trace in traces], axis=0)
    growth, beyond_noise = _trend(backlog[len(backlog) // 2 :])
    tolerated = settings.growth_tolerance * load * (settings.nodes - 1)
    return LoadResult(
        solver,
        load,
        arrived=sum(trace.arrived for trace in traces),
        delivered=sum(trace.delivered for trace in traces),
        left=sum(trace.left for trace in traces),
        throughput=mean_of(delivered / settings.frames),
        backlog=mean_of([float(trace.backlog.mean()) for trace in traces]),
        delay=ratio_of_sums(delays, delivered),
        growth=growth,
        bounded=growth <= tolerated or not beyond_noise,
        backlog_by_frame=backlog,
    )


def _trend(backlog: Floats) -> tuple[float, bool]:
    """The least-squares slope, and whether the line rises by more than the scatter about it."""
    frames = np.arange(len(backlog)) - (len(backlog) - 1) / 2
    slope = float((frames * backlog).sum() / (frames**2).sum())
    scatter = float(np.std(backlog - slope * frames))
    return slope, slope * len(backlog) > 3 * scatter
