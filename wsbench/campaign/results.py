"""The runs on one instance, and their ratios."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import msgspec

from wsbench.campaign.definition import Role
from wsbench.core.arrays import TOLERANCE
from wsbench.core.family import Schedule
from wsbench.core.instance import Instance
from wsbench.core.run import Run
from wsbench.run.judge import exceeds, proves


class CaseInfo(msgspec.Struct, frozen=True):
    name: str
    family: str
    fingerprint: str
    group: dict[str, Any]
    path: str | None = None
    record: tuple[int | float, int | float] | None = None
    tolerance: float = TOLERANCE  # the relative gap that counts as optimal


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

    @property
    def proven(self) -> bool:
        return self.bound is not None and proves(self.bound, self.best, self.info.tolerance)


def scored(result: CaseResult) -> Scored:
    entries = [entry for _, entry in sorted(result.entries.items())]
    listed = [entry for entry in entries if entry.role != "bound"]
    evidence = [(run.value, run.bound, f"a stored run of {run.solver}") for run in result.earlier]
    evidence += [(None, one.run.bound, "the quick bound") for one in entries if one.role == "bound"]
    if result.info.record:
        evidence.append((*result.info.record, "the suite"))
    values = [*(value for value, _, _ in evidence), *(entry.run.value for entry in listed)]
    best = max((value for value in values if value is not None), default=0)
    faults = [
        f"{result.info.name}: the bound {bound} from {source} is below the checked value {best}"
        for _, bound, source in evidence
        if bound is not None and exceeds(best, bound)
    ]
    runs = [_unless_refuted(entry.run, best) for entry in listed]
    bounds = [*(bound for _, bound, _ in evidence), *(run.bound for run in runs)]
    bound = min((one for one in bounds if one is not None and not exceeds(best, one)), default=None)
    if bound is not None and not exceeds(bound, best):
        bound = best
    is_proven = bound is not None and proves(bound, best, result.info.tolerance)
    rated = [
        replace(entry, run=_with_ratio(run, best, best if is_proven else bound))
        for run, entry in zip(runs, listed, strict=True)
    ]
    return Scored(result.info, rated, best, bound, faults)


def _unless_refuted(run: Run, best: float) -> Run:
    if run.bound is not None and exceeds(best, run.bound):
        message = f"its bound {run.bound} is below the checked value {best}"
    elif (
        run.guarantee and run.value is not None and exceeds(run.guarantee * best, float(run.value))
    ):
        message = f"its value {run.value} is below its guarantee, {run.guarantee:.3g} of {best}"
    else:
        return run
    return msgspec.structs.replace(run, status="error", value=None, bound=None, message=message)


def _with_ratio(run: Run, best: float, bound: float | None) -> Run:
    if run.status == "skipped":
        return run
    low = high = 0.0
    if run.value is not None:
        high = run.value / best if exceeds(best, run.value) else 1.0
        low = high if bound == best else run.value / bound if bound else 0.0
    return msgspec.structs.replace(run, ratio=(low, high))
