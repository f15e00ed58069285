"""The engine over a sweep of settings, and the paper's two figures of merit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

import msgspec
import numpy as np

from wsbench.core import limits as ceilings
from wsbench.families.admission.generate import primary_chances
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Limits
from wsbench.simulate.cognitive.play import COUNTS, Tally, play_compiled, play_with
from wsbench.simulate.cognitive.settings import CognitiveSettings
from wsbench.simulate.cognitive.state import ONE_BAND, SCENARIOS, Rules
from wsbench.simulate.cognitive.users import population
from wsbench.simulate.config import parse_solvers
from wsbench.simulate.estimates import Estimate, mean_of, ratio_of_sums
from wsbench.simulate.parallel import (
    NO_LIMITS,
    Execution,
    Failure,
    Piece,
    Progress,
    Scheduler,
    ignore,
    play_pieces,
)

DEFAULT_SOLVERS = ("greedy",)

_COMPILED_RUNS, _GENERAL_RUNS = 1000, 30
_ROUNDS_A_PIECE = 60_000  # of a compiled batch: some hundredths of a second


@dataclass(frozen=True)
class Case:
    """One setting of the sweep."""

    users: int
    mix: int  # an index into `CognitiveSettings.shares`
    emergency_share: float
    queueing: bool


@dataclass(frozen=True)
class Scenario:
    throughput: Estimate  # kbit/s
    throughput_gain: Estimate  # equation (3)
    blocking_reduction: Estimate  # equation (4)
    by_type: dict[str, dict[str, float]]  # for each of `COUNTS`, the mean users a run

    def users(self, count: str) -> float:
        return sum(counts[count] for counts in self.by_type.values())


@dataclass(frozen=True)
class CaseResult:
    solver: str
    case: Case
    reference: Scenario  # one band, with the same solver
    scenarios: dict[str, Scenario]  # no-pu, stationary and variable


@dataclass(frozen=True)
class CognitiveStudy:
    settings: CognitiveSettings  # with `runs` filled in
    results: list[CaseResult]  # by solver, then queueing, mix and users
    failures: list[Failure]


def simulate_cognitive(
    settings: CognitiveSettings,
    solvers: Sequence[SolverSpec] = (),
    jobs: int = 1,
    progress: Progress = ignore,
    *,
    limits: Limits = NO_LIMITS,
    on_compile: Callable[[], None] = ignore,
) -> CognitiveStudy:
    """`progress` counts runs, up to `total_runs`. With no solvers, the policy is `greedy`."""
    solvers = solvers or parse_solvers(DEFAULT_SOLVERS, "admission")
    ceilings.require_at_most(total_runs(settings, solvers), ceilings.RUNS, "runs in all")
    runs, cases = _runs_a_case(settings, solvers), cases_of(settings)

    def play(case: Case, compiled: bool, batch: range, scheduler: Scheduler) -> Tally:
        rules = rules_of(settings, case.queueing)
        crowd = population(settings, case.users, settings.shares[case.mix])
        if compiled:
            tally = play_compiled(rules, crowd, settings.seed, batch)
        else:
            tally = play_with(scheduler, rules, crowd, settings.seed, batch, _label(settings, case))
        progress(len(batch))
        return tally

    pieces = []
    for solver, case in product(solvers, cases):
        compiled = _is_compiled(settings, solver)
        size = max(1, _ROUNDS_A_PIECE // max(settings.seconds, case.users)) if compiled else 1
        for first in range(0, runs, size):
            batch = range(first, min(first + size, runs))
            pieces.append(Piece(solver, partial(play, case, compiled, batch)))
    execution = Execution(jobs, limits, progress, on_compile)
    tallies, failures = play_pieces(pieces, settings.seed, execution)
    results = [
        _summarise(settings, solver, case, tally)
        for solver, parts in tallies.items()
        for case, tally in zip(cases, _joined(parts, runs), strict=True)
    ]
    return CognitiveStudy(msgspec.structs.replace(settings, runs=runs), results, failures)


def total_runs(settings: CognitiveSettings, solvers: Sequence[SolverSpec] = ()) -> int:
    return _runs_a_case(settings, solvers) * len(cases_of(settings)) * max(len(solvers), 1)


def cases_of(settings: CognitiveSettings) -> list[Case]:
    urgent = [kind.service == "emergency" for kind in settings.types]
    emergency_shares = [float(np.dot(shares, urgent)) for shares in settings.shares]
    return [
        Case(users, mix, share, queueing)
        for queueing in {"off": [False], "on": [True], "both": [False, True]}[settings.queueing]
        for mix, share in enumerate(emergency_shares)
        for users in sorted(set(settings.users))
    ]


def rules_of(settings: CognitiveSettings, queueing: bool) -> Rules:
    chances = primary_chances(settings.primary_load, settings.band_slots)
    return Rules(settings.seconds, queueing, settings.primary_period, chances)


def _is_compiled(settings: CognitiveSettings, solver: SolverSpec) -> bool:
    return settings.compiled and solver.kind == "builtin" and solver.name == "greedy"


def _runs_a_case(settings: CognitiveSettings, solvers: Sequence[SolverSpec]) -> int:
    compiled = settings.compiled and all(_is_compiled(settings, solver) for solver in solvers)
    return settings.runs or (_COMPILED_RUNS if compiled else _GENERAL_RUNS)


def _label(settings: CognitiveSettings, case: Case) -> str:
    mix = f", mix {case.mix}" if settings.mixes else ""
    return f"{case.users} users{mix}{', queueing' if case.queueing else ''}"


def _joined(parts: Sequence[Tally], runs: int) -> list[Tally]:
    """One tally for each `runs` runs in a row."""
    whole, group, held = [], [], 0
    for part in parts:
        group.append(part)
        held += len(part.kbit)
        if held == runs:
            kbit, blocked, counts = zip(*group, strict=True)
            whole.append(Tally(np.concatenate(kbit), np.concatenate(blocked), np.sum(counts, 0)))
            group, held = [], 0
    return whole


def _summarise(settings: CognitiveSettings, solver: str, case: Case, tally: Tally) -> CaseResult:
    kbit, blocked = tally.kbit.T, tally.blocked.T
    means = (tally.counts / len(tally.kbit)).tolist()
    scenarios = {
        name: Scenario(
            mean_of(kbit[index] / settings.seconds).within(0),
            ratio_of_sums(kbit[index] - kbit[ONE_BAND], kbit[ONE_BAND]).within(-1),
            ratio_of_sums(blocked[ONE_BAND], blocked[index]).within(0),
            {
                kind.name: dict(zip(COUNTS, counts, strict=True))
                for kind, counts in zip(settings.types, means[index], strict=True)
            },
        )
        for index, name in enumerate(SCENARIOS)
    }
    return CaseResult(solver, case, scenarios.pop(SCENARIOS[ONE_BAND]), scenarios)
