"""Digests of code and files, by which a stored run is known to be still true."""

import hashlib
import os
import site
import stat
import sys
import sysconfig
import time
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from wsbench.core.family import Family

ABSENT = "absent"

Stamp = tuple[int, ...]  # changes whenever the file does; empty for a file that is not there

_PACKAGE = Path(__file__).parent.parent
_SHARED_PACKAGES = (
    "core",
    "graphs",
    "radio",
    "optimize",
    "solving",
    "interference",
    "problems",
    "simulation",
)
_CLOCK_GRAIN = 2 * 10**9  # ns; within it a file system may give two writes one time
_stat = os.stat  # not the one that a worker puts in its place
_digests: dict[str, tuple[Stamp, str]] = {}


def digest_of(files: Mapping[str, bytes]) -> str:
    digest = hashlib.sha256()
    for name, content in sorted(files.items()):
        digest.update(os.fsencode(name) + hashlib.sha256(content).digest())
    return digest.hexdigest()[:32]


@cache
def of_wsbench(family: str = "**") -> str:
    """Of the code that solves one built-in family, by default of all. The others play no part."""
    from importlib.metadata import version

    patterns = [f"{package}/**/*.py" for package in _SHARED_PACKAGES]
    patterns += ["families/*.py", f"families/{family}/**/*.py"]
    paths = (path for pattern in patterns for path in _PACKAGE.glob(pattern))
    files = {path.relative_to(_PACKAGE).as_posix(): path.read_bytes() for path in paths}
    return digest_of({**files, "ortools": version("ortools").encode()})


def of_family(family: Family[Any]) -> str:
    """The code of a user's problem is not in this, but in the fingerprints of its instances."""
    return of_wsbench(family.built_in_name or "none")


def stamp_of(path: str | Path) -> Stamp:
    try:
        found = _stat(path)
    except (OSError, ValueError):
        return ()
    return found.st_mode, found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns


def path_digest(path: str | Path) -> str:
    """Of a file's bytes, or of the names in a folder. Large weights are read only once."""
    name, stamp = str(path), stamp_of(path)
    if not stamp:
        return ABSENT
    if name in _digests and _digests[name][0] == stamp:
        return _digests[name][1]
    digest = _read_digest(Path(path), stamp)
    if time.time_ns() - stamp[-1] > _CLOCK_GRAIN:
        _digests[name] = stamp, digest
    return digest


def _read_digest(path: Path, stamp: Stamp) -> str:
    try:
        if stat.S_ISDIR(stamp[0]):
            names = (one.name for one in path.iterdir() if one.name != "__pycache__")
            return digest_of(dict.fromkeys(names, b""))
        if stat.S_ISREG(stamp[0]):
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:  # a program may be runnable and yet not readable
        pass
    return str(stamp)


def unchanged(files: Mapping[str, str]) -> bool:
    """Whether each path still has that digest."""
    return all(path_digest(path) == digest for path, digest in files.items())


def is_library(path: str) -> bool:
    """Whether an absolute path belongs to Python, to an installed package or to the system."""
    return path.startswith(_library_folders()) or "/site-packages/" in path


@cache
def _library_folders() -> tuple[str, ...]:
    python = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "scripts")]
    python += [*site.getsitepackages(), site.getusersitepackages(), str(_PACKAGE)]
    system = ["/proc", "/sys", "/etc", "/lib", "/lib64", "/usr/lib", "/usr/share", "/System"]
    archive = f"{sys.base_prefix}/lib/python{sys.version_info[0]}{sys.version_info[1]}.zip"
    return (*(f"{folder}/" for folder in python + system), archive)
