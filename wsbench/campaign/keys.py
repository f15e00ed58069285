"""The names of runs in a store. A stored run is reused only while all that made it is unchanged."""

import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from wsbench import __version__
from wsbench.campaign.definition import PlannedRun
from wsbench.campaign.results import CaseInfo
from wsbench.campaign.store import FILE_NAME, Stored
from wsbench.campaign.versions import SolverVersion
from wsbench.core.errors import InputError
from wsbench.core.files import compact_json
from wsbench.families import family_named
from wsbench.run import code
from wsbench.run.spec import SolverSpec


def digest(*parts: object) -> str:
    return hashlib.sha256(compact_json(parts).encode()).hexdigest()[:32]


class Keys:
    """A key is a digest of the run's definition, and then of the files that its solver read.

    So the runs of a model and of its retrained successor stand side by side.
    """

    def __init__(self, watched: Sequence[Path]) -> None:
        self._watched = list(_watched_digests(watched))
        self._watched_digest = digest(self._watched)
        self._unchanged = {"": True}  # by the JSON of a run's files

    def planned(self, info: CaseInfo, slot: PlannedRun) -> str:
        solver, limits = slot.solver, slot.limits
        version = self._version(info, solver, {})
        its_code = f"{version.code} {version.release}".strip()
        parts = solver.canonical, its_code, slot.seed, limits.seconds, limits.memory_mb
        own: tuple[object, ...] = (limits.warm_up, self._watched_digest)
        if solver.kind in ("builtin", "answers"):
            own = ("on the true instance",) if solver.sees_truth else ()
        return digest(info.fingerprint, *parts, limits.threads, *own)

    def reusable(self, info: CaseInfo, slot: PlannedRun, stored: Mapping[str, Stored]) -> str:
        """The key of a stored run that fills the slot; else the planned key, which has no run."""
        planned = self.planned(info, slot)
        for key, (run, its_code) in stored.items():
            # A crash may have been the machine's fault, so it is tried again.
            if key.startswith(planned) and run.status != "error":
                version = SolverVersion.parse(its_code)
                if key == _with_files(planned, slot.solver, version) and self._holds(version):
                    return key
        if slot.role == "denominator":  # any earlier proof will do
            ours = code.of_family(family_named(info.family))
            for key, (run, its_code) in stored.items():
                if (run.solver, run.status, its_code) == ("exact", "optimal", ours):
                    return key
        return planned

    def finished(
        self, info: CaseInfo, slot: PlannedRun, read: Mapping[str, str]
    ) -> tuple[str, str]:
        """A new run's key, and its `Stored.code`."""
        version = self._version(info, slot.solver, read)
        return _with_files(self.planned(info, slot), slot.solver, version), str(version)

    def _version(
        self, info: CaseInfo, solver: SolverSpec, read: Mapping[str, str]
    ) -> SolverVersion:
        if solver.kind == "builtin":
            return SolverVersion(code.of_family(family_named(info.family)))
        watched = self._watched_digest if self._watched and solver.kind != "answers" else ""
        place = digest(str(solver.folder), str(Path.cwd())) if read else ""
        return SolverVersion(solver.digest, __version__, watched, place, read)

    def _holds(self, version: SolverVersion) -> bool:
        if (files := version.files_text) not in self._unchanged:
            self._unchanged[files] = code.unchanged(version.files)
        return self._unchanged[files]


def _with_files(planned: str, solver: SolverSpec, version: SolverVersion) -> str:
    """The folders count: a copy of a project reads its own files, not those that were recorded."""
    if not version.files:
        return planned
    return f"{planned}-{digest(version.files_text, str(solver.folder), str(Path.cwd()))}"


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
