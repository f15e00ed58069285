"""A campaign: which solvers meet which instances, under which limits."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Literal, NamedTuple

from wsbench.campaign.cases import Case
from wsbench.core import limits
from wsbench.core.errors import InputError, unknown
from wsbench.families import family_named
from wsbench.run.spec import SolverSpec, parse_solver
from wsbench.run.task import Limits

# named: asked for. denominator: `exact`, added for the ratios. bound: unlisted, a bound only.
Role = Literal["named", "denominator", "bound"]


class Slot(NamedTuple):
    solver: SolverSpec
    seed: int
    role: Role


@dataclass(frozen=True)
class Campaign:
    cases: Sequence[Case]
    solvers: Sequence[SolverSpec] = ()  # none: each family's heuristics, `search` and `exact`
    limits: Limits = field(default_factory=Limits)
    seed: int = 0
    repeats: int = 1
    exact: bool = True
    against: str | None = None  # the solver that the others are tested against

    def __post_init__(self) -> None:
        if self.seed + self.repeats > 2**32:
            raise InputError("the seed and the repeats reach past the largest seed, 2^32 - 1")
        limits.require_at_most(len(self.cases) * self.repeats, limits.RUNS, "runs")
        limits.require_at_most(self.run_count, limits.RUNS, "runs")
        if self.against:
            solvers = (
                slot.solver
                for slots in self._slots.values()
                for slot in slots
                if slot.role != "bound"
            )
            require_solver(self.against, (name for s in solvers for name in (s.text, s.canonical)))

    def slots(self, case: Case) -> Sequence[Slot]:
        return self._slots[case.family, case.record is not None]

    @cached_property
    def _kinds(self) -> Counter[tuple[str, bool]]:
        return Counter((case.family, case.record is not None) for case in self.cases)

    @cached_property
    def run_count(self) -> int:
        return sum(len(self._slots[kind]) * count for kind, count in self._kinds.items())

    @cached_property
    def _slots(self) -> dict[tuple[str, bool], list[Slot]]:
        return {kind: self._slots_for(*kind) for kind in self._kinds}

    def _slots_for(self, family_name: str, has_record: bool) -> list[Slot]:
        family = family_named(family_name)
        named = list({solver.canonical: solver for solver in self.solvers}.values())
        if not named:
            names = [one.name for one in family.solvers if one.by_default and one.name != "exact"]
            named = [_builtin(name, family_name) for name in names]
        for solver in named:
            if solver.kind == "builtin" and solver.applies_to(family):
                solver.builtin(family)  # a bad option is refused before anything runs
        # Solvers take turns, so that a machine that slows down slows them all.
        seeds = range(self.seed, self.seed + self.repeats)
        slots = [Slot(solver, seed, "named") for seed in seeds for solver in named]
        names = [solver.name for solver in named]
        if self.exact and "exact" not in names and not (has_record and self.solvers):
            slots.append(Slot(_builtin("exact", family_name), self.seed, "denominator"))
        elif not has_record and not {"exact", "search"} & set(names):
            slots.append(Slot(_builtin("search[iterations=0]", family_name), self.seed, "bound"))
        return slots


@cache
def _builtin(text: str, family: str) -> SolverSpec:
    return parse_solver(text, family=family)


def require_solver(name: str, among: Iterable[str]) -> None:
    if name not in (names := list(dict.fromkeys(among))):
        raise unknown("solver to test against", name, names)
