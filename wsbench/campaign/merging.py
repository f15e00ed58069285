"""The results of several campaigns, from one store or from several, as one comparison."""

import dataclasses
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import msgspec

from wsbench.campaign.results import CaseInfo, CaseResult, Entry
from wsbench.campaign.store import Store, StoredCampaign, evidence, reused
from wsbench.campaign.versions import SolverVersion
from wsbench.core.errors import InputError, unknown
from wsbench.core.table import counted, listed
from wsbench.families import family_named
from wsbench.run.spec import canonical_name, split_label

# An instance's fingerprint; and a count, since one campaign may hold it under several names.
InstanceKey = tuple[str, int]


class Found(NamedTuple):
    """One solver's runs on one instance, in one campaign."""

    store: Store
    info: CaseInfo
    entries: list[Entry]


@dataclass
class StoredSolver:
    """A solver's latest version, with its runs from every campaign that ran that version."""

    name: str
    settings: Mapping[str, Any]  # of its latest campaign
    folder: str
    # By the solver behind the name: its version, with all the files that it read.
    versions: dict[str, SolverVersion] = field(default_factory=dict)
    runs: dict[InstanceKey, Found] = field(default_factory=dict)
    superseded: set[InstanceKey] = field(default_factory=set)  # only an earlier version ran these
    trusted: set[str] = field(default_factory=set)  # the code of the wsbench of those campaigns

    @property
    def entry(self) -> Entry:
        return next(iter(self.runs.values())).entries[0]

    @property
    def is_named(self) -> bool:
        """And not only added for the ratios."""
        return any(found.entries[0].role == "named" for found in self.runs.values())

    def has_code_of(self, other: "StoredSolver") -> bool:
        return all(
            name in self.versions and self.versions[name].agrees_with(version)
            for name, version in other.versions.items()
        )

    def note(self, name: str, version: SolverVersion) -> None:
        known = self.versions.setdefault(name, version)
        self.versions[name] = dataclasses.replace(
            known, place=known.place or version.place, files={**known.files, **version.files}
        )

    def absorb(self, older: "StoredSolver") -> None:
        """Results of different code, or under different limits, are never mixed in one mean."""
        alike = all(self.settings.get(one) == older.settings.get(one) for one in self._limits)
        alike &= _problems(self.settings) == _problems(older.settings)
        if alike and self.has_code_of(older):
            self.runs |= {key: own for key, own in older.runs.items() if key not in self.runs}
            self.trusted |= older.trusted
            for name, version in older.versions.items():
                self.note(name, version)
        self.superseded = {*self.superseded, *older.superseded, *older.runs} - set(self.runs)

    @property
    def _limits(self) -> list[str]:
        limits = ["time_limit", "memory_limit", "threads"]
        return limits + ["exact_time_limit"] * (self.entry.builtin == "exact")


def _problems(settings: Mapping[str, Any]) -> list[str]:
    return [problem["digest"] for problem in settings.get("problems", ())]


def stored_solvers(campaigns: Sequence[StoredCampaign]) -> list[StoredSolver]:
    """In the order in which the given campaigns list them.

    If two folders hold different code under one name, both stay, and each name gets its folder.
    """
    in_folders: dict[tuple[str, str], StoredSolver] = {}
    every = [(campaign.started, one) for campaign in campaigns for one in _solvers_of(campaign)]
    order = dict.fromkeys(identity for _, (identity, _) in every)
    for _, (identity, solver) in sorted(every, key=lambda pair: -pair[0]):
        if (latest := in_folders.setdefault((identity, solver.folder), solver)) is not solver:
            latest.absorb(solver)
    versions: dict[str, list[StoredSolver]] = {identity: [] for identity in order}
    for (identity, _), solver in in_folders.items():
        if same := next((one for one in versions[identity] if one.has_code_of(solver)), None):
            same.absorb(solver)
        else:
            versions[identity].append(solver)
    for own in versions.values():
        for solver in own if len(own) > 1 else ():
            solver.name += f" ({solver.folder})"
    return [solver for own in versions.values() for solver in own]


def _solvers_of(campaign: StoredCampaign) -> Iterator[tuple[str, StoredSolver]]:
    store, settings = campaign.store, campaign.settings
    solvers: dict[str, StoredSolver] = {}
    copies = Counter[str]()
    for info, slots in store.cases(campaign):
        key, stored = (info.fingerprint, copies[info.fingerprint]), store.runs_on(info.fingerprint)
        copies[info.fingerprint] += 1
        for entry in reused(info, slots, stored, campaign.trusted).entries.values():
            if entry.role == "bound":
                continue
            new = StoredSolver(entry.run.solver, settings, str(store.path.parent))
            solver = solvers.setdefault(canonical_name(entry.canonical), new)
            solver.runs.setdefault(key, Found(store, info, [])).entries.append(entry)
            solver.trusted |= campaign.trusted
            version = SolverVersion.parse(stored[entry.key].code)
            if version.files and not version.place:  # wsbench 0.2 did not store it
                version = dataclasses.replace(version, place=solver.folder)
            solver.note(canonical_name(entry.unlabelled), version)
    yield from solvers.items()


