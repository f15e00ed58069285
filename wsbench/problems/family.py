"""From a user's problem to a family."""

import dataclasses
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import msgspec
import numpy as np
from numpy.typing import NDArray

from wsbench.core.array_form import ArrayForm, Domain
from wsbench.core.arrays import TOLERANCE, Ints
from wsbench.core.errors import Infeasible, InputError
from wsbench.core.family import Family
from wsbench.core.instance import Instance
from wsbench.core.mutation import Move, Parts
from wsbench.core.schema import Record
from wsbench.core.sense import Sense
from wsbench.core.verdict import Verdict
from wsbench.core.wording import Wording
from wsbench.families import family_named, own_families
from wsbench.problems import fields
from wsbench.problems.definition import Definition
from wsbench.problems.description import Description, described, drawn_arrays
from wsbench.problems.source import Source, names_a_problem, read_again, source_of

CONTINUOUS_TOLERANCE = 1e-3
_problems: dict[str, "Problem"] = {}  # by name and digest


class _OwnSchedule(Record, frozen=True):
    schedule: list[Any]


class Problem:
    """Without its source, as a store gives it, it serves reports and nothing else."""

    def __init__(self, description: Description, source: Source | None) -> None:
        self.description, self.source, self.name = description, source, description.name
        self.base = family_named(description.base) if description.base else None
        self.sense = Sense(description.minimises)
        # The base, if the schedule and its constraints are the base's too.
        self.shaped_by = None if "choices" in description.parts else self.base
        self._choices = WeakKeyDictionary[Instance, Ints]()
        self._class_for: Callable[[Any], type[Instance]] = cache(self._subclass)
        self._plain_class = cache(lambda: fields.instance_class(description.fields))

    @cached_property
    def definition(self) -> Definition:
        if not self.source:
            raise InputError(
                f"this needs the problem's code: add --problem {self.description.typed}"
            )
        return Definition(self.source)

    @property
    def files(self) -> list[Path]:
        """Of its code, which no output may replace."""
        spec = self.source and self.source.spec
        return [spec.folder / name for name in spec.content] if spec else []

    @cached_property
    def family(self) -> Family[Any]:
        from wsbench.problems.solvers import solvers_of

        description, base = self.description, self.base
        own: dict[str, Any] = {
            "name": self.name,
            "summary": f"Your own problem, {description.typed}.",
            "objective": "cost" if description.minimises else "value",
            "unit": "",
            "sense": self.sense,
            "wording": replace(base.wording if base else Wording(), title=None, bound=self._credit),
            "checker": self._check,
            "solvers": solvers_of(self),
            "tolerance": self._tolerance,
            "models": {},
            "link_rates": None,
            "simulations": {},
            "suites": None,
            "base": description.base,
            "digest": description.digest,
        }
        own |= self._instances_of(base) if base else self._own_instances()
        own |= self._schedules_of(base) if base and self.shaped_by else self._own_schedules()
        return replace(base, **own) if base else Family(**own)

    def _instances_of(self, base: Family[Any]) -> dict[str, Any]:
        def moves(start: Instance, settings: Any) -> list[Move]:
            return [self._adopting(move) for move in base.moves(start, settings)]

        def parts(instance: Instance) -> list[Parts]:
            return [one._replace(only=self._adopting(one.only)) for one in base.parts(instance)]

        adopting = {name: self._adopting(getattr(base, name)) for name in ("read", "generator")}
        return adopting | {"moves": moves, "parts": parts}

    def _own_instances(self) -> dict[str, Any]:
        kinds = self.description.fields

        def instance(arrays: dict[str, Any]) -> Instance:
            typed = {name: fields.typed(name, arrays[name], kind) for name, kind in kinds.items()}
            return self._class_for(self._plain_class())(**typed)

        def generator(settings: Record, random: np.random.RandomState) -> Instance:
            arrays = drawn_arrays(self.definition, random, msgspec.structs.asdict(settings))
            if arrays.keys() != kinds.keys():
                raise self.definition.fault(f"generate must always give {', '.join(kinds)}")
            return instance(arrays)

        def moves(start: Instance, settings: Record | None) -> list[Move]:
            redraw = None if settings is None else lambda seed: self.family.generate(seed, settings)
            return fields.moves(start, redraw)

        return {
            "items": "size",
            "file_schema": fields.record_class("OwnFile", list(kinds)),
            "read": lambda file: instance(msgspec.structs.asdict(file)),
            "settings": fields.settings_class(self.description.settings),
            "generator": generator,
            "tiny": {},
            "facts": fields.facts,
            "moves": moves,
            "parts": lambda instance: [],
        }

    def _schedules_of(self, base: Family[Any]) -> dict[str, Any]:
        # The base's heuristics give its plans. The problem's own solvers give the file's form.
        return {"schedule": lambda plan: plan if isinstance(plan, dict) else base.schedule(plan)}

    def _own_schedules(self) -> dict[str, Any]:
        form = ArrayForm[Any](
            "each entry",
            lambda instance: self.choices(instance).shape,
            lambda array: {"schedule": array.tolist()},
            lambda instance, own: np.reshape(own["schedule"], self.choices(instance).shape),
            entries="whole",
            domain=lambda instance: Domain(self.choices(instance) - 1, is_constrained=False),
        )
        return {
            "schedule_schema": _OwnSchedule,
            "schedule": lambda plan: plan,
            "array_form": form,
            "metrics": {},
            "draw": fields.draw,
        }

    @property
    def _credit(self) -> str:
        for part, words in (("model", "CP-SAT model"), ("bound", "bound function")):
            if part in self.description.parts:
                return (
                    f"The bounds and proofs rest on the {words} that was supplied with the "
                    f"problem {self.description.typed}, and not on a bound of wsbench."
                )
        return "The problem supplies no bound, so an optimum is proven only by enumeration."

    def _tolerance(self, instance: Instance) -> float:
        if self.description.tolerance is not None:
            return max(self.description.tolerance, TOLERANCE)
        is_continuous = self.family.array_form.domain_of(instance).is_continuous
        return CONTINUOUS_TOLERANCE if is_continuous else TOLERANCE

    def choices(self, instance: Instance) -> Ints:
        if instance not in self._choices:
            self._choices[instance] = self.definition.choices(instance)
        return self._choices[instance]

    def _check(self, instance: Instance, schedule: Any) -> Verdict:
        form, verdict = self.family.array_form, Verdict(0)
        if self.shaped_by and not (verdict := self.shaped_by.checker(instance, schedule)).feasible:
            return verdict
        if not self.shaped_by:
            array = np.array(form.read(instance, schedule.schedule)["schedule"], np.int64)
            choices = self.choices(instance)
            array = array.reshape(choices.shape)
            for place in np.argwhere((array < 0) | (array >= choices))[:1].tolist():
                at, entry = tuple(place), "".join(f"[{index}]" for index in place)
                return Verdict(None, (f"{entry} is {array[at]}, not from 0 to {choices[at] - 1}",))
        else:
            array = as_numbers(form.to_array(instance, msgspec.to_builtins(schedule)))
        try:
            return replace(verdict, value=self.definition.value(instance, array))
        except Infeasible as broken:
            return Verdict(None, (str(broken) or "it breaks a constraint of the problem",))

    def adopted(self, instance: Instance) -> Any:
        """An instance of the base, or of any version of this problem, as one of this problem."""
        if instance._own_family is self.family:
            return instance
        if instance.family not in (self.name, self.description.base):
            takes = f"{self.description.base} instances" if self.base else "only its own instances"
            raise InputError(
                f"{instance.name} is a {instance.family} instance, but the problem "
                f"{self.description.typed} takes {takes}"
            )
        kind = _plain_class(instance) if self.base else self._plain_class()
        state = instance.__getstate__()
        if missing := [one.name for one in dataclasses.fields(kind) if one.name not in state]:
            raise InputError(f"{instance.name} has no '{missing[0]}', which {self.name} now needs")
        estimate = instance.estimate and self.adopted(instance.estimate)
        return self._instance(kind, state | {"estimate": estimate})

    def _adopting(self, function: Any) -> Any:
        return lambda *given: (instance := function(*given)) and self.adopted(instance)

    def _instance(self, kind: type[Instance], state: dict[str, Any]) -> Instance:
        instance = object.__new__(self._class_for(kind))
        instance.__setstate__(state)
        return instance

    def _subclass(self, kind: type[Instance]) -> type[Instance]:
        def reduced(instance: Instance) -> Any:
            known = self.description, self.source, kind if self.base else None
            return _rebuilt, (*known, instance.__getstate__())

        members = {"family": self.name, "_own_family": self.family, "__reduce__": reduced}
        return type(kind.__name__, (kind,), members)


