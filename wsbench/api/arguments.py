"""What the library's functions accept, and the errors for anything else."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from wsbench.core.errors import InputError, quoted
from wsbench.core.instance import Instance
from wsbench.core.json_values import json_value
from wsbench.run.edited_modules import warn_of_edited_modules
from wsbench.run.spec import SolverSpec, parse_solver

PathLike = str | os.PathLike[str]
Source = Instance | PathLike
Solver = str | Callable[..., Any]


def require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, as `load` gives, not {type(instance).__name__}")


def sources_of(given: Source | Iterable[Source]) -> list[Instance | Path]:
    if not (sources := listed(given)):
        raise InputError("there are no instances")
    for source in sources:
        if not isinstance(source, str | os.PathLike):
            require_instance(source)
    return [source if isinstance(source, Instance) else Path(source) for source in sources]


def solver_of(solver: object, family: str | None = None, label: str = "") -> SolverSpec:
    if isinstance(solver, str):
        spec = parse_solver(solver, family=family)
        if spec.is_function:
            warn_of_edited_modules()
        return replace(spec, label=label or spec.label)
    if not callable(solver):
        raise InputError(
            "give a function, or name the solver, as in 'greedy' or 'file.py:function'; "
            f"found {quoted(solver)}"
        )
    from wsbench.run.callables import callable_spec

    warn_of_edited_modules()
    return callable_spec(solver, label)


def solvers_of(given: Solver | Iterable[Solver] | Mapping[str, Solver]) -> list[SolverSpec]:
    """Functions of one name, such as two lambdas, are told apart by a number."""
    if isinstance(given, Mapping):
        for label in given:
            if not isinstance(label, str) or not label.strip():
                raise InputError(f"a solver's label must be text, not {quoted(label)}")
        return [solver_of(solver, label=label) for label, solver in given.items()]
    solvers = [solver_of(solver) for solver in ([given] if callable(given) else listed(given))]
    taken = {"exact", *(solver.text for solver in solvers if solver.kind != "callable")}
    for place, solver in enumerate(solvers):
        if solver.kind == "callable":
            names = (solver.text, *(f"{solver.text} ({n})" for n in range(2, len(solvers) + 3)))
            label = next(name for name in names if name not in taken)
            solvers[place] = replace(solver, label=label)
            taken.add(label)
    return solvers


def solver_files(solver: SolverSpec) -> list[Path]:
    """Every file that a solver's name and code may stand for. Some of them do not exist."""
    names = (*solver.content, *solver.target, *solver.options.values())
    return [solver.folder / name for name in names if "\0" not in name]


def given_settings(**settings: object) -> dict[str, Any]:
    return {name: json_value(value) for name, value in settings.items() if value is not None}


def listed(given: object) -> list[Any]:
    several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    return list(given) if several else [given]  # type: ignore[call-overload]
