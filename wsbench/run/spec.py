"""A solver as the user names it: `LABEL=`, the solver itself, and `[option=value]`."""

import os
import re
import shlex
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from wsbench.core.errors import InputError, located, quoted, unknown, valid_unicode
from wsbench.core.family import Family
from wsbench.core.schema import Record, parse_settings
from wsbench.core.solver import Solver
from wsbench.families import family_named, family_names, own_families
from wsbench.readers.formats.text import read_bytes
from wsbench.run import code, sources
from wsbench.run.options import option_value, split_options

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINT_GROUP = "wsbench.solvers"

Kind = Literal["builtin", "file", "module", "callable", "command", "server", "library", "answers"]

_EXACT_SOLVERS = ("exact", "cpsat", "mip")
_PROGRAMS: dict[str, Kind] = {"cmd": "command", "serve": "server"}
_FORM_BY_SUFFIX = {
    ".c": "lib:./NAME.so:FUNCTION, after compiling it: cc -O2 -shared -fPIC {} -o NAME.so",
    **dict.fromkeys((".so", ".dylib"), "lib:{}:FUNCTION"),
    ".m": "'serve:octave --quiet {}', or the like for MATLAB",
    **dict.fromkeys((".npz", ".npy", ".mat", ".h5"), "answers:{}"),
}
_FILE = re.compile(r"(.+\.py)(?::(.*))?", re.DOTALL)
_LIBRARY = re.compile(r".+\.(so|dylib)(\.\d+)*:\w+")
_MODULE = re.compile(r"([^\W\d][\w.]*):([^\W\d][\w.]*)")
_LABELLED = re.compile(r"([^=:\[]*)=(.*)", re.DOTALL)


@dataclass(frozen=True)
class SolverSpec:
    typed: str  # as the user typed it, without its label
    kind: Kind
    name: str  # without its options
    options: dict[str, str] = field(default_factory=dict)
    folder: Path = Path()  # from which its files are found, or in which its program runs
    target: tuple[str, ...] = ()  # (file or module, function), or a program's words
    content: dict[str, bytes] = field(default_factory=dict)  # what travels with it: see each kind
    digest: str = ""  # of the user's code
    label: str = ""
    sees_truth: bool = False  # the true instance, even if it has an estimate

    @property
    def text(self) -> str:
        """Its name in every output."""
        return valid_unicode(self.label or self.typed)

    @cached_property
    def canonical(self) -> str:
        """The same for every label, order of the options and spelling of a path."""
        return _joined(self.name, self.options)

    @property
    def identity(self) -> str:
        """What tells it from the other solvers of a comparison or a baseline."""
        return self.text if self.label else self.canonical

    @property
    def is_function(self) -> bool:
        """Whether it is a user's code that shares the worker's process."""
        return self.kind in ("file", "module", "callable")

    @property
    def is_exact(self) -> bool:
        return (self.kind, self.name) == ("builtin", "exact")

    def answers_to(self, name: str) -> bool:
        """Whether a user who says `name`, as in `--against`, means this solver."""
        if name in (self.text, self.typed):
            return True
        bare, options = split_options(name.strip())
        return (_normal_name(bare), options) == (self.name, self.options)

    def applies_to(self, family: Family[Any]) -> bool:
        return self.kind != "builtin" or any(self.name == one.name for one in family.solvers)

    def builtin(self, family: Family[Any]) -> tuple[Solver[Any], Record]:
        """The family's solver of this name, and its validated options."""
        solver = family.solver(self.name)
        with located(f"solver {self.typed}"):
            return solver, parse_settings(self.options, solver.options, noun="option")


def parse_solver(text: str, folder: Path | None = None, family: str | None = None) -> SolverSpec:
    """Relative paths start from `folder`. Naming the likely `family` spares loading the others."""
    folder = (folder or Path.cwd()).absolute()
    label, rest = ("", text) if _names_a_file(text, folder) else split_label(text)
    return replace(_unlabelled(rest, folder, family), label=label)


def split_label(text: str) -> tuple[str, str]:
    """The label, which is empty if there is none, and the solver."""
    if not (labelled := _LABELLED.fullmatch(text)):
        return "", text
    if not (label := labelled[1].strip()):
        raise InputError(f"solver {text}: the label before '=' is empty")
    return label, labelled[2].strip()


def canonical_name(text: str) -> str:
    """As `SolverSpec.canonical`, for a stored name, whose files need not exist. A label stays."""
    name, options = split_options(text.strip())
    return _joined(_normal_name(name) if ":" in name else name, options)


def _joined(name: str, options: dict[str, str]) -> str:
    listed = ",".join(f"{option}={value}" for option, value in sorted(options.items()))
    return valid_unicode(f"{name}[{listed}]" if listed else name)


def installed_solvers() -> dict[str, "EntryPoint"]:
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in entry_points(group=ENTRY_POINT_GROUP)}


def _names_a_file(text: str, folder: Path) -> bool:
    """As in `rate=0.1/model.py:schedule`, a folder that a training sweep has named."""
    found = re.match(r"(.+?\.py)(?::|$)", text.strip(), re.DOTALL)
    return bool(found and os.path.isfile(folder / found[1]))  # noqa: PTH113 (takes any name)


