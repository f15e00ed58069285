"""Carrying out a campaign: reuse what is stored, run the rest, and keep each run as it ends."""

import contextlib
import dataclasses
import os
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import msgspec

from wsbench.campaign.cases import Case
from wsbench.campaign.definition import Campaign, PlannedRun
from wsbench.campaign.keys import Keys, digest
from wsbench.campaign.results import CaseInfo, CaseResult, Entry
from wsbench.campaign.store import Store, reused
from wsbench.core.errors import located
from wsbench.core.instance import Instance, fingerprint
from wsbench.core.run import Run
from wsbench.core.table import counted
from wsbench.families import family_named
from wsbench.problems.family import problem_behind
from wsbench.run import code
from wsbench.run.host.pool import Finished, Pool, SingleRun
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Task

_LONGEST_UNSAVED = 0.25  # seconds of quick runs that a kill may cost
_QUICK_RUN = 0.02  # seconds; quicker runs are saved several at a time


class _OpenCase(NamedTuple):
    position: int
    result: CaseResult
    slots: Sequence[PlannedRun]
    keys: list[str]


class Runner:
    """`results` holds what has finished, also after `run` was interrupted."""

    def __init__(
        self,
        campaign: Campaign,
        pool: Pool,
        store: Store | None = None,
        advance: Callable[[int], None] = lambda runs: None,
    ) -> None:
        self.campaign, self.pool, self.store, self.advance = campaign, pool, store, advance
        self.results: list[CaseResult] = []
        # Called before a family's first run, when no run is going on.
        self.before_family: Callable[[str], None] = lambda family: None
        self.reused = 0
        self.reused_own = Counter[str]()  # the reused runs of each user's solver
        self._pending: dict[int, tuple[_OpenCase, int]] = {}  # by ticket, with the slot's number
        self._keys = Keys(campaign.watched)
        names = dict.fromkeys(case.family for case in campaign.cases)
        self._families = list(map(family_named, names))
        self._family_code = sorted(map(code.of_family, self._families))
        self._id, self._saved = "", time.monotonic()

    def run(self) -> None:
        try:
            self._register()
            for ticket, (case, number, task) in enumerate(self._tasks()):
                while len(self._pending) >= self.pool.capacity:
                    self._wait()
                self._pending[ticket] = case, number
                self.pool.submit(ticket, SingleRun(task))
            while self._pending:
                self._wait()
        finally:
            for finished in self.pool.close():
                self._keep(finished)
            self._save()

    def reuse_remarks(self, rerun: Callable[[str], str]) -> Iterator[str]:
        """`rerun` words the option for a solver. We cannot see all that a solver depends on."""
        for name, count in self.reused_own.items():
            yield (
                f"{name}: reused {counted(count, 'stored run')}, since its code and the files "
                f"that it was seen to read are unchanged. To run it again: {rerun(name)}"
            )

    def _wait(self) -> None:
        finished = self.pool.next_finished(_QUICK_RUN)
        while not finished:
            self._save()
            finished = self.pool.next_finished()
        self._keep(finished)
        if (
            finished.result.seconds > _QUICK_RUN
            or time.monotonic() - self._saved > _LONGEST_UNSAVED
        ):
            self._save()

    def _save(self) -> None:
        if self.store:
            self.store.flush()
        self._saved = time.monotonic()

    def _register(self) -> None:
        if self.store:
            for solver in self.campaign.rerun_solvers:  # two lambdas may have one name
                self.store.discard_runs(
                    solver.canonical, solver.digest * (solver.kind == "callable")
                )
            settings = self.settings()
            cases = [(case.name, case.path, case.recipe) for case in self.campaign.cases]
            self._id = digest(settings, cases)
            self.store.begin_campaign(self._id, settings)

    def settings(self) -> dict[str, Any]:
        """What a report says of the campaign, and needs to repeat a run."""
        campaign = self.campaign
        return {
            "time_limit": campaign.limits.seconds,
            "exact_time_limit": campaign.exact_seconds,
            "memory_limit": campaign.limits.memory_mb,
            "threads": campaign.limits.threads,
            "seed": campaign.seed,
            "repeats": campaign.repeats,
            "exact": campaign.exact,
            "against": campaign.against,
            "highlight": campaign.highlight,
            "runs": campaign.run_count,
            "solvers": {
                solver.text: _argument(solver)
                for solver in campaign.solvers
                if solver.kind not in ("callable", "answers")
            },
            "code": code.of_wsbench(),
            "family_code": self._family_code,
            "problems": [
                msgspec.to_builtins(problem_behind(family).description)
                for family in self._families
                if family.digest
            ],
        }

    def _tasks(self) -> Iterator[tuple[_OpenCase, int, Task]]:
        drawn = self.store.case_infos(self._id) if self.store else {}
        begun = set()
        for position, case in enumerate(self.campaign.cases):
            if case.family not in begun:
                begun.add(case.family)
                while self._pending:
                    self._wait()
                self.before_family(case.family)
            # A recipe gives the instance that it gave before, so a finished one is not drawn again.
            instance = None if case.recipe and position in drawn else _loaded(case)
            info = drawn[position] if instance is None else _info(case, instance)
            opened = self._opened(position, msgspec.structs.replace(info, group=dict(case.group)))
            self.results.append(opened.result)
            self._count_reused(opened)
            missing = [one for one in range(len(opened.slots)) if one not in opened.result.entries]
            if not missing:
                continue
            instance = dataclasses.replace(instance or _loaded(case), name=case.name)
            if self.store:
                self.store.add_instance(info.fingerprint, instance)
            for number in missing:
                solver, seed, role, limits = opened.slots[number]
                yield opened, number, Task(instance, solver, seed, limits, role != "bound")

    def _opened(self, position: int, info: CaseInfo) -> _OpenCase:
        slots, identity = self.campaign.slots(position), info.fingerprint
        if not self.store:
            return _OpenCase(position, CaseResult(info), slots, [""] * len(slots))
        stored = self.store.runs_on(identity)
        keys = [self._keys.reusable(info, slot, stored) for slot in slots]
        sound = {key: one for key, one in stored.items() if one.run.status != "error"}
        result = reused(info, _listing(slots, keys), sound, self._family_code)
        self.store.add_case(self._id, position, info, _listing(slots, keys))
        return _OpenCase(position, result, slots, keys)

    def _count_reused(self, case: _OpenCase) -> None:
        self.reused += len(case.result.entries)
        self.advance(len(case.result.entries))
        solvers = (case.slots[number].solver for number in case.result.entries)
        self.reused_own.update(
            one.text for one in solvers if one.kind not in ("builtin", "answers")
        )

    def _keep(self, finished: Finished[Run]) -> None:
        if not (pending := self._pending.pop(finished.ticket, None)):
            return
        (position, result, slots, keys), number = pending
        slot, info = slots[number], result.info
        if self.store:
            key, its_code = self._keys.finished(info, slot, finished.files_read)
            if key != keys[number]:
                keys[number] = key
                self.store.add_case(self._id, position, info, _listing(slots, keys))
            run = msgspec.structs.replace(finished.result, solver=slot.solver.canonical)
            self.store.add_run(key, info.fingerprint, its_code, run, finished.machine)
        bare = msgspec.structs.replace(finished.result, solution=None)
        names = slot.solver.identity, slot.solver.canonical, slot.solver.kind == "builtin"
        result.entries[number] = Entry(bare, slot.role, keys[number], *names)
        self.advance(1)


def _listing(slots: Sequence[PlannedRun], keys: Sequence[str]) -> list[tuple[str, str, str, str]]:
    return [
        (key, slot.role, slot.solver.text, slot.solver.identity)
        for key, slot in zip(keys, slots, strict=True)
    ]


def _info(case: Case, instance: Instance) -> CaseInfo:
    return CaseInfo(
        name=case.name,
        family=case.family,
        fingerprint=fingerprint(instance),
        group=dict(case.group),
        path=case.path,
        record=case.record,
        record_source=case.record_source,
        tolerance=family_named(case.family).tolerance(instance),
        sense=family_named(case.family).sense,
    )


def _loaded(case: Case) -> Instance:
    with located(case.name):
        return case.load()


def _argument(solver: SolverSpec) -> str:
    """The solver as `--solver` takes it in this folder; a config's paths start from its own."""
    if solver.kind == "file" and ".py:" in solver.name:
        with contextlib.suppress(ValueError):
            path = os.path.relpath(solver.folder / solver.target[0])
            return f"{path}:{solver.target[1]}{solver.canonical.removeprefix(solver.name)}"
    return solver.typed
