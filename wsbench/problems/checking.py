"""`check`: a problem's model, bound and baselines against enumeration, on tiny instances."""

import contextlib
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError, ProblemError
from wsbench.core.instance import Instance, fingerprint
from wsbench.core.schema import parse_settings, settings_of
from wsbench.core.solver import Budget, NoOptions
from wsbench.problems.family import Problem
from wsbench.problems.guard import guarded
from wsbench.problems.solvers import solve_model
from wsbench.problems.space import NOTHING, Best, Space

_LARGEST_SIZE, _SEEDS = 9, 12
_MOST_POINTS = 4096  # that are enumerated
_SAMPLES = 300  # points of a continuous space, and boxes of any
_SECONDS = 20.0


@dataclass(frozen=True)
class Checked:
    instances: int
    largest: int  # entries of a schedule
    fault: str | None = None
    instance: Instance | None = None  # the smallest that shows the fault


def check(problem: Problem, given: Mapping[str, Any]) -> Checked:
    """`given` are settings of the generator."""
    parse_settings(given, problem.family.settings)
    deadline, count, largest = time.monotonic() + _SECONDS, 0, 0
    for instance in _tiny_instances(problem, given):
        if fault := _fault(problem, instance):
            return Checked(count + 1, largest, *_smallest(problem, instance, fault))
        count, largest = count + 1, max(largest, len(Space(problem, instance).low))
        if time.monotonic() > deadline:
            break
    if not count:
        raise InputError(
            f"{problem.definition.title}: no instance had at most {_MOST_POINTS:,} schedules; "
            "give settings that make the instances smaller"
        )
    return Checked(count, largest)


def _tiny_instances(problem: Problem, given: Mapping[str, Any]) -> Iterator[Instance]:
    """The smallest first."""
    seen = set()
    for size in range(1, _LARGEST_SIZE + 1):
        for seed in range(_SEEDS):
            with contextlib.suppress(InputError):  # a generator need not make every size
                instance = _of_size(problem, given, size, seed)
                if (mark := fingerprint(instance)) in seen:
                    continue
                seen.add(mark)
                space = Space(problem, instance)
                if space.count <= _MOST_POINTS or (space.is_continuous and size <= 4):
                    yield replace(instance, name=f"{problem.name}-tiny")


def _of_size(problem: Problem, given: Mapping[str, Any], size: int, seed: int) -> Instance:
    family, chosen = problem.family, dict(problem.family.tiny)
    for number, setting in enumerate(settings_of(family.settings)):
        if setting.kind == "true|false" and seed % 3 == 2 and (seed + number) % 2:
            chosen[setting.name] = not setting.default
        elif setting.kind == "INTEGER" and setting.default and not problem.base:
            chosen[setting.name] = min(setting.default, size)
    instance: Instance = family.generate(100 * size + seed, chosen | dict(given))
    for kind in range(len(family.parts(instance))):
        count, only, fewest = family.parts(instance)[kind]
        if count > (kept := max(size if kind == 0 else min(size, 3), fewest)):
            instance = replace(only(np.arange(kept)), origin=None)
    return instance


def _smallest(problem: Problem, instance: Instance, fault: str) -> tuple[str, Instance]:
    for count, only, fewest in problem.family.parts(instance):
        for dropped in range(count if count > fewest else 0):
            smaller = replace(only(np.delete(np.arange(count), dropped)), origin=None)
            smaller = replace(smaller, name=instance.name)
            if its_fault := _fault(problem, smaller):
                return _smallest(problem, smaller, its_fault)
    return fault, instance


def _fault(problem: Problem, instance: Instance) -> str | None:
    space = Space(problem, instance)
    return guarded(lambda: next(_faults(space), None))


def _faults(space: Space) -> Iterator[str]:
    best, random = Best(space), np.random.default_rng(0)
    points = np.array(_sample(space, random) if space.is_continuous else list(space.points()))
    scores = np.array([best.offer(point) for point in points])
    if space.has_bound:
        yield from _bound_faults(space, points, scores, random)
    if "model" in space.definition.parts:
        try:
            solve_model(best, Budget())
        except ProblemError as error:
            yield str(error).removeprefix(f"{space.definition.title}: ")
    for name in space.problem.description.solvers if best.point is not None else ():
        family = space.problem.family
        try:
            plan = family.solver(name).run(space.instance, NoOptions(), Budget()).plan
            violations = family.check(space.instance, plan).violations
        except ProblemError:
            raise
        except Exception as error:  # the baseline's own mistake
            violations = (f"{type(error).__name__}: {error}",)
        yield from (f"the solver {name} fails: {violation}" for violation in violations)


def _sample(space: Space, random: np.random.Generator) -> list[Floats]:
    """Optima often have entries at the ends of their ranges, or near the lower one."""
    shares = random.random((_SAMPLES, len(space.low))) ** random.choice((1, 4), (_SAMPLES, 1))
    ends = random.random(shares.shape)
    shares = np.where(ends < 0.2, 0, np.where(ends > 0.8, 1, shares))
    return list(space.low + shares * (space.high - space.low))


def _bound_faults(
    space: Space, points: Floats, scores: Floats, random: np.random.Generator
) -> Iterator[str]:
    pairs = points[random.integers(len(points), size=(_SAMPLES, 2))]
    boxes = [(space.low, space.high), *((pair.min(axis=0), pair.max(axis=0)) for pair in pairs)]
    boxes += [(point, point) for point in pairs[:, 0]]
    boxes += [(pair[0], space.high) for pair in pairs] + [(space.low, pair[1]) for pair in pairs]
    for low, high in {(*low, *high): (low, high) for low, high in boxes}.values():
        inside = np.where(((points >= low) & (points <= high)).all(axis=1), scores, NOTHING)
        if space.beats(score := inside.max(), bound := space.bound(low, high)):
            said = "raises Infeasible" if bound == NOTHING else f"returns {abs(bound):.10g}"
            low_end, high_end, point = (
                space.array(one).tolist() for one in (low, high, points[inside.argmax()])
            )
            yield (
                f"bound is wrong: between {low_end} and {high_end} it {said}, but the schedule "
                f"{point} has the {space.definition.objective} {abs(score):.10g}"
            )