def _normal_name(name: str) -> str:
    if name.startswith("lib:") and ":" in (rest := name.removeprefix("lib:")):
        file, _, function = rest.rpartition(":")
        return f"lib:{os.path.normpath(file)}:{function}"
    found = _FILE.fullmatch(name)
    if not found or name.partition(":")[0] in (*_PROGRAMS, "answers", "lib"):
        return name
    return f"{os.path.normpath(found[1])}:{found[2]}"


def _unlabelled(text: str, folder: Path, family: str | None) -> SolverSpec:
    with located(f"solver {text}"):
        name, options = split_options(text.strip())
        spec = SolverSpec(text, "builtin", _normal_name(name), options, folder)
        if own := _users_own(spec, name):
            return own
        if "[" in name:
            raise InputError("options are written NAME[option=value,option=value]")
    known = []
    for other in sorted([*family_names(), *own_families], key=lambda other: other != family):
        known += [solver.name for solver in family_named(other).solvers]
        if name in known:
            return replace(spec, folder=Path(), sees_truth=name in _EXACT_SOLVERS)
    if entry := installed_solvers().get(name):
        version = entry.dist.version if entry.dist else ""
        return _installed(spec, entry.module, entry.attr or "", version)
    if advice := _advice(name, folder, known):
        raise InputError(f"unknown solver {quoted(name)}; {advice}")
    raise unknown("solver", name, dict.fromkeys([*known, *installed_solvers()]))


def _advice(name: str, folder: Path, known: Sequence[str]) -> str | None:
    """For the slips that are made most."""
    if _LIBRARY.fullmatch(name):
        return f"write a function in a shared library as lib:{name}"
    suffix = Path(name).suffix.lower()
    if form := _FORM_BY_SUFFIX.get(".c" if suffix in (".cpp", ".cc") else suffix):
        return f"write such a file as {form.format(name)}"
    if "," in name and any(one.strip() in known for one in name.split(",")):
        flags = " ".join(f"--solver {one.strip()}" for one in name.split(","))
        return f"name each solver by itself: {flags}"
    if "/" in name or os.path.isfile(folder / name):  # noqa: PTH113 (takes any name)
        program = name if "/" in name else f"./{name}"
        return (
            f"write a program as 'cmd:{program} {{instance}}', or as serve:{program} if it "
            "answers one request after another"
        )
    return None


def _library(spec: SolverSpec, text: str) -> SolverSpec:
    file, _, function = text.rpartition(":")
    if not (file and function.isidentifier()):
        raise InputError("name the library and its function, as in lib:./libmine.so:schedule")
    for option, value in spec.options.items():
        if not _is_numeric(option_value(value)):
            raise InputError(f"{option}: a library takes only numbers, not {quoted(value)}")
    path = (spec.folder / Path(file).expanduser()).resolve()
    with located(file):
        content = {path.name: read_bytes(path)}
    target, digest = (path.name, function), code.digest_of(content)
    return replace(
        spec, kind="library", folder=path.parent, target=target, content=content, digest=digest
    )


def _is_numeric(value: object) -> bool:
    listed = value if isinstance(value, list) else [value]
    return all(isinstance(one, int | float) for one in listed)


def _users_own(spec: SolverSpec, name: str) -> SolverSpec | None:
    prefix, colon, rest = name.partition(":")
    if colon and prefix in _PROGRAMS:
        return _program(spec, _PROGRAMS[prefix], rest)
    if colon and prefix == "lib" and (":" in rest or not rest.isidentifier()):
        return _library(spec, rest)
    if _LIBRARY.fullmatch(name):  # which would pass for the name of a module
        return None
    if colon and prefix == "answers":
        if spec.options.keys() - {"variable"}:
            raise InputError("a file of answers takes no options but [variable=NAME]")
        return replace(spec, kind="answers", target=(os.path.expanduser(rest.strip()),))  # noqa: PTH111
    if found := _FILE.fullmatch(name):
        return _file(spec, spec.folder / Path(found[1]).expanduser(), found[2])
    if found := _MODULE.fullmatch(name):
        if path := sources.module_file(spec.folder, found[1]):
            return _file(spec, path, found[2], root=spec.folder)
        return _installed(spec, found[1], found[2])
    return None


def _file(spec: SolverSpec, path: Path, function: str, root: Path | None = None) -> SolverSpec:
    path = path if root else path.resolve()
    root, content = sources.python_sources(path, function, root)
    target = path.relative_to(root).as_posix(), function
    digest = code.digest_of(content)
    return replace(spec, kind="file", folder=root, target=target, content=content, digest=digest)


def _installed(spec: SolverSpec, module: str, function: str, version: str = "") -> SolverSpec:
    # The files count too, since an editable install changes without a new version.
    files = {f"{module}:{function}": version.encode(), **sources.installed_sources(module)}
    return replace(spec, kind="module", target=(module, function), digest=code.digest_of(files))


def _program(spec: SolverSpec, kind: Kind, line: str) -> SolverSpec:
    try:
        words = shlex.split(line)
    except ValueError as error:
        raise InputError(f"cannot split the command: {str(error).lower()}") from None
    if not words:
        raise InputError("no program is named")
    program = shutil.which(spec.folder / words[0] if "/" in words[0] else words[0])
    if not program:
        raise InputError(f"there is no program {quoted(words[0])} that can be run")
    files = sources.program_files(Path(program), words[1:], spec.folder)
    digest = code.digest_of({name: code.path_digest(path).encode() for name, path in files.items()})
    return replace(spec, kind=kind, target=tuple(words), digest=digest)
