"""What a report shows of one or several stores, and what it must say of the rest."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from wsbench.campaign import merging
from wsbench.campaign.results import CaseResult, Entry, Provenance
from wsbench.campaign.store import Store
from wsbench.core.errors import InputError
from wsbench.core.schema import parse
from wsbench.core.table import listed
from wsbench.problems.description import Description
from wsbench.problems.family import registered
from wsbench.run.machine import machine_words
from wsbench.run.spec import canonical_name

Homes = Mapping[tuple[str, str], Store]  # by solver and key, the store that holds each run


def stored_results(
    stores: Sequence[Store], names: Sequence[str] = ()
) -> tuple[list[CaseResult], Provenance]:
    """The solvers with these names; without any, those of each store's last campaign."""
    campaigns = [campaign for store in stores for campaign in store.campaigns()]
    for campaign in sorted(campaigns, key=lambda campaign: campaign.started):
        for problem in campaign.settings.get("problems", ()):
            registered(parse(problem, Description))
    if names or len(stores) > 1:
        results, settings, homes, remarks = _merged(stores, names)
    else:
        results, settings, homes, remarks = _last_campaign(stores[0])
    if not names:
        remarks += _not_shown(stores, [one for case in results for one in case.entries.values()])
    holders = {
        case.info.fingerprint: homes[entry.run.solver, entry.key]
        for case in results
        for entry in case.entries.values()
    }
    machines = _machines(homes)
    return results, Provenance(
        listed(store.path.parent.resolve().name for store in stores),
        settings,
        [machine for own in machines.values() for machine in own],
        [*remarks, *_machine_remark(machines)],
        lambda info: holders[info.fingerprint].instance(info.fingerprint),
        lambda entry: homes[entry.run.solver, entry.key].solution(entry.key),
    )


_Gathered = tuple[list[CaseResult], dict[str, Mapping[str, Any]], Homes, list[str]]


def _last_campaign(store: Store) -> _Gathered:
    settings, results = store.latest_campaign()
    entries = [entry for case in results for entry in case.entries.values()]
    if all(entry.role == "bound" for entry in entries):
        raise InputError(f"{store.path}: its last campaign has no finished run")
    homes = {(entry.run.solver, entry.key): store for entry in entries}
    unfinished = f"Unfinished: {len(entries):,} of {settings['runs']:,} runs are done."
    remarks = [unfinished] * (len(entries) < settings["runs"])
    return results, {solver: settings for solver, _ in homes}, homes, remarks


def _merged(stores: Sequence[Store], names: Sequence[str]) -> _Gathered:
    every = [store.campaigns() for store in stores]
    latest = [campaigns[0] for campaigns in every]
    if names:
        stored = merging.stored_solvers([one for campaigns in every for one in campaigns])
        solvers, denominators = merging.picked(stored, names), []
    else:
        stored = merging.stored_solvers(latest)
        solvers = [solver for solver in stored if solver.is_named]
        denominators = [solver for solver in stored if not solver.is_named]
    keys, remarks = merging.common_instances(solvers)
    if not keys:
        raise InputError(" ".join(["there is no instance that all the solvers ran.", *remarks]))
    solvers += [solver for solver in denominators if solver.runs.keys() >= set(keys)]
    homes = {
        (solver.name, entry.key): solver.runs[key].store
        for solver in solvers
        for key in keys
        if key in solver.runs
        for entry in solver.runs[key].entries
    }
    settings = {solver.name: solver.settings for solver in solvers}
    return merging.merged_results(solvers, keys, latest), settings, homes, remarks


def _not_shown(stores: Sequence[Store], shown: Sequence[Entry]) -> list[str]:
    names = {canonical_name(name) for name in {entry.canonical for entry in shown}}
    others: dict[str, str] = {}
    for store in stores:
        # A run that is shown under a new label is not missed under its old one.
        keys = store.run_keys() - {entry.key for entry in shown}
        slots = (slot for one in store.campaigns() for _, own in store.cases(one) for slot in own)
        stored = {name: text for key, role, text, name in slots if role == "named" and key in keys}
        others |= {canonical_name(name): text for name, text in stored.items()}
    if not (hidden := [text for name, text in others.items() if name not in names]):
        return []
    wanted = dict.fromkeys(entry.run.solver for entry in shown if entry.role == "named")
    flags = " ".join(f"--solver {shlex.quote(name)}" for name in (*wanted, *hidden))
    return [f"Also stored, but not shown: {listed(hidden)}. To compare them all, add {flags}"]


def _machines(homes: Homes) -> dict[str, list[dict[str, str]]]:
    """By solver."""
    keys: dict[tuple[str, Store], list[str]] = {}
    for (solver, key), store in homes.items():
        keys.setdefault((solver, store), []).append(key)
    machines: dict[str, list[dict[str, str]]] = {}
    for (solver, store), own in keys.items():
        machines.setdefault(solver, []).extend(store.machines(own))
    return machines


def _machine_remark(machines: Mapping[str, Sequence[Mapping[str, str]]]) -> Iterator[str]:
    solvers: dict[str, dict[str, None]] = {}
    for solver, own in machines.items():
        for machine in own:
            solvers.setdefault(machine_words(machine), {})[solver] = None
    if len(solvers) > 1:
        places = "; ".join(f"{listed(names)} ran on {words}" for words, names in solvers.items())
        yield f"The times come from different machines, so compare them with care: {places}."
