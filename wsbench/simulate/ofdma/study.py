"""Each solver under each rule for profits: what it delivers, and how fairly."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError
from wsbench.families.ofdma.generate import OfdmaSettings
from wsbench.families.ofdma.instance import OfdmaInstance
from wsbench.run.spec import SolverSpec
from wsbench.simulate.config import load_of_family, refuse_changes
from wsbench.simulate.estimates import Estimate, mean_of
from wsbench.simulate.loop import Trial, frames_in_all, play_trials
from wsbench.simulate.ofdma.model import OfdmaMeasures, OfdmaModel
from wsbench.simulate.ofdma.settings import OfdmaSimulation, ProfitRule
from wsbench.simulate.parallel import Execution, Failure

DEFAULT_SOLVERS = ("set-allocation", "profit-greedy", "cheapest-first")


@dataclass(frozen=True)
class RuleResult:
    solver: str
    profits: ProfitRule
    throughput: Estimate  # the served users' demands, per frame
    served_share: Estimate
    longest_starvation: Estimate  # frames in a row in which one user was not served
    jain_index: Estimate  # of the users' throughputs
    throughput_by_frame: Floats
    jain_index_by_frame: Floats


@dataclass(frozen=True)
class OfdmaStudy:
    settings: OfdmaSimulation
    given: OfdmaInstance | None  # None: each run generates its cell
    results: list[RuleResult]  # by solver, then rule
    failures: list[Failure]


def given_cell(path: Path, settings: OfdmaSimulation) -> OfdmaInstance:
    cell = load_of_family(path, OfdmaInstance)
    if not len(cell.demands):
        raise InputError(f"{path}: has no users")
    refuse_changes(settings, OfdmaSettings.__struct_fields__, f"the cell comes from {path}")
    return cell


def total_frames(settings: OfdmaSimulation, solvers: Sequence[SolverSpec]) -> int:
    return frames_in_all(len(solvers) * len(settings.rules), settings.runs, settings.frames)


def simulate_ofdma(
    settings: OfdmaSimulation,
    given: OfdmaInstance | None,
    solvers: Sequence[SolverSpec],
    execution: Execution,
) -> OfdmaStudy:
    trials = [
        Trial(solver, partial(OfdmaModel, settings, given, rule))
        for solver in solvers
        for rule in settings.rules
    ]
    measured, failures = play_trials(
        trials, settings.runs, settings.frames, settings.seed, execution
    )
    users = len(given.demands) if given else settings.users
    results = [
        _summarise(solver, rule, runs, users)
        for solver, own in measured.items()
        for rule, runs in zip(settings.rules, own, strict=True)
    ]
    return OfdmaStudy(settings, given, results, failures)


def _summarise(
    solver: str, rule: ProfitRule, runs: Sequence[OfdmaMeasures], users: int
) -> RuleResult:
    indices = [run.jain_index[-1] for run in runs if run.served_share]
    frames = len(runs[0].throughput)
    return RuleResult(
        solver,
        rule,
        throughput=mean_of([run.throughput[-1] for run in runs]).within(0),
        served_share=mean_of([run.served_share for run in runs]).within(0, 1),
        longest_starvation=mean_of([run.longest_starvation for run in runs]).within(0, frames),
        jain_index=mean_of(indices).within(1 / users, 1),
        throughput_by_frame=np.mean([run.throughput for run in runs], axis=0),
        jain_index_by_frame=np.mean([run.jain_index for run in runs], axis=0),
    )
