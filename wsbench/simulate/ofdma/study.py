"""Each solver under each rule for profits: what it delivers, and how fairly."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from wsbench.core import limits as ceilings
from wsbench.core.arrays import Floats, Ints
from wsbench.families.ofdma.generate import frame_rates, generate, place_users
from wsbench.families.ofdma.instance import OfdmaInstance
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Limits
from wsbench.simulate.config import parse_solvers
from wsbench.simulate.crew import NO_LIMITS, Failure, Piece, Policy, Progress, ignore, play_pieces
from wsbench.simulate.estimates import Estimate, mean_of
from wsbench.simulate.ofdma.settings import OfdmaSimulation, ProfitRule

DEFAULT_SOLVERS = ("set-allocation", "profit-greedy", "cheapest-first")


@dataclass(frozen=True)
class Trace:
    """One run. The arrays hold a figure for each frame, over all frames up to it."""

    served_share: float
    longest_starvation: int
    throughput: Floats
    jain_index: Floats  # NaN until someone is served


@dataclass(frozen=True)
class RuleResult:
    solver: str
    profits: ProfitRule
    throughput: Estimate  # the served users' demands, a frame
    served_share: Estimate
    longest_starvation: Estimate  # frames in a row in which one user was not served
    jain_index: Estimate  # of the users' throughputs
    throughput_by_frame: Floats
    jain_index_by_frame: Floats


@dataclass(frozen=True)
class OfdmaStudy:
    settings: OfdmaSimulation
    results: list[RuleResult]  # by solver, then rule
    failures: list[Failure]


def simulate_ofdma(
    settings: OfdmaSimulation,
    solvers: Sequence[SolverSpec] = (),
    jobs: int = 1,
    progress: Progress = ignore,
    *,
    limits: Limits = NO_LIMITS,
    on_compile: Callable[[], None] = ignore,
) -> OfdmaStudy:
    """`progress` counts frames, up to `total_frames`."""
    solvers = solvers or parse_solvers(DEFAULT_SOLVERS, "ofdma")
    frames, runs = total_frames(settings, solvers), settings.runs
    ceilings.require_at_most(frames, ceilings.CELLS, "frames in all")
    ceilings.require_at_most(frames // settings.frames, ceilings.RUNS, "runs in all")
    pieces = [
        Piece(solver, partial(play, settings, rule, run, progress))
        for solver, rule, run in product(solvers, settings.rules, range(runs))
    ]
    traces, failures = play_pieces(pieces, settings.seed, jobs, limits, on_compile)
    results = [
        _summarise(solver, rule, own[index * runs : (index + 1) * runs])
        for solver, own in traces.items()
        for index, rule in enumerate(settings.rules)
    ]
    return OfdmaStudy(settings, results, failures)


def total_frames(settings: OfdmaSimulation, solvers: Sequence[SolverSpec] = ()) -> int:
    return len(solvers or DEFAULT_SOLVERS) * len(settings.rules) * settings.runs * settings.frames


def play(
    settings: OfdmaSimulation, rule: ProfitRule, run: int, progress: Progress, policy: Policy
) -> Trace:
    random = np.random.RandomState([settings.seed, run])
    cell = generate(settings, random)
    # The generator places its users first, so the same seed finds them again.
    _, mean_snr_db = place_users(settings, np.random.RandomState([settings.seed, run]))
    frames_served, last_served = np.zeros(settings.users, np.int64), np.full(settings.users, -1)
    throughput, jain_index, longest = np.empty(settings.frames), np.empty(settings.frames), 0
    for frame in range(settings.frames):
        rates = frame_rates(settings, mean_snr_db, random)
        instance = replace(
            cell,
            name=f"{rule} profits, run {run}, frame {frame}",
            rates=rates,
            profits=_profits(rule, cell, rates, frames_served, frame),
        )
        served = [grant["user"] for grant in policy(instance)["grants"]]
        frames_served[served] += 1
        last_served[served] = frame
        longest = max(longest, frame - int(last_served.min()))
        delivered = frames_served * cell.demands
        throughput[frame], jain_index[frame] = delivered.sum() / (frame + 1), _jain(delivered)
        progress(1)
    return Trace(float(frames_served.mean()) / settings.frames, longest, throughput, jain_index)


def _profits(
    rule: ProfitRule, cell: OfdmaInstance, rates: Floats, frames_served: Ints, frame: int
) -> Floats:
    if rule == "fixed":
        return cell.profits
    if rule == "aged":
        return cell.profits / (1 + frames_served)
    # Everyone starts as if served in one earlier frame, so that no throughput is 0.
    throughput = cell.demands * (1 + frames_served) / (1 + frame)
    with np.errstate(over="ignore"):
        return np.asarray(
            np.minimum(rates.sum(axis=2).max(axis=1) / throughput, ceilings.MAGNITUDE)
        )


def _jain(amounts: Floats) -> float:
    if not amounts.any():
        return np.nan
    shares = amounts / amounts.max()
    return float(shares.sum() ** 2 / (len(shares) * (shares**2).sum()))


def _summarise(solver: str, rule: ProfitRule, traces: Sequence[Trace]) -> RuleResult:
    indices = [trace.jain_index[-1] for trace in traces if trace.served_share]
    return RuleResult(
        solver,
        rule,
        throughput=mean_of([trace.throughput[-1] for trace in traces]),
        served_share=mean_of([trace.served_share for trace in traces]),
        longest_starvation=mean_of([trace.longest_starvation for trace in traces]),
        jain_index=mean_of(indices),
        throughput_by_frame=np.mean([trace.throughput for trace in traces], axis=0),
        jain_index_by_frame=np.mean([trace.jain_index for trace in traces], axis=0),
    )
