"""Grouping any instances by their size, their folder, or a setting of their generator."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import Any, Protocol, TypeVar

from wsbench.core.errors import InputError, unknown
from wsbench.core.instance import Instance
from wsbench.families import family_of

SIZE, FOLDER = "size", "folder"


class Member(Protocol):
    @property
    def path(self) -> str | None: ...

    @property
    def group(self) -> Mapping[str, Any]: ...


M = TypeVar("M", bound=Member)


def groups(
    by: str | Sequence[str], members: Sequence[M], load: Callable[[M], Instance]
) -> list[dict[str, Any]]:
    """Each member's group. An instance that lacks a setting, which others have, gets None."""
    names = list(
        dict.fromkeys(name.replace("-", "_") for name in ([by] if isinstance(by, str) else by))
    )
    folders = _short_names(PurePath(member.path).parent for member in members if member.path)
    found, seen = [], dict.fromkeys((SIZE, FOLDER))
    for member in members:
        facts = dict(member.group)
        if not set(names) <= {FOLDER, *facts}:
            facts = _facts(load(member)) | facts
        facts[FOLDER] = folders[PurePath(member.path).parent] if member.path else None
        found.append({name: facts.get(name) for name in names})
        seen |= dict.fromkeys(facts)
    if FOLDER in names and not folders:
        raise InputError("cannot group by folder: no instance comes from a file of its own")
    for name in names:
        if name not in seen:
            raise unknown("setting to group by", name, seen)
    return found


def _facts(instance: Instance) -> dict[str, Any]:
    parameters = (instance.origin or {}).get("parameters")
    settings = parameters if isinstance(parameters, dict) else {}
    return settings | {SIZE: family_of(instance).size(instance)}


def _short_names(folders: Iterable[PurePath]) -> dict[PurePath, str]:
    """Each folder's own name, with as many of its parents as tell it from the others."""
    depths = dict.fromkeys(folders, 1)
    while True:
        names = {one: str(PurePath(*one.parts[-depth:])) for one, depth in depths.items()}
        counts = Counter(names.values())
        if len(counts) == len(names):
            return names
        for folder, name in names.items():
            depths[folder] += counts[name] > 1
