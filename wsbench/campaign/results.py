"""The runs on one instance, and their ratios."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import msgspec

from wsbench.campaign.definition import Role
from wsbench.core.arrays import TOLERANCE
from wsbench.core.family import Schedule
from wsbench.core.instance import Instance
from wsbench.core.run import NO_FEASIBLE_SCHEDULE, Run
from wsbench.core.sense import Sense, exceeds


class CaseInfo(msgspec.Struct, frozen=True):
    name: str
    family: str
    fingerprint: str
    group: dict[str, Any]
    path: str | None = None
    record: tuple[int | float, int | float] | None = None
    tolerance: float = TOLERANCE  # the relative gap that counts as optimal
    sense: Sense = Sense()
    record_source: str = ""  # where the record is from, if not from a suite


@dataclass(frozen=True, slots=True)
class Entry:
    run: Run  # without its solution, which stays in the store
    role: Role
    key: str  # its name in the store
    canonical: str  # its solver's label; else its name, the same for every order of the options
    unlabelled: str = ""  # that name, also if there is a label
    is_builtin: bool = False

    @property
    def builtin(self) -> str | None:
        """The built-in solver's name without its options; None for a solver of the user's."""
        return self.unlabelled.partition("[")[0] if self.is_builtin else None


@dataclass(slots=True)
class CaseResult:
    info: CaseInfo
    entries: dict[int, Entry] = field(default_factory=dict)  # by slot
    earlier: list[Run] = field(default_factory=list)  # stored runs that bear on the optimum


@dataclass(frozen=True)
class Provenance:
    """Where results come from, as far as it is known. A report describes its method from this."""

    name: str = ""
    # By solver, the settings of the campaign that ran it, as `Runner.settings` gives them.
    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    machines: Sequence[Mapping[str, str]] = ()
    remarks: Sequence[str] = ()  # what was left out, or cannot be compared
    instance: Callable[[CaseInfo], Instance] | None = None
    solution: Callable[[Entry], Schedule | None] | None = None


@dataclass(frozen=True, slots=True)
class Scored:
    """An instance's listed runs, each with its ratio."""

    info: CaseInfo
    entries: list[Entry]
    best: float
    bound: float | None
    faults: list[str]  # contradictions that no listed run can carry
    bound_source: str = ""  # the dataset or suite that the bound is from, if no run confirms it

    @property
    def proven(self) -> bool:
        return _is_proven(self.info, self.best, self.bound)

    @property
    def is_infeasible(self) -> bool:
        return any(entry.run.proves_infeasible for entry in self.entries)


def scored(result: CaseResult) -> Scored:
    info, sense = result.info, result.info.sense
    entries = [entry for _, entry in sorted(result.entries.items())]
    listed = [entry for entry in entries if entry.role != "bound"]
    evidence = [(run.value, run.bound, f"a stored run of {run.solver}") for run in result.earlier]
    evidence += [(None, one.run.bound, "the quick bound") for one in entries if one.role == "bound"]
    if info.record:
        evidence.append((*info.record, info.record_source or "the suite"))
    values = [*(value for value, _, _ in evidence), *(entry.run.value for entry in listed)]
    best = sense.best(values)
    faults = [
        f"{info.name}: the bound {sense.refutation(f'{bound} from {source}', best, 'the checked')}"
        for _, bound, source in evidence
        if bound is not None and sense.beats(best, bound)
    ]
    if any(entry.run.proves_infeasible for entry in entries):
        if all(value is None for value in values):
            left_out = [replace(entry, run=_left_out(entry.run)) for entry in listed]
            return Scored(info, left_out, best, None, faults)
        faults.append(f"{info.name}: it was proven infeasible, but a schedule passed the checker")
    runs = [_unless_refuted(entry.run, best, sense) for entry in listed]
    bounds = [*(bound for _, bound, _ in evidence), *(run.bound for run in runs)]
    sound = [one for one in bounds if one is not None and not sense.beats(best, one)]
    bound = min(sound, key=sense.rank, default=None)
    if bound is not None and not sense.beats(bound, best):
        bound = best
    limit = best if _is_proven(info, best, bound) else bound
    rated = [
        replace(entry, run=_with_ratio(run, best, limit, sense))
        for run, entry in zip(runs, listed, strict=True)
    ]
    own = [run.bound for run in (*runs, *result.earlier) if run.bound is not None]
    confirmed = any(one == bound or _is_proven(info, best, one) for one in own)
    borrowed = info.record and not confirmed and not sense.beats(info.record[1], bound or 0)
    source = (info.record_source or "the suite") if borrowed else ""
    return Scored(info, rated, best, bound, faults, source)


def _is_proven(info: CaseInfo, best: float, bound: float | None) -> bool:
    return bound is not None and info.sense.proves(bound, best, info.tolerance)


def _left_out(run: Run) -> Run:
    """No solver is to blame for finding nothing where there is nothing."""
    return msgspec.structs.replace(run, status="skipped", bound=None, message=NO_FEASIBLE_SCHEDULE)


def _unless_refuted(run: Run, best: float, sense: Sense) -> Run:
    if run.bound is not None and sense.beats(best, run.bound):
        message = f"its bound {sense.refutation(run.bound, best, 'the checked')}"
    elif (
        run.guarantee and run.value is not None and exceeds(run.guarantee * best, float(run.value))
    ):
        message = f"its value {run.value} is below its guarantee, {run.guarantee:.3g} of {best}"
    else:
        return run
    return msgspec.structs.replace(run, status="error", value=None, bound=None, message=message)


def _with_ratio(run: Run, best: float, bound: float | None, sense: Sense) -> Run:
    if run.status == "skipped":
        return run
    low = high = 0.0
    if run.value is not None:
        high = sense.ratio(run.value, best)
        low = 0.0 if bound is None else sense.ratio(run.value, bound)
    return msgspec.structs.replace(run, ratio=(low, high))
