"""Opening a result store's SQLite file, also on NFS and in a folder that cannot be written."""

import contextlib
import shutil
import sqlite3
import tempfile
from pathlib import Path

from wsbench.core.errors import InputError

VERSION = 1
_APPLICATION = int.from_bytes(b"wsbn")
_PATIENCE = 60  # seconds to wait for another process's lock

_SCHEMA = (
    "CREATE TABLE instances (fingerprint TEXT PRIMARY KEY, document BLOB NOT NULL)",
    "CREATE TABLE machines (id INTEGER PRIMARY KEY, description TEXT NOT NULL UNIQUE)",
    """CREATE TABLE runs (
        key TEXT PRIMARY KEY, fingerprint TEXT NOT NULL, code TEXT NOT NULL, run TEXT NOT NULL,
        machine INTEGER NOT NULL REFERENCES machines, finished REAL NOT NULL, solution TEXT)""",
    "CREATE INDEX runs_by_instance ON runs (fingerprint)",
    "CREATE TABLE campaigns (id TEXT PRIMARY KEY, started REAL NOT NULL, settings TEXT NOT NULL)",
    """CREATE TABLE cases (
        campaign TEXT, position INTEGER, info TEXT NOT NULL, slots TEXT NOT NULL,
        PRIMARY KEY (campaign, position)) WITHOUT ROWID""",
    f"PRAGMA user_version = {VERSION}",
    f"PRAGMA application_id = {_APPLICATION}",
)


def open_for_writing(path: Path | None) -> sqlite3.Connection:
    """With no path, a database that lasts as long as its connection."""
    if path and _uses_write_ahead_log(path):
        # An older store. That log needs shared memory, which NFS lacks, unless we are alone.
        with contextlib.closing(_connect(path)) as db:
            db.execute("PRAGMA locking_mode = EXCLUSIVE")
            _is_ready(db, path)
            db.execute("PRAGMA journal_mode = DELETE")
    db = _connect(path or "")
    if not _is_ready(db, path):
        with db:
            db.execute("BEGIN IMMEDIATE")
            for statement in () if _is_ready(db, path) else _SCHEMA:
                db.execute(statement)
    db.execute("PRAGMA synchronous = NORMAL")
    return db


def open_for_reading(path: Path) -> sqlite3.Connection:
    """Changes nothing in the store's folder."""
    if not _uses_write_ahead_log(path):
        with contextlib.suppress(sqlite3.OperationalError):  # a killed writer left a journal
            return _checked(_connect(f"{path.absolute().as_uri()}?mode=ro", uri=True), path)
    # SQLite can read such a store only where it may write.
    with tempfile.TemporaryDirectory(prefix="wsbench-") as folder:
        for suffix in ("", "-wal", "-journal"):
            if (part := path.with_name(path.name + suffix)).exists():
                shutil.copyfile(part, Path(folder, part.name))
        with contextlib.closing(_connect(Path(folder, path.name))) as copy:
            _checked(copy, path).backup(db := _connect(""))
    return db


def _connect(path: Path | str, uri: bool = False) -> sqlite3.Connection:
    return sqlite3.connect(
        path, timeout=_PATIENCE, isolation_level=None, check_same_thread=False, uri=uri
    )


def _uses_write_ahead_log(path: Path) -> bool:
    with contextlib.suppress(FileNotFoundError), path.open("rb") as file:
        return file.read(20)[18:] == b"\2\2"
    return False


def _checked(db: sqlite3.Connection, path: Path) -> sqlite3.Connection:
    if not _is_ready(db, path):
        raise InputError(f"{path}: holds no finished run yet")
    return db


def _is_ready(db: sqlite3.Connection, path: Path | None) -> bool:
    query = "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, "
    application, version, tables = db.execute(query + "pragma_user_version").fetchone()
    if tables and application != _APPLICATION:
        raise InputError(f"{path}: is another program's database")
    if version > VERSION:
        raise InputError(f"{path}: version {version} is newer than this wsbench reads")
    return bool(tables)
