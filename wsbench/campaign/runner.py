"""Carrying out a campaign: reuse what is stored, run the rest, and keep each run as it ends."""

import contextlib
import dataclasses
import hashlib
import os
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import msgspec

from wsbench import __version__
from wsbench.campaign.cases import Case
from wsbench.campaign.definition import Campaign, Slot
from wsbench.campaign.results import CaseInfo, CaseResult, Entry
from wsbench.campaign.store import Store, Stored, reused
from wsbench.core.errors import located
from wsbench.core.instance import Instance, fingerprint
from wsbench.run import code
from wsbench.run.host.pool import Executor, Finished
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Task


class _Pending(NamedTuple):
    result: CaseResult
    number: int
    slot: Slot
    key: str


class Runner:
    """`results` holds what has finished, also after `run` was interrupted."""

    def __init__(
        self,
        campaign: Campaign,
        executor: Executor,
        store: Store | None = None,
        advance: Callable[[int], None] = lambda runs: None,
    ) -> None:
        self.campaign, self.executor, self.store, self.advance = campaign, executor, store, advance
        self.results: list[CaseResult] = []
        self.reused = 0
        self._pending: dict[int, _Pending] = {}
        self._id = ""
        self._unchanged = {"": True}  # by the JSON of a run's further files

    def run(self) -> None:
        try:
            self._register()
            for ticket, (pending, task) in enumerate(self._tasks()):
                while len(self._pending) >= self.executor.capacity:
                    self._keep(self.executor.next_finished())
                self._pending[ticket] = pending
                self.executor.submit(ticket, task)
            while self._pending:
                self._keep(self.executor.next_finished())
        finally:
            for finished in self.executor.close():
                self._keep(finished)

    def _register(self) -> None:
        if self.store:
            settings = self.settings()
            self._id = _digest(settings, [(case.name, case.recipe) for case in self.campaign.cases])
            self.store.begin_campaign(self._id, settings)

    def settings(self) -> dict[str, Any]:
        """What a report says of the campaign, and needs to repeat a run."""
        campaign = self.campaign
        return {
            "time_limit": campaign.limits.seconds,
            "memory_limit": campaign.limits.memory_mb,
            "threads": campaign.limits.threads,
            "seed": campaign.seed,
            "repeats": campaign.repeats,
            "exact": campaign.exact,
            "against": campaign.against,
            "runs": campaign.run_count,
            "solvers": {solver.text: _argument(solver) for solver in campaign.solvers},
            "code": code.of_wsbench(),
        }

    def _tasks(self) -> Iterator[tuple[_Pending, Task]]:
        drawn = self.store.fingerprints(self._id) if self.store else {}
        for position, case in enumerate(self.campaign.cases):
            # A recipe gives the instance that it gave before, so a finished one is not drawn again.
            instance = None if case.recipe and position in drawn else _loaded(case)
            digest = drawn[position] if instance is None else fingerprint(instance)
            slots = self.campaign.slots(case)
            result, keys = self._opened(position, case, digest)
            self.results.append(result)
            self.reused += len(result.entries)
            self.advance(len(result.entries))
            missing = [number for number in range(len(slots)) if number not in result.entries]
            if not missing:
                continue
            instance = dataclasses.replace(instance or _loaded(case), name=case.name)
            if self.store:
                self.store.add_instance(digest, instance)
            for number in missing:
                slot = slots[number]
                task = Task(
                    instance, slot.solver, slot.seed, self.campaign.limits, slot.role != "bound"
                )
                yield _Pending(result, number, slot, keys[number]), task

    def _opened(self, position: int, case: Case, digest: str) -> tuple[CaseResult, list[str]]:
        info = CaseInfo(case.name, case.family, digest, dict(case.group), case.path, case.record)
        slots = self.campaign.slots(case)
        if not self.store:
            return CaseResult(info), [""] * len(slots)
        stored = {key: one for key, one in self.store.runs_on(digest).items() if self._holds(one)}
        keys = [self._key(digest, slot, stored) for slot in slots]
        planned = [
            (key, slot.role, slot.solver.text, slot.solver.canonical)
            for key, slot in zip(keys, slots, strict=True)
        ]
        self.store.add_case(self._id, position, info, planned)
        return reused(info, planned, stored, code.of_wsbench()), keys

    def _holds(self, stored: Stored) -> bool:
        """A crash may have been the machine's fault, so it is tried again."""
        _, _, files = stored.code.partition("\n")
        if files not in self._unchanged:
            self._unchanged[files] = code.unchanged(msgspec.json.decode(files))
        return stored.run.status != "error" and self._unchanged[files]

    def _key(self, digest: str, slot: Slot, stored: dict[str, Stored]) -> str:
        solver, limits = slot.solver, self.campaign.limits
        key = _digest(digest, solver.canonical, _code_of(solver), slot.seed, limits)
        if slot.role == "denominator" and key not in stored:  # any earlier proof will do
            for other, (run, its_code) in stored.items():
                if (run.solver, run.status, its_code) == ("exact", "optimal", code.of_wsbench()):
                    return other
        return key

    def _keep(self, finished: Finished) -> None:
        if not (pending := self._pending.pop(finished.ticket, None)):
            return
        result, number, (solver, _, role), key = pending
        bare = msgspec.structs.replace(finished.run, solution=None)
        result.entries[number] = Entry(bare, role, key, solver.canonical)
        if self.store:
            files = finished.further_files
            used = _code_of(solver) + (f"\n{msgspec.json.encode(files).decode()}" if files else "")
            self.store.add_run(key, result.info.fingerprint, used, finished.run, finished.machine)
        self.advance(1)


def _loaded(case: Case) -> Instance:
    with located(case.name):
        return case.load()


def _code_of(solver: SolverSpec) -> str:
    return code.of_wsbench() if solver.kind == "builtin" else f"{solver.digest} {__version__}"


def _digest(*parts: object) -> str:
    return hashlib.sha256(msgspec.json.encode(parts)).hexdigest()[:32]


def _argument(solver: SolverSpec) -> str:
    """The solver as `--solver` takes it in this folder; a config's paths start from its own."""
    if solver.kind == "file":
        with contextlib.suppress(ValueError):
            path = os.path.relpath(solver.folder / solver.target[0])
            return f"{path}:{solver.target[1]}{solver.canonical.removeprefix(solver.name)}"
    return solver.text
