"""Each solver on the same channels and arrivals: its throughput, fairness and delay."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.run.spec import SolverSpec
from wsbench.simulate.config import refuse_changes
from wsbench.simulate.estimates import Estimate, jain_index, mean_of, ratio_of_sums
from wsbench.simulate.loop import Trial, frames_in_all, play_trials
from wsbench.simulate.nr.channels import Channels
from wsbench.simulate.nr.model import NrMeasures, NrModel
from wsbench.simulate.nr.settings import NrSimulation
from wsbench.simulate.parallel import Execution, Failure

DEFAULT_SOLVERS = ("greedy", "wideband", "max-rate", "round-robin")


@dataclass(frozen=True)
class NrResult:
    solver: str
    figures: dict[str, Estimate]  # under their names in JSON
    throughputs: Floats  # Mbit/s at [run][user]


@dataclass(frozen=True)
class NrStudy:
    settings: NrSimulation
    channels: Channels
    results: list[NrResult]
    failures: list[Failure]


def total_slots(settings: NrSimulation, channels: Channels, solvers: Sequence[SolverSpec]) -> int:
    """This also refuses what cannot be simulated, before any work is done."""
    if settings.traffic == "full":
        refuse_changes(settings, ("load", "burst_bits"), "it needs --traffic bursty")
    else:
        limits.require_at_most(channels.slots * channels.users, limits.CELLS, "slots times users")
    return frames_in_all(len(solvers), channels.runs, channels.slots)


def simulate_nr(
    settings: NrSimulation, channels: Channels, solvers: Sequence[SolverSpec], execution: Execution
) -> NrStudy:
    trials = [Trial(solver, partial(NrModel, settings, channels)) for solver in solvers]
    measured, failures = play_trials(
        trials, channels.runs, channels.slots, settings.seed, execution
    )
    results = [summarise(settings, solver, runs) for solver, (runs,) in measured.items()]
    return NrStudy(settings, channels, results, failures)


def summarise(settings: NrSimulation, solver: str, runs: Sequence[NrMeasures]) -> NrResult:
    rates = np.array([run.throughputs for run in runs])
    users = rates.shape[1]
    counts = [(run.arrived, run.delivered, run.total_delay) for run in runs]
    arrived, delivered, delays = np.array(counts, dtype=np.float64).T
    figures = {
        "throughput": mean_of(rates.sum(axis=1)).within(0),
        "fifth_percentile": mean_of(np.percentile(rates, 5, axis=1)).within(0),
        "jain_index": mean_of([jain_index(own) for own in rates if own.any()]).within(1 / users, 1),
        # One user that receives nothing makes the sum minus infinity, which JSON cannot hold.
        "sum_log_rate": mean_of(np.log(rates).sum(axis=1)) if rates.all() else Estimate(None),
        "starved_users": mean_of((rates == 0).sum(axis=1)).within(0, users),
        "delay": ratio_of_sums(delays, delivered).within(1e3 * settings.slot_duration),
        "delivered_share": ratio_of_sums(delivered, arrived).within(0, 1),
    }
    if settings.deadline is not None:  # times differ from call to call, so only on request
        seconds = np.array([run.decision_seconds for run in runs])
        figures["in_time"] = mean_of((seconds <= settings.deadline).mean(axis=1)).within(0, 1)
        figures["decision_time"] = mean_of(1e3 * seconds.mean(axis=1)).within(0)
    return NrResult(solver, figures, rates)
