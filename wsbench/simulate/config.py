"""A simulation's settings and solvers, from TOML files and flags."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, TypeVar

from msgspec import Meta

from wsbench.core import limits
from wsbench.core.errors import InputError, located
from wsbench.core.schema import Record, parse, parse_settings
from wsbench.core.solver import InstanceT
from wsbench.families import family_named
from wsbench.families.files import load_instance
from wsbench.readers.documents import read_toml, require_format
from wsbench.run.spec import SolverSpec, parse_solver

FORMAT = "wsbench-simulation/1"

Runs = Annotated[int, Meta(ge=1, le=limits.RUNS)]
Rounds = Annotated[int, Meta(ge=1, le=limits.ITEMS)]

S = TypeVar("S", bound=Record)


class _Named(Record, frozen=True):
    solvers: Annotated[list[str], Meta(min_length=1)]


def configure(
    schema: type[S],
    family: str,
    files: Sequence[Path] = (),
    flags: Mapping[str, object] | None = None,
    solvers: Sequence[str] = (),
    defaults: Mapping[str, object] | None = None,
) -> tuple[S, list[SolverSpec]]:
    """Each file overrides `defaults` and the files before it. `flags` and `solvers` come last."""
    values = dict(defaults or {})
    specs: list[SolverSpec] = []
    for path in files:
        with located(path):
            document = read_toml(path)
            require_format(document.pop("format", FORMAT), FORMAT)
            if "solvers" in document:
                named = parse({"solvers": document.pop("solvers")}, _Named).solvers
                specs = [] if solvers else parse_solvers(named, family, path.parent)
            values |= {name.replace("-", "_"): value for name, value in document.items()}
            parse_settings(values, schema)  # now, so that an error names this file
    settings = parse_settings({**values, **(flags or {})}, schema)
    return settings, parse_solvers(solvers, family) or specs


def refuse_changes(settings: Record, names: Iterable[str], reason: str) -> None:
    """Refuse settings that would be ignored, unless they are at their defaults."""
    usual = type(settings)()
    for name in names:
        if getattr(settings, name) != getattr(usual, name):
            raise InputError(f"--{name.replace('_', '-')}: cannot be used, because {reason}")


def load_of_family(path: Path, kind: type[InstanceT]) -> InstanceT:
    instance = load_instance(path)
    if not isinstance(instance, kind):
        raise InputError(f"{path}: is of the family {instance.family}; expected {kind.family}")
    return instance


def parse_solvers(
    texts: Sequence[str], family: str, folder: Path | None = None
) -> list[SolverSpec]:
    specs: dict[str, SolverSpec] = {}
    for text in texts:
        spec = parse_solver(text, folder, family)
        if spec.kind == "builtin":
            spec.builtin(family_named(family))
        if specs.setdefault(spec.canonical, spec) is not spec:
            raise InputError(f"solver {text}: is named twice")
    return list(specs.values())
