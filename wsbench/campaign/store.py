"""A campaign's folder: every run in SQLite, as soon as it ends."""

import sqlite3
import time
import zlib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from wsbench.campaign import database
from wsbench.campaign.results import CaseInfo, CaseResult, Entry
from wsbench.campaign.versions import SolverVersion
from wsbench.core.errors import InputError
from wsbench.core.family import Schedule
from wsbench.core.files import compact_json as _json
from wsbench.core.instance import Instance
from wsbench.core.run import Run
from wsbench.core.sense import Sense
from wsbench.families.files import instance_from

FILE_NAME = "runs.sqlite"

_read_run = msgspec.json.Decoder(Run).decode


class Stored(NamedTuple):
    run: Run
    code: str  # a `SolverVersion`, as text


class StoredCampaign(NamedTuple):
    store: "Store"
    id: str
    started: float
    settings: dict[str, Any]

    @property
    def trusted(self) -> set[str]:
        """The digests of the code of the wsbench that ran it."""
        return {self.settings["code"], *self.settings.get("family_code", ())}


class Store:
    """SQLite's transactions keep it whole through a kill, a full disk, or a second writer.

    What is added is written at the next `flush`, since a transaction takes longer than a quick run.
    """

    def __init__(self, folder: Path | None, create: bool = True) -> None:
        """With no folder, it lasts as long as this object. Without `create`, it is only read."""
        self.path = Path(folder or "the temporary store", FILE_NAME)
        self._is_temporary = folder is None
        self._unwritten: dict[str, list[tuple[Any, ...]]] = {}  # the rows for each statement
        if not create and not self.path.is_file():
            raise InputError(f"{folder}: holds no campaign; make one with compare --out")
        with self._guarded():
            if folder and create:
                folder.mkdir(parents=True, exist_ok=True)
            self._db = (
                database.open_for_writing(folder and self.path)
                if create
                else database.open_for_reading(self.path)
            )

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            advice = "finished runs are kept; fix that and repeat the command"
            raise InputError(f"{self.path}: {error}; {advice}") from None
        except (sqlite3.Error, msgspec.MsgspecError, zlib.error) as error:
            raise InputError(f"{self.path}: is damaged or not a result store: {error}") from None
        except OSError as error:
            raise InputError(f"{self.path.parent}: cannot use it: {error.strerror}") from None

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        with self._guarded(), self._db:
            self._db.execute("BEGIN IMMEDIATE")
            yield self._db

    def close(self) -> None:
        try:
            self.flush()
        finally:
            self._db.close()

    def begin_campaign(self, campaign: str, settings: dict[str, Any]) -> None:
        with self._writing() as db:
            row = campaign, time.time(), _json(settings)
            db.execute("INSERT OR REPLACE INTO campaigns VALUES (?, ?, ?)", row)

    def case_infos(self, campaign: str) -> dict[int, CaseInfo]:
        """Of the cases that this campaign has reached before, by position."""
        with self._guarded():
            rows = self._db.execute(
                "SELECT position, info FROM cases WHERE campaign = ?", (campaign,)
            )
            return {at: msgspec.json.decode(info, type=CaseInfo) for at, info in rows}

    def add_case(self, campaign: str, position: int, info: CaseInfo, slots: list[Any]) -> None:
        """`slots` lists (key, role, solver's name, its canonical name) for each planned run."""
        row = campaign, position, _json(info), _json(slots)
        self._add("INSERT OR REPLACE INTO cases VALUES (?, ?, ?, ?)", row)

    def add_instance(self, fingerprint: str, instance: Instance) -> None:
        if not self._is_temporary:  # whose owner still has the instances
            document = zlib.compress(_json(instance.to_dict()).encode(), 1)
            self._add("INSERT OR IGNORE INTO instances VALUES (?, ?)", (fingerprint, document))

    def add_run(self, key: str, fingerprint: str, code: str, run: Run, machine: object) -> None:
        bare, solution = _json(msgspec.structs.replace(run, solution=None)), _json(run.solution)
        self._add("INSERT OR IGNORE INTO machines VALUES (NULL, ?)", (described := _json(machine),))
        self._add(
            "INSERT OR REPLACE INTO runs SELECT ?, ?, ?, ?, id, ?, ? FROM machines "
            "WHERE description = ?",
            (key, fingerprint, code, bare, time.time(), solution, described),
        )

    def _add(self, statement: str, row: tuple[Any, ...]) -> None:
        rows = self._unwritten.setdefault(statement, [])
        rows.append(row)
        if len(rows) >= 2000:
            self.flush()

    def flush(self) -> None:
        unwritten, self._unwritten = self._unwritten, {}
        if unwritten:
            with self._writing() as db:
                for statement, rows in unwritten.items():
                    db.executemany(statement, rows)

    def discard_runs(self, solver: str, code: str = "") -> None:
        """All that have this canonical name, and whose code begins with `code`."""
        query = "DELETE FROM runs WHERE json_extract(run, '$.solver') = ? AND instr(code, ?) = 1"
        with self._writing() as db:
            db.execute(query, (solver, code))

    def runs_on(self, fingerprint: str) -> dict[str, Stored]:
        query = "SELECT key, run, code FROM runs WHERE fingerprint = ?"
        with self._guarded():
            rows = self._db.execute(query, (fingerprint,))
            return {key: Stored(_read_run(run), code) for key, run, code in rows}

    def _value(self, query: str, *parameters: str) -> Any:
        with self._guarded():
            if not (row := self._db.execute(query, parameters).fetchone()):
                raise InputError(f"{self.path}: holds no finished run yet")
            return row[0]

    def instance(self, fingerprint: str) -> Instance:
        document = self._value("SELECT document FROM instances WHERE fingerprint = ?", fingerprint)
        with self._guarded():
            return instance_from(msgspec.json.decode(zlib.decompress(document)))

    def solution(self, key: str) -> Schedule | None:
        text = self._value("SELECT solution FROM runs WHERE key = ?", key)
        return msgspec.json.decode(text, type=Schedule | None)

    def best_solution(self, info: CaseInfo) -> Schedule | None:
        stored = self.runs_on(info.fingerprint)
        best = max(stored, key=lambda key: info.sense.rank(stored[key].run.value), default=None)
        return self.solution(best) if best else None

    def machines(self, keys: Iterable[str]) -> list[dict[str, str]]:
        """Those that made the runs with these keys."""
        query = (
            "SELECT description FROM machines WHERE id IN "
            "(SELECT machine FROM runs WHERE key IN (SELECT value FROM json_each(?)))"
        )
        with self._guarded():
            rows = self._db.execute(query, (_json(list(keys)),))
            return [msgspec.json.decode(description) for (description,) in rows]

    def run_keys(self) -> set[str]:
        with self._guarded():
            return {key for (key,) in self._db.execute("SELECT key FROM runs")}

    def campaigns(self) -> list[StoredCampaign]:
        """The one that was started last comes first."""
        query = "SELECT id, started, settings FROM campaigns ORDER BY started DESC"
        with self._guarded():
            if not (rows := self._db.execute(query).fetchall()):
                raise InputError(f"{self.path}: holds no finished run yet")
            return [
                StoredCampaign(self, name, started, msgspec.json.decode(settings))
                for name, started, settings in rows
            ]

    def cases(self, campaign: StoredCampaign) -> list[tuple[CaseInfo, list[Any]]]:
        """Each with the slots that `add_case` was given."""
        query = "SELECT info, slots FROM cases WHERE campaign = ? ORDER BY position"
        with self._guarded():
            return [
                (msgspec.json.decode(info, type=CaseInfo), msgspec.json.decode(slots))
                for info, slots in self._db.execute(query, (campaign.id,))
            ]

    def latest_campaign(self) -> tuple[dict[str, Any], list[CaseResult]]:
        """The settings and results of the campaign that was started last."""
        campaign = self.campaigns()[0]
        return campaign.settings, [
            reused(info, slots, self.runs_on(info.fingerprint), campaign.trusted)
            for info, slots in self.cases(campaign)
        ]


