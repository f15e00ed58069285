"""The problem families. Each folder here is one, and names itself `FAMILY`."""

import pkgutil
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

from wsbench.core.errors import unknown
from wsbench.core.family import Family, Schedule
from wsbench.core.instance import Instance

# Users' problems that this process has loaded, by name. Each is the latest of its name.
own_families: dict[str, Family[Any]] = {}


@cache
def family_names() -> tuple[str, ...]:
    """The built-in ones."""
    return tuple(module.name for module in pkgutil.iter_modules(__path__) if module.ispkg)


def family_named(name: str) -> Family[Any]:
    return own_families.get(name) or _built_in(name)


def family_of(instance: Instance) -> Family[Any]:
    return instance._own_family or _built_in(instance.family)


@cache
def _built_in(name: str) -> Family[Any]:
    if name not in family_names():
        raise unknown("family", name, family_names())
    family: Family[Any] = import_module(f"{__name__}.{name}").FAMILY
    return family


def painter(instance: Instance, schedule: Schedule | None) -> Callable[[Any], None]:
    """What paints the instance on a Matplotlib figure."""
    return lambda figure: family_of(instance).draw(figure, instance, schedule)
