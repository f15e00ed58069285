"""Finding a solver's code, to notice when it changes and to send it to a cluster."""

import ast
import hashlib
import importlib.util
import itertools
import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib.metadata import EntryPoint, version
from pathlib import Path

from wsbench.core.errors import InputError, located, unknown
from wsbench.readers.formats.text import read_bytes

_SOLVING_PACKAGES = ("core", "graphs", "radio", "optimize", "solving", "families")


def digest_of(files: Mapping[str, bytes]) -> str:
    digest = hashlib.sha256()
    for name, content in sorted(files.items()):
        digest.update(os.fsencode(name) + hashlib.sha256(content).digest())
    return digest.hexdigest()[:32]


@cache
def of_wsbench() -> str:
    root = Path(__file__).parent.parent
    paths = (path for package in _SOLVING_PACKAGES for path in (root / package).rglob("*.py"))
    files = {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}
    return digest_of({**files, "ortools": version("ortools").encode()})


def python_sources(path: Path, function: str | None) -> dict[str, bytes]:
    """A solver's file and all that it imports from its own folder, by relative path."""
    with located(path.name):
        source = read_bytes(path)
        _require_function(source, function)
    return _with_local_imports(path, source)


def _require_function(source: bytes, function: str | None) -> None:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError) as error:
        raise InputError(f"not valid Python: {error}".replace("<unknown>, ", "")) from None
    functions = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
    if not function:
        raise InputError(f"name the function too, as in FILE.py:{(functions or ['solve'])[-1]}")
    names = {
        getattr(node, key, None) for node in ast.walk(tree) for key in ("name", "id", "asname")
    }
    if function not in names and "*" not in names:
        raise unknown("function", function, functions)


def _with_local_imports(path: Path, source: bytes) -> dict[str, bytes]:
    sources, waiting = {path.name: source}, [source]
    while waiting:
        for module in _imported_names(waiting.pop()):
            for found in _files_of(path.parent / module):
                name = found.relative_to(path.parent).as_posix()
                if name not in sources:
                    sources[name] = found.read_bytes()
                    waiting.append(sources[name])
    return sources


def _imported_names(source: bytes) -> Iterator[str]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):  # the import itself will report it
        return
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


def _files_of(module: Path) -> list[Path]:
    """A module's file, a compiled extension of that name, or all the files of a package."""
    if module.name == "wsbench":
        return []
    beside = [*module.parent.glob(f"{module.name}.py"), *module.parent.glob(f"{module.name}.*so")]
    return [*beside, *module.rglob("*.py"), *module.rglob("*.so")]


def of_command(program: Path, arguments: Sequence[str], folder: Path) -> str:
    """Covers the program, and each argument that names a file, such as a script."""
    files = {"": file_digest(program)}
    for flag, module in itertools.pairwise(arguments):
        if flag == "-m":  # a Python module, by name
            found = _files_of(folder / module.partition(".")[0])
            arguments = [*arguments, *(str(path.relative_to(folder)) for path in found)]
    for argument in arguments:
        if os.path.isfile(path := folder / argument):  # noqa: PTH113 (it takes overlong names)
            files[argument] = file_digest(path)
            if path.suffix == ".py":
                files.update(_with_local_imports(path, path.read_bytes()))
    return digest_of(files)


def file_digest(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except PermissionError:  # a program may be runnable and yet not readable
        return str(path.stat().st_mtime_ns).encode()


def of_package(entry: EntryPoint) -> str:
    """Covers the files too, since an editable install changes without a new version."""
    files = {entry.value: (entry.dist.version if entry.dist else "").encode()}
    top = entry.module.partition(".")[0]
    if spec := importlib.util.find_spec(top):
        places = spec.submodule_search_locations or [str(Path(spec.origin or "").with_name(top))]
        for place in map(Path, places):
            found = _files_of(place)
            files.update({str(path.relative_to(place.parent)): path.read_bytes() for path in found})
    return digest_of(files)


def unchanged(files: Mapping[str, str]) -> bool:
    """Whether each path still has that digest."""
    try:
        return all(file_digest(Path(path)).hex() == digest for path, digest in files.items())
    except OSError:
        return False
