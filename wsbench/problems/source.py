"""Where the code of a problem comes from: a file, or an object in the caller's program."""

import contextlib
import difflib
import os
import pickle
import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path, PurePosixPath
from types import ModuleType
from typing import Any

from wsbench.core.errors import InputError, located, quoted
from wsbench.core.progress import say
from wsbench.run import code, sources
from wsbench.run.host.files_read import FilesRead
from wsbench.run.options import split_options
from wsbench.run.spec import SolverSpec
from wsbench.run.worker.function import source_folder

PARTS = ("value", "cost", "base", "generate", "choices", "model", "bound", "tolerance", "solvers")


@dataclass(frozen=True)
class Source:
    """It travels with each instance, so that a worker on any machine can run the code."""

    name: str
    spec: SolverSpec  # the code, held as a solver's is
    digest: str  # of the code, its options, and the files that it names
    given: Any = field(default=None, compare=False)  # what the user named; it stays at home

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"given": None}

    def load(self) -> dict[str, Any]:
        """Run the code, and give the parts that it defines."""
        if self.spec.kind == "callable":
            return dict(pickle.loads(self.spec.content["pickle"]))
        root, place = source_folder(self.spec), self.spec.target[0]
        module = sys.modules[f"_problem_{self.digest}"] = ModuleType(f"_problem_{self.digest}")
        module.__file__ = str(root / place)
        module.__package__ = ".".join(PurePosixPath(place).parent.parts)
        with _own_imports(root, self.spec.content):
            text = self.spec.content[place]
            exec(compile(text, module.__file__, "exec", dont_inherit=True), vars(module))
        return _parts_of(module)


def names_a_problem(given: object) -> bool:
    """And not a family, a suite or an instance's file."""
    return bool(re.search(r"\.py(\[.*\])?$", str(given), re.DOTALL))


def source_of(given: object, folder: Path | None = None) -> Source:
    """Relative paths start from `folder`."""
    if not isinstance(given, str | os.PathLike):
        return _of_object(given)
    text = os.fspath(given)
    with located(f"problem {text}"):
        name, options = split_options(text.strip())
        if not name.endswith(".py"):
            raise InputError("expected a Python file, as in 'efficient.py[circuit=2]'")
        path = ((folder or Path.cwd()) / Path(name).expanduser()).resolve()
        root, content = sources.python_sources(path, None, None, needs_function=False)
    target = (path.relative_to(root).as_posix(),)
    _warn_of_misspellings(name, content[target[0]])
    spec = SolverSpec(text, "file", name, options, root, target, content)
    return Source(path.stem, spec, _digest(spec, code.digest_of(content)), path)


@cache  # so that it warns once
def _warn_of_misspellings(file: str, text: bytes) -> None:
    """A misspelt optional part would otherwise be ignored in silence."""
    found = re.findall(r"^def (\w+)|^(\w+) *=", text.decode(errors="replace"), re.MULTILINE)
    names = {function or variable for function, variable in found}
    absent = set(PARTS) - names - ({"value", "cost"} if names & {"value", "cost"} else set())
    for name in sorted(names - set(PARTS)):
        for part in difflib.get_close_matches(name, absent, n=1, cutoff=0.8):
            say(f"Warning: {file} defines '{name}', which wsbench ignores. Did you mean '{part}'?")


def read_again(source: Source) -> Source:
    """As the file or the object is now."""
    if not isinstance(source.given, Path):
        return source if source.given is None else _of_object(source.given)
    options = ",".join(f"{name}={value}" for name, value in source.spec.options.items())
    now = source_of(f"{source.given}[{options}]")
    return replace(now, spec=replace(now.spec, typed=source.spec.typed, name=source.spec.name))


def _of_object(given: object) -> Source:
    from wsbench.run.callables import packed

    parts = _parts_of(given)
    if not (objective := parts.get("value") or parts.get("cost")):
        raise InputError(f"a problem is a file's name, or has value or cost; found {quoted(given)}")
    name = getattr(given, "name", None) or getattr(given, "__name__", type(given).__name__)
    name = re.sub(r"[^\w-]", "-", str(name).rpartition(".")[2].lower())
    name = "problem" if name in ("simplenamespace", "__main__") else name
    try:
        content, digest = packed(parts, sys.modules.get(getattr(objective, "__module__", "")))
    except Exception as error:  # an object's own way of pickling may raise anything
        raise InputError(
            f"problem {name}: it cannot be sent to a worker process ({error}); put it in a file"
        ) from None
    spec = SolverSpec(name, "callable", name, {}, Path.cwd(), (), content)
    return Source(name, spec, _digest(spec, digest), given)


def _parts_of(owner: object) -> dict[str, Any]:
    return {name: part for name in PARTS if (part := getattr(owner, name, None)) is not None}


def _digest(spec: SolverSpec, of_code: str) -> str:
    named = FilesRead()
    named.expect(spec)
    data = sorted(one for path, one in named.settle().items() if not path.endswith(".py"))
    return code.digest_of({of_code: repr((sorted(spec.options.items()), data)).encode()})[:16]


@contextlib.contextmanager
def _own_imports(root: Path, content: Mapping[str, bytes]) -> Iterator[None]:
    """Its modules are read afresh, and leave the caller's modules of the same names alone."""
    tops = {re.split(r"[/.]", name)[0] for name in content} - sys.stdlib_module_names

    def taken_out() -> dict[str, ModuleType]:
        own = [name for name in sys.modules if name.partition(".")[0] in tops]
        return {name: sys.modules.pop(name) for name in own if _is_local(sys.modules[name])}

    earlier, caching = taken_out(), sys.dont_write_bytecode
    # Python's bytecode cache misses an edit that keeps the size, within the same second.
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(root))
    try:
        yield
    finally:
        sys.path.remove(str(root))
        sys.dont_write_bytecode = caching
        taken_out()
        sys.modules.update(earlier)


def _is_local(module: ModuleType) -> bool:
    file = getattr(module, "__file__", None)
    return module.__name__ != "wsbench" and not (file and code.is_library(file))
