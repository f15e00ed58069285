"""A campaign: which solvers meet which instances, under which limits."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Literal, NamedTuple

from wsbench.campaign.cases import Case
from wsbench.core import limits
from wsbench.core.errors import InputError, quoted, unknown
from wsbench.families import family_named
from wsbench.run.host.answers import Answers, Wanted
from wsbench.run.spec import SolverSpec, parse_solver
from wsbench.run.task import Limits

# named: asked for. denominator: `exact`, added for the ratios. bound: unlisted, a bound only.
Role = Literal["named", "denominator", "bound"]


class PlannedRun(NamedTuple):
    solver: SolverSpec
    seed: int
    role: Role
    limits: Limits


@dataclass(frozen=True)
class Campaign:
    cases: Sequence[Case]
    solvers: Sequence[SolverSpec] = ()  # none: each family's heuristics, `search` and `exact`
    limits: Limits = field(default_factory=Limits)
    seed: int = 0
    repeats: int = 1
    exact: bool = True
    against: str | None = None  # the solver that the others are tested against
    highlight: str | None = None  # the solver that stands out in a report's plots
    exact_seconds: float | None = None  # the time limit of `exact`, if it has one of its own
    watched: Sequence[Path] = ()  # files and folders on which users' solvers depend
    rerun: Sequence[str] = ()  # solvers whose stored runs are discarded
    proves_again: bool = False  # `exact` runs even where a record gives the optimum
    sources: Sequence[Path] = ()  # the files that it was read from

    def __post_init__(self) -> None:
        if self.seed + self.repeats > 2**32:
            raise InputError("the seed and the repeats reach past the largest seed, 2^32 - 1")
        limits.require_at_most(len(self.cases) * self.repeats, limits.RUNS, "runs")
        limits.require_at_most(self.run_count, limits.RUNS, "runs")
        if self.against:
            self.solver_named(self.against, "solver to test against")
        _ = self.rerun_solvers, self._answers  # a mistake in them is refused before anything runs

    @property
    def listed_solvers(self) -> list[SolverSpec]:
        slots = (slot for slots in self._slots.values() for slot in slots)
        return [slot.solver for slot in slots if slot.role != "bound"]

    @property
    def solvers_by_family(self) -> list[tuple[str, SolverSpec]]:
        """Each solver once for each family that it meets, whatever its options."""
        slots = ((family, slot) for (family, _), slots in self._slots.items() for slot in slots)
        return list({(name, one.solver.name): (name, one.solver) for name, one in slots}.values())

    def solver_named(self, name: str, kind: str) -> SolverSpec:
        solvers = self.listed_solvers
        # A label comes first, since it may also be another solver's name.
        for solver in sorted(solvers, key=lambda solver: solver.text != name):
            if solver.answers_to(name):
                return solver
        raise unknown(kind, name, dict.fromkeys(solver.text for solver in solvers))

    @property
    def rerun_solvers(self) -> list[SolverSpec]:
        return [self.solver_named(name, "solver to run again") for name in self.rerun]

    def slots(self, position: int) -> Sequence[PlannedRun]:
        """The runs on the case at that position."""
        case = self.cases[position]
        return [
            slot._replace(solver=self._answers[slot.solver.text].solver_for(position))
            if slot.solver.kind == "answers"
            else slot
            for slot in self._slots[case.family, case.record is not None]
        ]

    @property
    def longest_seconds(self) -> float:
        """Of all runs in a row, if each is stopped at its limit."""
        return sum(
            count * slot.limits.cutoff
            for kind, count in self._kinds.items()
            for slot in self._slots[kind]
        )

    @cached_property
    def _answers(self) -> dict[str, Answers]:
        solvers = [solver for solver in self.solvers if solver.kind == "answers"]
        wanted = [Wanted.of(case.load(), case.name) for case in self.cases if solvers]
        return {solver.text: Answers(solver, wanted) for solver in solvers}

    @cached_property
    def _kinds(self) -> Counter[tuple[str, bool]]:
        return Counter((case.family, case.record is not None) for case in self.cases)

    @cached_property
    def run_count(self) -> int:
        return sum(len(self._slots[kind]) * count for kind, count in self._kinds.items())

    @cached_property
    def _slots(self) -> dict[tuple[str, bool], list[PlannedRun]]:
        return {kind: self._slots_for(*kind) for kind in self._kinds}

    def _slots_for(self, family_name: str, has_record: bool) -> list[PlannedRun]:
        family = family_named(family_name)
        named = list(
            {(solver.identity, solver.canonical): solver for solver in self.solvers}.values()
        )
        if not named:
            names = [one.name for one in family.solvers if one.by_default and one.name != "exact"]
            named = [_builtin(name, family_name) for name in names]
        for solver in named:
            if solver.kind == "builtin" and solver.applies_to(family):
                solver.builtin(family)  # a bad option is refused before anything runs
        # Solvers take turns, so that a machine that slows down slows them all.
        seeds = range(self.seed, self.seed + self.repeats)
        runs: list[tuple[SolverSpec, int, Role]]
        runs = [(solver, seed, "named") for seed in seeds for solver in named]
        names = [solver.name for solver in named if solver.kind == "builtin"]
        trusts_record = has_record and self.solvers and not self.proves_again
        if self.exact and "exact" not in names and not trusts_record:
            runs.append((_builtin("exact", family_name), self.seed, "denominator"))
        elif not has_record and "exact" not in names:
            quick_bound = replace(_builtin("search[iterations=0]", family_name), sees_truth=True)
            runs.append((quick_bound, self.seed, "bound"))
        _require_distinct_names(solver for solver, _, role in runs if role != "bound")
        exact_limits = replace(self.limits, seconds=self.exact_seconds or self.limits.seconds)
        return [PlannedRun(*run, exact_limits if run[0].is_exact else self.limits) for run in runs]


def _require_distinct_names(solvers: Iterable[SolverSpec]) -> None:
    named: dict[str, SolverSpec] = {}
    for solver in solvers:
        if (other := named.setdefault(solver.text, solver)) is not solver:
            raise InputError(
                f"the label {quoted(solver.text)} would name two solvers, "
                f"{other.typed} and {solver.typed}"
            )


@cache
def _builtin(text: str, family: str) -> SolverSpec:
    return parse_solver(text, family=family)
