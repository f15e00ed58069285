"""Pipes, file systems, caches and settings that differ from one machine to the next."""

import json
import os
import pty
import resource
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

from tests.processes import SOLVERS
from wsbench import compare, generate, save
from wsbench.campaign.store import Store

COMMAND = sys.executable, "-m", "wsbench"
OLD_STORE = Path(__file__).parents[1] / "stored" / "1" / "store"


@pytest.fixture
def graph(tmp_path):
    save(generate("graph", vertices=10), tmp_path / "graph.json")
    return tmp_path / "graph.json"


@pytest.mark.parametrize("form", ["table", "json"])
def test_a_closed_pipe_changes_neither_files_nor_verdict(form, graph, tmp_path):
    closed, pipe = os.pipe()
    os.close(closed)
    flags = "--solver", f"{SOLVERS}:noisy", "--format", form, "--save-baseline", tmp_path / "saved"
    assert subprocess.call([*COMMAND, "compare", graph, *flags], stdout=pipe, stderr=pipe) == 0
    os.close(pipe)
    assert (tmp_path / "saved").exists()


def test_what_a_solver_prints_stands_above_the_progress_bar(graph):
    ours, terminal = pty.openpty()
    command = [*COMMAND, "compare", graph, "--solver", f"{SOLVERS}:noisy", "--no-exact"]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal, env=environment):
        os.close(terminal)
        shown = b""
        with pytest.raises(OSError, match="Input/output"):  # how a terminal ends
            while True:
                shown += os.read(ours, 2**16)
    os.close(ours)
    lines = [line for line in shown.split(b"\n") if b"not json" in line]
    assert lines
    assert all(b"Running" not in line.rpartition(b"\x1b[2K")[2] for line in lines)


def test_a_file_name_that_is_not_utf_8(wsbench, graph, tmp_path):
    document = json.loads(graph.read_text())
    del document["name"]
    odd = os.fsdecode(b"caf\xe9")
    (tmp_path / odd).mkdir()
    (tmp_path / odd / f"{odd}.json").write_text(json.dumps(document))
    (tmp_path / f"{odd}.py").write_text("f = lambda _: {'vertices': []}")
    flags = "--solver", f"{odd}.py:f", "--out", f"{odd}-store", "--save-baseline", "saved.json"
    done = wsbench("compare", odd, *flags, "--format", "json")
    assert json.loads(done.stdout)["runs"][0]["instance"] == "caf\\xe9"
    wsbench("report", f"{odd}-store", "--worst", 1)


def test_a_damaged_or_full_cache_fails_no_solver(wsbench, graph, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    command = "solve", graph, "--solver", f"{SOLVERS}:answer"

    def full_quota():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    subprocess.run([*COMMAND, *command], preexec_fn=full_quota, check=True, capture_output=True)
    wsbench(*command)
    for pattern in ("*.nbc", "*.nbi"):
        files = list((tmp_path / "cache").rglob(pattern))
        for file in files:
            file.write_bytes(b"")
        wsbench(*command)
        assert {bool(file.stat().st_size) for file in files} == {True}  # rebuilt


def test_switching_numba_off_reaches_only_the_users_code(wsbench, graph, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    code = (
        "import numba\nf = numba.njit(lambda instance: {'vertices': [instance.weights.argmax()]})"
    )
    (tmp_path / "mine.py").write_text(code)
    wsbench("compare", graph, "--solver", "mine.py:f", "--solver", "greedy", "--no-exact")


def test_a_store_needs_no_shared_memory(graph, tmp_path):
    """SQLite's write-ahead log does, and NFS has none."""
    for folder in (tmp_path / "new", shutil.copytree(OLD_STORE, tmp_path / "old")):
        compare(graph, "greedy", exact=False, out=folder)
        store = sqlite3.connect(folder / "runs.sqlite")
        assert store.execute("PRAGMA journal_mode").fetchone() == ("delete",)
        store.close()


def test_reading_a_store_writes_nothing_beside_it(graph, tmp_path):
    compare(graph, "greedy", exact=False, out=tmp_path / "new")
    for folder in (tmp_path / "new", shutil.copytree(OLD_STORE, tmp_path / "old")):
        folder.chmod(0o555)
        changed = folder.stat().st_mtime_ns
        store = Store(folder, create=False)
        assert store.latest_campaign()[1][0].entries
        assert folder.stat().st_mtime_ns == changed
        store.close()
        folder.chmod(0o755)


def test_a_first_run_compiles_ahead_and_says_so(wsbench, graph, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    command = "compare", graph, "--solver", "greedy", "--solver", "min-degree", "--no-exact"
    assert "Compiling" in wsbench(*command).stderr
    assert not wsbench(*command).stderr


def test_the_compilers_memory_is_not_the_solvers(wsbench, tmp_path, monkeypatch):
    """The search has no moves to make in its warm-up, so it compiles them in mid-run."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    wsbench("compare", "ofdma-smoke", "--solver", "search", "--memory-limit", 10)