def reused(
    info: CaseInfo, slots: list[Any], stored: dict[str, Stored], trusted: Collection[str]
) -> CaseResult:
    """A case with the stored runs that fill its slots, and the best of the others as evidence."""
    result, others = CaseResult(info), dict(stored)
    for number, (key, role, text, canonical) in enumerate(slots):
        if own := stored.get(key):
            run = msgspec.structs.replace(own.run, instance=info.name, solver=text)
            result.entries[number] = Entry(
                run, role, key, canonical, own.run.solver, SolverVersion.parse(own.code).is_builtin
            )
            others.pop(key, None)
    result.earlier = evidence(others.values(), trusted, info.sense)
    return result


def evidence(stored: Collection[Stored], trusted: Collection[str], sense: Sense) -> list[Run]:
    """The best value and the best bound among these runs.

    A checked value holds whoever found it. A bound counts only if its code is among the `trusted`.
    """
    found = []
    if valued := [one.run for one in stored if one.run.value is not None]:
        best = max(valued, key=lambda run: sense.rank(run.value))
        found.append(msgspec.structs.replace(best, bound=None))
    if bounded := [one.run for one in stored if one.run.bound is not None and one.code in trusted]:
        found.append(min(bounded, key=lambda run: sense.rank(run.bound)))
    return found
