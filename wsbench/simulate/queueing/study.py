"""Each solver at each load, and the largest load at which its queues stay stable."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.families import family_named
from wsbench.run.spec import SolverSpec, parse_solver
from wsbench.simulate.estimates import Estimate, mean_of, ratio_of_sums
from wsbench.simulate.loop import Trial, frames_in_all, play_trials
from wsbench.simulate.parallel import Execution, Failure, Piece, Scheduler, play_pieces
from wsbench.simulate.queueing.model import Network, QueueMeasures, QueueModel
from wsbench.simulate.queueing.settings import Sweep, most_loads

_LONG_QUEUE = 1e9  # packets: more than any link sends in a frame
_SHARES_TRIED = (0.4, 0.8, 1.2)  # of the load that one frame with long queues carries
_LINK_TOLERANCE = 10  # times the network's, since one link's queue is noisier than the sum


@dataclass(frozen=True)
class LoadResult:
    solver: str
    load: float
    arrived: int  # packets, like the next two, over all the runs
    delivered: int
    left: int
    throughput: Estimate  # packets delivered per frame
    backlog: Estimate
    delay: Estimate  # frames
    growth: float  # of the backlog over the second half, packets per frame
    bounded: bool
    backlog_by_frame: Floats


@dataclass(frozen=True)
class LoadStudy:
    network: Network
    first_loads: tuple[float, ...]  # that every solver is tried at
    results: dict[str, list[LoadResult]]  # for each solver, by rising load
    failures: list[Failure]


def total_frames(
    settings: Sweep, networks: Sequence[Network], solvers: Sequence[SolverSpec]
) -> int:
    """This also refuses what cannot be simulated, before any work is done."""
    for network in networks:
        batches = settings.frames * len(network.routes)
        limits.require_at_most(batches, limits.CELLS, "frames times links")
        for solver in solvers:
            if solver.kind == "builtin":
                solver.builtin(family_named(network.family))
    trials = len(networks) * len(solvers) * most_loads(settings)
    return frames_in_all(trials, settings.runs, settings.frames)


def sweep_loads(
    settings: Sweep, network: Network, solvers: Sequence[SolverSpec], execution: Execution
) -> LoadStudy:
    loads = settings.loads or network.usual_loads or _suitable_loads(network, execution)
    loads = tuple(sorted(set(loads)))
    results: dict[str, list[LoadResult]] = {solver.text: [] for solver in solvers}
    failures: list[Failure] = []
    wanted = [(solver, load) for solver in solvers for load in loads]
    while wanted:
        trials = [Trial(one, partial(QueueModel, settings, network, load)) for one, load in wanted]
        measured, failed = play_trials(
            trials, settings.runs, settings.frames, settings.seed, execution
        )
        for name, own in measured.items():
            results[name] += [_summarise(settings, network, name, runs) for runs in own]
            results[name].sort(key=lambda result: result.load)
        for failure in failed:
            del results[failure.solver]
        failures += failed
        wanted = []
        for solver in solvers:
            tried = results.get(solver.text, [])
            if len(tried) < most_loads(settings) and (load := _next_load(*bracket(tried))):
                wanted.append((solver, load))
    return LoadStudy(network, loads, results, failures)


def _suitable_loads(network: Network, execution: Execution) -> tuple[float, ...]:
    """Loads around that which `greedy` carries in one frame, when all queues are long."""

    def carried(scheduler: Scheduler) -> float:
        queues = np.full(len(network.routes), _LONG_QUEUE)
        instance = network.pose(network.name, queues, np.random.RandomState(0))
        rates = np.asarray(network.rates(instance, scheduler(instance).schedule))
        return float(np.minimum(rates, _LONG_QUEUE).sum()) / sum(map(len, network.routes))

    probe = Piece(parse_solver("greedy", family=network.family), carried)
    found, _ = play_pieces([probe], 0, Execution(on_compile=execution.on_compile))
    scale = found.get("greedy", [0.0])[0] or 1.0
    return tuple(float(f"{share * scale:.2g}") for share in _SHARES_TRIED)


def _next_load(carried: float | None, too_much: float | None) -> float:
    """Twice the load until queues grow, and then halfway; 0 if there is nothing to go by."""
    return 2 * (carried or 0) if too_much is None else ((carried or 0) + too_much) / 2


def bracket(sweep: Sequence[LoadResult]) -> tuple[float | None, float | None]:
    """Of rising loads: the last before queues first grow, and that first one."""
    carried = None
    for result in sweep:
        if not result.bounded:
            return carried, result.load
        carried = result.load
    return carried, None


def _summarise(
    settings: Sweep, network: Network, solver: str, runs: Sequence[QueueMeasures]
) -> LoadResult:
    load = runs[0].load
    delivered = np.array([run.delivered for run in runs], dtype=np.float64)
    delays = np.array([run.total_delay for run in runs], dtype=np.float64)
    backlog = np.mean([run.backlog for run in runs], axis=0)
    growth, beyond_noise = _trend(backlog[len(backlog) // 2 :])
    grows = beyond_noise and growth > settings.growth_tolerance * load * len(network.routes)
    if network.judges_each_link:
        # A queue at the very limit wanders by about the square root of what arrives.
        offered, longest = load * settings.frames, np.mean([run.left for run in runs], axis=0).max()
        tolerated = _LINK_TOLERANCE * settings.growth_tolerance * offered
        grows |= bool(longest > max(tolerated, 3 * math.sqrt(offered)))
    return LoadResult(
        solver,
        load,
        arrived=sum(run.arrived for run in runs),
        delivered=sum(run.delivered for run in runs),
        left=sum(int(run.left.sum()) for run in runs),
        throughput=mean_of(delivered / settings.frames).within(0),
        backlog=mean_of([float(run.backlog.mean()) for run in runs]).within(0),
        delay=ratio_of_sums(delays, delivered).within(1),
        growth=growth,
        bounded=not grows,
        backlog_by_frame=backlog,
    )


def _trend(backlog: Floats) -> tuple[float, bool]:
    """The least-squares slope, and whether the line rises by more than the scatter about it."""
    frames = np.arange(len(backlog)) - (len(backlog) - 1) / 2
    slope = float((frames * backlog).sum() / (frames**2).sum())
    scatter = float(np.std(backlog - slope * frames))
    return slope, slope * len(backlog) > 3 * scatter
