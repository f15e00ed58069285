"""Playing the pieces of a simulation in a pool. Each is stored and reused as a run is."""

import zlib
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import msgspec

from wsbench.campaign.definition import PlannedRun
from wsbench.campaign.keys import Keys, digest
from wsbench.campaign.results import CaseInfo
from wsbench.campaign.store import Store
from wsbench.core.instance import Instance
from wsbench.core.run import Run
from wsbench.families import family_named
from wsbench.run import code
from wsbench.run.host.pool import Finished, Pool
from wsbench.run.host.workers import Worker
from wsbench.run.spec import SolverSpec, parse_solver
from wsbench.run.task import Limits, Task
from wsbench.simulation.definition import Failure
from wsbench.simulation.frames import Decision, Piece, Scheduler, Tally


class _FrameFailedError(Exception):
    def __init__(self, failure: Failure) -> None:
        self.failure = failure


@cache
def _builtin(text: str, family: str) -> SolverSpec:
    return parse_solver(text, family=family)


@dataclass(frozen=True)
class _Job:
    play: Callable[[Scheduler], Tally]
    slot: PlannedRun

    def __call__(self, worker: Worker) -> Tally | Failure:
        def scheduler(instance: Instance, solver: str = "", seconds: float = 0) -> Decision:
            spec, seed, _, limits = self.slot
            if solver:
                spec, limits = _builtin(solver, instance.family), Limits(seconds or None)
            seed = zlib.crc32(f"{seed} {instance.name}".encode()) >> 1  # fits a C int
            run = worker.run(Task(instance, spec, seed, limits, timed=False))
            if run.value is None or run.solution is None:
                message = run.message or "no schedule"
                raise _FrameFailedError(Failure(spec.text, instance.name, run.status, message))
            return Decision(run.solution, run.seconds, run.info, run.bound)

        if self.slot.solver.kind != "builtin":
            worker.restart()  # a user's solver may keep state, which must not reach another piece
        try:
            # As it will come back from a store.
            return dict(msgspec.json.decode(msgspec.json.encode(self.play(scheduler))))
        except _FrameFailedError as error:
            return error.failure


class Player:
    def __init__(
        self,
        solvers: Mapping[str, SolverSpec],
        limits: Limits,
        pool: Pool,
        store: Store,
        watched: Sequence[Path] = (),
    ) -> None:
        self.solvers, self.limits, self.pool, self.store = solvers, limits, pool, store
        self.advance: Callable[[int], None] = lambda frames: None
        self.failures: dict[str, Failure] = {}  # the first of each solver
        self.played, self.reused = 0, Counter[str]()
        self.keys: list[str] = []  # of the pieces, in the store
        self._keys = Keys(watched)

    def play(self, pieces: Sequence[Piece], seeds: Sequence[int]) -> list[Tally | None]:
        """Pieces before a failed one go on, so that any number of jobs reports the same frame."""
        found: dict[int, Tally | Failure] = {}
        pending: dict[int, tuple[CaseInfo, PlannedRun]] = {}
        failed = set(self.failures)

        def keep(finished: Finished[Tally | Failure] | None) -> None:
            assert finished
            piece, (info, slot) = pieces[finished.ticket], pending.pop(finished.ticket)
            found[finished.ticket] = result = finished.result
            self.advance(piece.frames)
            if isinstance(result, Failure):
                failed.add(piece.solver)
                return
            key, its_code = self._keys.finished(info, slot, finished.files_read)
            run = Run(
                instance="",
                family=piece.family,
                solver=slot.solver.canonical,
                status="feasible",
                seconds=0.0,
                seed=slot.seed,
                info=result,
            )
            self.store.add_run(key, info.fingerprint, its_code, run, finished.machine)
            self.store.flush()
            self.keys.append(key)

        for ticket, (piece, seed) in enumerate(zip(pieces, seeds, strict=True)):
            while len(pending) >= self.pool.capacity:
                keep(self.pool.next_finished())
            info, slot = self._planned(piece, seed)
            stored = self.store.runs_on(info.fingerprint)
            self.played += 1
            if piece.solver in failed:
                self.advance(piece.frames)
            elif own := stored.get(key := self._keys.reusable(info, slot, stored)):
                found[ticket] = own.run.info
                self.reused[piece.solver] += 1
                self.keys.append(key)
                self.advance(piece.frames)
            else:
                pending[ticket] = info, slot
                self.pool.submit(ticket, _Job(piece.play, slot))
        while pending:
            keep(self.pool.next_finished())
        for ticket, result in sorted(found.items()):
            if isinstance(result, Failure):
                self.failures.setdefault(pieces[ticket].solver, result)
        tallies = {ticket: result for ticket, result in found.items() if isinstance(result, dict)}
        return [
            None if one.solver in self.failures else tallies[at] for at, one in enumerate(pieces)
        ]

    def _planned(self, piece: Piece, seed: int) -> tuple[CaseInfo, PlannedRun]:
        ours = code.of_family(family_named(piece.family))
        info = CaseInfo("", piece.family, digest("simulation", piece.identity, ours), {})
        if piece.solver:
            return info, PlannedRun(self.solvers[piece.solver], seed, "named", self.limits)
        return info, PlannedRun(_builtin("exact", piece.family), seed, "named", Limits())
