"""The names of runs in a store. A stored run is reused only while all that made it is unchanged."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from wsbench import __version__
from wsbench.campaign.definition import PlannedRun
from wsbench.campaign.store import FILE_NAME, Stored
from wsbench.core.errors import InputError
from wsbench.core.files import compact_json
from wsbench.run import code
from wsbench.run.spec import SolverSpec


def digest(*parts: object) -> str:
    return hashlib.sha256(compact_json(parts).encode()).hexdigest()[:32]


class Keys:
    """A key is a digest of the run's definition, and then of the files that its solver read.

    So the runs of a model and of its retrained successor stand side by side.
    """

    def __init__(self, watched: Sequence[Path]) -> None:
        self._watched = digest(list(_watched_digests(watched)))
        self._unchanged = {"": True}  # by the JSON of a run's files

    def planned(self, fingerprint: str, slot: PlannedRun) -> str:
        solver, limits = slot.solver, slot.limits
        parts = solver.canonical, _code_of(solver), slot.seed, limits.seconds, limits.memory_mb
        own: tuple[object, ...] = (limits.warm_up, self._watched)
        if solver.kind in ("builtin", "answers"):
            own = ("on the true instance",) if solver.sees_truth else ()
        return digest(fingerprint, *parts, limits.threads, *own)

    def reusable(self, fingerprint: str, slot: PlannedRun, stored: Mapping[str, Stored]) -> str:
        """The key of a stored run that fills the slot; else the planned key, which has no run."""
        planned = self.planned(fingerprint, slot)
        for key, (run, its_code) in stored.items():
            # A crash may have been the machine's fault, so it is tried again.
            if key.startswith(planned) and run.status != "error":
                files = its_code.partition("\n")[2]
                if key == _with_files(planned, slot.solver, files) and self._holds(files):
                    return key
        if slot.role == "denominator":  # any earlier proof will do
            for key, (run, its_code) in stored.items():
                if (run.solver, run.status, its_code) == ("exact", "optimal", code.of_wsbench()):
                    return key
        return planned

    def finished(
        self, fingerprint: str, slot: PlannedRun, read: Mapping[str, str]
    ) -> tuple[str, str]:
        """A new run's key, and its `Stored.code`."""
        files = json.dumps(read, sort_keys=True) if read else ""
        key = _with_files(self.planned(fingerprint, slot), slot.solver, files)
        return key, f"{_code_of(slot.solver)}\n{files}".strip()

    def _holds(self, files: str) -> bool:
        if files not in self._unchanged:
            self._unchanged[files] = code.unchanged(json.loads(files))
        return self._unchanged[files]


def _with_files(planned: str, solver: SolverSpec, files: str) -> str:
    """The folders count: a copy of a project reads its own files, not those that were recorded."""
    return f"{planned}-{digest(files, str(solver.folder), str(Path.cwd()))}" if files else planned


def _code_of(solver: SolverSpec) -> str:
    return code.of_wsbench() if solver.kind == "builtin" else f"{solver.digest} {__version__}"


def _watched_digests(paths: Sequence[Path]) -> Iterator[tuple[str, str]]:
    for path in sorted(set(paths)):
        if not path.exists():
            raise InputError(f"--watch {path}: there is no such file or folder")
        if not path.is_dir():
            yield path.name, code.path_digest(path)
        for folder, subfolders, names in os.walk(path, followlinks=True):
            subfolders[:] = sorted(
                name
                for name in subfolders
                if name not in (".git", "__pycache__")
                and not Path(folder, name, FILE_NAME).exists()
            )
            for file in (Path(folder, name) for name in sorted(names)):
                if not file.name.startswith(FILE_NAME):
                    yield str(file.relative_to(path)), code.path_digest(file)