def as_numbers(array: NDArray[Any]) -> NDArray[Any]:
    """A problem gets 0 and 1, with which it can compute, and never False and True."""
    return array.astype(np.int64) if array.dtype.kind == "b" else array


def _plain_class(instance: Instance) -> type[Instance]:
    return type(instance).__mro__[1] if instance._own_family else type(instance)


def _rebuilt(
    description: Description, source: Source, kind: type[Instance] | None, state: dict[str, Any]
) -> Instance:
    problem = registered(description, source)
    return problem._instance(kind or problem._plain_class(), state)


def registered(description: Description, source: Source | None = None) -> Problem:
    key = f"{description.name} {description.digest}"
    problem = _problems.setdefault(key, Problem(description, source))
    if source and (source.given is not None or not problem.source):
        problem.source = source
    own_families[problem.name] = problem.family
    return problem


def problem_of(given: object, folder: Path | None = None) -> Problem:
    """From a file's name with its options, or from an object. This runs the user's code."""
    source = given if isinstance(given, Source) else source_of(given, folder)
    if known := _problems.get(f"{source.name} {source.digest}"):
        return registered(known.description, source)
    definition = Definition(source)
    problem = registered(described(source, definition), source)
    problem.definition = definition
    return problem


def problem_behind(family: Family[Any]) -> Problem:
    return _problems[f"{family.name} {family.digest}"]


def family_from(given: object, folder: Path | None = None) -> Family[Any]:
    """A problem stands wherever a family's name does."""
    if isinstance(given, str) and not names_a_problem(given):
        return family_named(given)
    return problem_of(given, folder).family


def under_problem(instance: Instance, problem: object = None) -> Instance:
    """As an instance of the given problem; or else of its own, as that is now."""
    if problem is None and instance._own_family:
        source = problem_behind(instance._own_family).source
        problem = source and read_again(source)
    adopted: Instance = instance if problem is None else problem_of(problem).adopted(instance)
    return adopted


def problem_files(family: Family[Any]) -> list[Path]:
    return problem_behind(family).files if family.digest else []
