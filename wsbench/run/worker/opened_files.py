"""Telling wsbench which files a user's Python code opens, through Python's audit events."""

import contextlib
import functools
import importlib.util
import os
import stat
import sys
from pathlib import Path
from typing import Any

from wsbench.run import code
from wsbench.run.spec import SolverSpec
from wsbench.run.worker.call import Send

# Which of each event's arguments is the path.
_PATH_AT = {"open": 0, "import": 1, "ctypes.dlopen": 0, "sqlite3.connect": 0}
_PATH_AT |= {"os.listdir": 0, "os.scandir": 0, "os.mkdir": 0}
_CACHES = (".nbi", ".nbc")  # Numba's


class OpenedFiles:
    def __init__(self, spec: SolverSpec, scratch: Path, send: Send) -> None:
        self._send, self._scratch = send, f"{scratch}/"
        self._made: tuple[str, ...] = ()  # the latest folders that the solver itself has made
        self._seen = {(str(spec.folder / name), False) for name in spec.content}  # in its digest
        self._looked: set[str] = set()
        # An installed solver may keep its weights inside its own package.
        self._own = f"/{spec.target[0].partition('.')[0]}/" if spec.kind == "module" else "\0"
        sys.addaudithook(self._hear)
        for name in ("stat", "access"):  # behind `exists` and its like; they raise no event
            self._listen_to(name)

    def _listen_to(self, name: str) -> None:
        original = getattr(os, name)

        @functools.wraps(original)
        def listening(path: Any, *arguments: Any, **keywords: Any) -> Any:
            if keywords.get("dir_fd") is None:
                with contextlib.suppress(TypeError, ValueError, OSError):
                    self._looked_for(os.path.abspath(os.fsdecode(path)))  # noqa: PTH100
            return original(path, *arguments, **keywords)

        setattr(os, name, listening)
        for abilities in (os.supports_dir_fd, os.supports_fd, os.supports_follow_symlinks):
            if original in abilities:
                abilities.add(listening)

    def _looked_for(self, path: str) -> None:
        """A checkpoint may appear later, and one that is there may be read by compiled code."""
        if path in self._looked or (path, False) in self._seen:
            return
        self._looked.add(path)
        if self._is_skipped(path):
            return
        stamp = code.stamp_of(path)
        if not stamp or stat.S_ISREG(stamp[0]):
            self._send("looked for", (path, stamp))

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event in _PATH_AT:
            with contextlib.suppress(TypeError, ValueError, OSError):  # a descriptor, for one
                self._note(event, os.fsdecode(arguments[_PATH_AT[event]]), arguments)

    def _note(self, event: str, name: str, arguments: tuple[Any, ...]) -> None:
        path = os.path.abspath(name)  # noqa: PTH100
        if path.endswith(".pyc"):
            path = importlib.util.source_from_cache(path)
        # Opening to update, as `numpy.memmap` does, is also how weights are read.
        writes = event == "open" and bool(arguments[2] & (os.O_WRONLY | os.O_CREAT))
        if (path, writes) in self._seen or self._is_skipped(path):
            return
        if event == "os.mkdir":
            self._made = self._made if code.stamp_of(path) else (*self._made[-100:], f"{path}/")
            if path in self._looked:
                self._send("wrote", path)
            return
        if _is_listed_by_python() if event.startswith("os.") else os.path.isdir(path):  # noqa: PTH112
            return
        self._seen.add((path, writes))
        if writes:
            self._send("wrote", path)
        else:
            self._send("read", (path, code.stamp_of(path)))

    def _is_skipped(self, path: str) -> bool:
        is_device = path.startswith("/dev/") and not path.startswith("/dev/shm/")
        if is_device or f"{path}/".startswith((self._scratch, *self._made)):
            return True
        return path.endswith(_CACHES) or (code.is_library(f"{path}/") and self._own not in path)


def _is_listed_by_python() -> bool:
    """Imports list each folder on the path; a solver does it to find its latest checkpoint."""
    caller = sys._getframe(3).f_globals.get("__name__", "")
    return bool(caller.startswith(("importlib", "_frozen_importlib", "pkg", "shutil")))