def picked(solvers: Sequence[StoredSolver], names: Sequence[str]) -> list[StoredSolver]:
    """The solvers with these names, in this order. `LABEL=NAME` shows one under a new label."""
    chosen: dict[str, StoredSolver] = {}
    for text in names:
        label, name = ("", text) if _named(solvers, text) else split_label(text)
        if not (matches := _named(solvers, name)):
            raise unknown("stored solver", name, (solver.name for solver in solvers))
        for solver in matches:
            shown = label + f" ({solver.folder})" * (len(matches) > 1) if label else solver.name
            if chosen.setdefault(shown, solver) is not solver:
                raise InputError(f"the label '{shown}' would name two solvers")
    return [dataclasses.replace(solver, name=name) for name, solver in chosen.items()]


def _named(solvers: Sequence[StoredSolver], name: str) -> list[StoredSolver]:
    """By the name in the tables; else by any spelling of it; else by the solver behind a label."""
    wanted = canonical_name(name)
    return (
        [one for one in solvers if one.name == name]
        or [one for one in solvers if canonical_name(one.entry.canonical) == wanted]
        or [one for one in solvers if canonical_name(one.entry.unlabelled) == wanted][:1]
    )


def common_instances(solvers: Sequence[StoredSolver]) -> tuple[list[InstanceKey], list[str]]:
    """The instances that all these solvers ran, and remarks on the others.

    A built-in solver is not missed on a family that does not have it.
    """
    infos = {key: found.info for solver in solvers for key, found in solver.runs.items()}
    missed = [(solver, _missed(solver, infos)) for solver in solvers]
    left_out = {key for _, keys in missed for key in keys}
    remarks = []
    for solver, keys in missed:
        if keys:
            why = " with its latest code and limits" * bool(solver.superseded & set(keys))
            names = _some([infos[key].name for key in keys])
            count = counted(len(keys), "instance")
            remarks.append(f"Left out {count} that {solver.name} did not run{why}: {names}.")
        if older := solver.superseded - set(infos):
            remarks.append(
                f"Left out {counted(len(older), 'instance')} that {solver.name} ran only with "
                "earlier code or other limits."
            )
    return [key for key in infos if key not in left_out], remarks


def _missed(solver: StoredSolver, infos: Mapping[InstanceKey, CaseInfo]) -> list[InstanceKey]:
    builtin = solver.entry.builtin
    families = {
        family
        for family in {info.family for info in infos.values()}
        if not builtin or any(one.name == builtin for one in family_named(family).solvers)
    }
    return [
        key for key, info in infos.items() if key not in solver.runs and info.family in families
    ]


def _some(names: Sequence[str], most: int = 5) -> str:
    return listed([*names[:most], *[f"{len(names) - most:,} more"] * (len(names) > most)])


def merged_results(
    solvers: Sequence[StoredSolver], keys: Sequence[InstanceKey], latest: Sequence[StoredCampaign]
) -> list[CaseResult]:
    """Each instance gets the best value and bound of any store. `latest` has each one's last."""
    trusted = {digest for campaign in latest for digest in campaign.trusted}
    trusted.update(*(solver.trusted for solver in solvers))
    results, names = [], Counter[str]()
    for key in keys:
        found = [(solver, solver.runs[key]) for solver in solvers if key in solver.runs]
        info = max((own.info for _, own in found), key=lambda info: len(info.group))
        recorded = next((own.info for _, own in found if own.info.record), info)
        names[info.name] += 1
        name = info.name + f" ({names[info.name]})" * (names[info.name] > 1)
        entries = [
            dataclasses.replace(
                entry, run=msgspec.structs.replace(entry.run, instance=name, solver=solver.name)
            )
            for solver, own in found
            for entry in own.entries
        ]
        shown = {(own.store, entry.key) for _, own in found for entry in own.entries}
        others = [
            stored
            for campaign in latest
            for run_key, stored in campaign.store.runs_on(info.fingerprint).items()
            if (campaign.store, run_key) not in shown
        ]
        info = msgspec.structs.replace(
            info, name=name, record=recorded.record, record_source=recorded.record_source
        )
        earlier = evidence(others, trusted, info.sense)
        results.append(CaseResult(info, dict(enumerate(entries)), earlier))
    return results
