"""The instances of a campaign, from files, folders and generator sweeps."""

import dataclasses
import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from wsbench.core import limits
from wsbench.core.errors import InputError, located, unknown, valid_unicode
from wsbench.core.family import Family
from wsbench.core.instance import Instance
from wsbench.core.json_values import json_value
from wsbench.core.schema import Record, parse_settings, settings_of
from wsbench.core.table import shown
from wsbench.families import family_named
from wsbench.families.files import instance_from, load_instance
from wsbench.readers.documents import read_json
from wsbench.readers.formats.wording import natural_order

_OTHER_FORMATS = ("wsbench-run/", "wsbench-comparison/", "wsbench-baseline/", "wsbench-stress/")
_MOST_KEPT_BYTES = 2**25  # of a folder's files; the others are read again when they are needed


@dataclass(frozen=True, slots=True)
class Case:
    name: str
    family: str
    load: Callable[[], Instance]
    group: Mapping[str, Any] = field(default_factory=dict)  # the swept settings
    path: str | None = None
    record: tuple[float, float] | None = None  # a suite's best known value and bound
    recipe: tuple[str, int, Record] | None = None  # family, seed and settings, if it is drawn
    record_source: str = ""  # where the record is from, if not from a suite


def case_of(instance: Instance, path: Path | None = None) -> Case:
    return Case(instance.name, instance.family, lambda: instance, path=str(path) if path else None)


def cases_at(path: Path) -> list[Case]:
    """A file, or every instance under a folder. All are read now, so a bad one stops no run."""
    if not path.is_dir():
        with located(path):
            return [case_of(instance_from(read_json(path), path.stem), path)]
    cases, size = [], 0
    for file in sorted(path.rglob("*.[jJ][sS][oO][nN]")):
        if not any(part.startswith(".") for part in file.relative_to(path).parts):
            with located(file):
                document = read_json(file)
                if not str(document.get("format")).startswith(_OTHER_FORMATS):
                    case = case_of(instance_from(document, file.stem), file)
                    if (size := size + file.stat().st_size) > _MOST_KEPT_BYTES:
                        case = dataclasses.replace(case, load=partial(load_instance, file))
                    cases.append(case)
    if not cases:
        raise InputError(f"{path}: the folder holds no instance files (*.json)")
    return cases


def dataset_order(cases: Sequence[Case]) -> list[int]:
    """The positions of the cases, with a folder's files by their numbers: seed 2 before seed 10.

    Files that the user listed in an order of their own keep it.
    """
    order: list[int] = []
    paths = [case.path or "" for case in cases]
    for _, stretch in itertools.groupby(range(len(paths)), lambda at: Path(paths[at]).parent):
        given = list(stretch)
        is_listing = given == sorted(given, key=paths.__getitem__)
        order += sorted(given, key=lambda at: natural_order(paths[at])) if is_listing else given
    return order


def sweep(
    family: Family[Any],
    settings: Mapping[str, Any],
    seeds: Sequence[int],
    siblings: Sequence[Mapping[str, Any]] = (),
    together: Sequence[str] = (),
) -> Iterator[Case]:
    """Every combination of the settings that are lists, with every seed. Nothing is drawn yet.

    Cases are grouped by those, and by whatever differs among the `siblings`, a family's sweeps.
    The lists that are named in `together` are swept side by side.
    """
    takes_list = {setting.name for setting in settings_of(family.settings) if setting.many}
    axes = {
        name: values
        for name, values in settings.items()
        if isinstance(values, list)
        and (name not in takes_list or any(isinstance(value, list) for value in values))
    }
    for name, values in {**axes, "seeds": seeds}.items():
        if not values:
            raise InputError(f"{name}: the list is empty")
    with located("together"):
        steps = _steps(axes, [name.replace("-", "_") for name in together])
    count = math.prod(map(len, steps)) * len(seeds)
    limits.require_at_most(count, limits.RUNS, "instances in a sweep")
    defaults = {setting.name: setting.default for setting in settings_of(family.settings)}
    telling = [
        name
        for name in dict.fromkeys(itertools.chain(*siblings, settings))
        if name in axes
        or (name in defaults and any(one.get(name) != settings.get(name) for one in siblings))
    ]
    for step in itertools.product(*steps):
        given = {**settings, **dict(itertools.chain(*step))}
        chosen = parse_settings(given, family.settings)
        group = {name: json_value(given.get(name, defaults[name])) for name in telling}
        suffix = "".join(f"-{key}={shown(value)}" for key, value in group.items())
        for seed in seeds:
            name, recipe = f"{family.name}-{seed}{suffix}", (family.name, seed, chosen)
            load = partial(family.generate, seed, chosen)
            yield Case(name, family.name, load, group, recipe=recipe)


def _steps(
    axes: Mapping[str, list[Any]], together: Sequence[str]
) -> list[list[list[tuple[str, Any]]]]:
    """For each independent axis, its steps; and for each step, its settings with their values."""
    for name in together:
        if name not in axes:
            raise unknown("swept setting", name, axes)
        if len(axes[name]) != (length := len(axes[together[0]])):
            raise InputError(f"{name} has {len(axes[name])} values, but {together[0]} has {length}")
    joined = [name for name in axes if name in together]
    groups = dict.fromkeys(tuple(joined) if name in joined else (name,) for name in axes)
    return [
        [[(name, axes[name][at]) for name in group] for at in range(len(axes[group[0]]))]
        for group in groups
    ]


def changed_settings(family: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Those of an origin's parameters that differ from the generator's defaults."""
    return {
        one.name: parameters[one.name]
        for one in settings_of(family_named(family).settings)
        if one.name in parameters and json_value(parameters[one.name]) != json_value(one.default)
    }


def with_unique_names(cases: Sequence[Case]) -> list[Case]:
    """Files of one name are told apart by their paths, and anything else by a number."""
    counts, seen = Counter(case.name for case in cases), Counter[str]()
    unique = []
    for case in cases:
        name = case.path if counts[case.name] > 1 and case.path else case.name
        name = valid_unicode(name)
        seen[name] += 1
        name += f" ({seen[name]})" if seen[name] > 1 else ""
        unique.append(case if name == case.name else dataclasses.replace(case, name=name))
    return unique
