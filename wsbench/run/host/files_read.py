"""The files that a user's solver has read, which its stored runs depend on."""

import glob
import itertools
import os
import pickletools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from wsbench.run import code, sources
from wsbench.run.code import Stamp
from wsbench.run.spec import SolverSpec

NOT_REUSABLE = {"": "never"}  # no path has this digest
_CHANGED = "changed while in use"
UNKNOWN_CONTENT = {_CHANGED, *NOT_REUSABLE.values()}
_PLACEHOLDER = re.compile(r"\{[^{}]*\}")
_MOST_GUESSED = 200  # files; a folder with more is not a model


class FilesRead:
    """Of one worker process. Its solver may keep a model in memory, so nothing is forgotten."""

    def __init__(self) -> None:
        self._stamps: dict[str, Stamp] = {}  # when the solver first opened each
        self._digests: dict[str, str] = {}
        self._guessed: set[str] = set()  # named in its code, though we never saw them opened
        self._written: set[str] = set()
        self._known: set[tuple[str, str]] = set()

    def expect(self, solver: SolverSpec) -> None:
        """Programs and compiled libraries open files unseen, so note those that the code names."""
        if solver.kind != "builtin" and (solver.digest, solver.canonical) not in self._known:
            self._known.add((solver.digest, solver.canonical))
            for path in set(_named_files(solver)):
                self.guess(path, code.stamp_of(path))

    def guess(self, path: str, stamp: Stamp) -> None:
        if path not in self._stamps:
            self._stamps[path] = stamp
            self._guessed.add(path)

    def read(self, path: str, stamp: Stamp) -> None:
        self._stamps.setdefault(path, stamp)
        self._guessed.discard(path)

    def wrote(self, path: str) -> None:
        self._written.add(path)

    def settle(self) -> dict[str, str]:
        """Each file's digest, after a run. What the solver itself writes, such as a log, is out."""
        for path in self._stamps.keys() - self._digests.keys():
            digest = code.path_digest(path)
            is_same = code.stamp_of(path) == self._stamps[path]
            self._digests[path] = digest if is_same else _CHANGED
            if path in self._guessed and not is_same:
                self._written.add(path)
        return {path: one for path, one in self._digests.items() if path not in self._written}


def _named_files(solver: SolverSpec) -> Iterator[str]:
    scripts = [solver.folder / name for name in solver.content if name.endswith(".py")]
    if solver.kind in ("command", "server"):
        program, *arguments = solver.target
        scripts += sources.program_files(solver.folder / program, arguments, solver.folder).values()
    texts = [*map(sources.script_text, scripts), *solver.target]
    names = {*sources.quoted_names(texts), *solver.options.values()}
    names |= {word.partition("=")[2] for word in solver.target}
    if packed := solver.content.get("pickle"):
        names |= {one for _, one, _ in pickletools.genops(packed) if isinstance(one, str)}
    homes = {Path.cwd(), solver.folder, *(script.parent for script in scripts)}
    for folder, name in itertools.product(homes, names):
        for path in _files_called(folder, name, homes):
            if not code.is_library(path) and Path(path) not in scripts:
                yield path


def _files_called(folder: Path, name: str, homes: set[Path]) -> list[str]:
    """The file of this name, those that fit it if it is a template, or those in this folder."""
    if len(name) >= 4096 or "\0" in name:
        return []
    path = os.path.normpath(folder / name)
    found: Iterable[str] = [path]
    if _PLACEHOLDER.search(name) and re.search(r"\.\w+$", name):
        pattern = "*".join(map(glob.escape, _PLACEHOLDER.split(name)))
        found = (os.path.normpath(folder / one) for one in glob.iglob(pattern, root_dir=folder))  # noqa: PTH207
    elif os.path.isdir(path) and not code.is_library(f"{path}/"):  # noqa: PTH112
        if path.startswith("/dev") or any(home.is_relative_to(path) for home in homes):
            return []
        found = (str(Path(top, one)) for top, _, files in os.walk(path) for one in files)
    found = list(itertools.islice(found, _MOST_GUESSED + 1))
    if len(found) > _MOST_GUESSED or any(one.endswith(".sqlite") and one != path for one in found):
        return []  # data, or a result store
    return [one for one in found if os.path.isfile(one) and "__pycache__" not in one]  # noqa: PTH113
