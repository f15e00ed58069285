"""A solver as the user names it: `NAME`, `file.py:function` or `cmd:...`, with `[option=value]`."""

import re
import shlex
import shutil
from dataclasses import dataclass, field
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, Literal

from wsbench.core.errors import InputError, located, quoted, unknown
from wsbench.core.family import Family
from wsbench.core.schema import Record, parse_settings
from wsbench.core.solver import Solver
from wsbench.families import family_named, family_names
from wsbench.run import code

ENTRY_POINT_GROUP = "wsbench.solvers"

_WITH_OPTIONS = re.compile(r"(.*)\[\s*((?:[A-Za-z_][\w-]*\s*=[^\[\]]*)?)\]", re.DOTALL)


@dataclass(frozen=True)
class SolverSpec:
    text: str  # as the user typed it
    kind: Literal["builtin", "file", "command", "package"]
    name: str  # the text without its options
    options: dict[str, str] = field(default_factory=dict)
    folder: Path = Path()  # of a file, or in which a command runs
    target: tuple[str, ...] = ()  # (file name, function), (module, attribute), or a command's words
    sources: dict[str, bytes] = field(default_factory=dict)  # a file and the modules beside it
    digest: str = ""  # of the user's code

    @property
    def canonical(self) -> str:
        """The same for every order of the options."""
        options = ",".join(f"{name}={value}" for name, value in sorted(self.options.items()))
        return f"{self.name}[{options}]" if options else self.name

    @property
    def runs_inside(self) -> bool:
        """Whether it is a user's code that shares the worker's process."""
        return self.kind in ("file", "package")

    def applies_to(self, family: Family[Any]) -> bool:
        return self.kind != "builtin" or any(self.name == one.name for one in family.solvers)

    def builtin(self, family: Family[Any]) -> tuple[Solver[Any], Record]:
        """The family's solver of this name, and its validated options."""
        solver = family.solver(self.name)
        with located(f"solver {self.text}"):
            return solver, parse_settings(self.options, solver.options, noun="option")


def parse_solver(text: str, folder: Path | None = None, family: str | None = None) -> SolverSpec:
    """Relative paths start from `folder`. Naming the likely `family` spares loading the others."""
    folder = (folder or Path.cwd()).absolute()
    with located(f"solver {text}"):
        name, options = _split_options(text.strip())
        if name.startswith("cmd:"):
            words, digest = _command(name.removeprefix("cmd:"), folder)
            return SolverSpec(text, "command", name, options, folder, words, digest=digest)
        if found := re.fullmatch(r"(.+\.py)(?::(.*))?", name, re.DOTALL):
            path = (folder / Path(found[1]).expanduser()).resolve()
            sources = code.python_sources(path, found[2])
            target, digest = (path.name, found[2]), code.digest_of(sources)
            return SolverSpec(text, "file", name, options, path.parent, target, sources, digest)
        if "[" in name:
            raise InputError("options are written NAME[option=value,option=value]")
    known = []
    for other in sorted(family_names(), key=lambda other: other != family):
        known += [solver.name for solver in family_named(other).solvers]
        if name in known:
            return SolverSpec(text, "builtin", name, options)
    if entry := installed_solvers().get(name):
        target = entry.module, entry.attr or ""
        return SolverSpec(
            text, "package", name, options, folder, target, {}, code.of_package(entry)
        )
    raise unknown("solver", name, dict.fromkeys([*known, *installed_solvers()]))


def installed_solvers() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=ENTRY_POINT_GROUP)}


def _split_options(text: str) -> tuple[str, dict[str, str]]:
    if not (found := _WITH_OPTIONS.fullmatch(text)):
        return text, {}
    options: dict[str, str] = {}
    for part in filter(str.strip, found[2].split(",")):
        name, equals, value = (piece.strip() for piece in part.partition("="))
        name = name.replace("-", "_")
        if not equals or not name.isidentifier():
            raise InputError(f"expected option=value, found {quoted(part)}")
        if name in options:
            raise InputError(f"the option '{name}' is given twice")
        options[name] = value
    return found[1], options


def _command(line: str, folder: Path) -> tuple[tuple[str, ...], str]:
    try:
        words = shlex.split(line)
    except ValueError as error:
        raise InputError(f"cannot split the command: {str(error).lower()}") from None
    if not words:
        raise InputError("no program is named")
    program = shutil.which(folder / words[0] if "/" in words[0] else words[0])
    if not program:
        raise InputError(f"there is no program {quoted(words[0])} that can be run")
    return tuple(words), code.of_command(Path(program), words[1:], folder)
