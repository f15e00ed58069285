"""The problem families. Each folder here is one, and names itself `FAMILY`."""

import pkgutil
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

from wsbench.core.errors import unknown
from wsbench.core.family import Family, Schedule
from wsbench.core.instance import Instance
from wsbench.core.mutation import Move, Parts
from wsbench.core.schema import Record


@cache
def family_names() -> tuple[str, ...]:
    return tuple(module.name for module in pkgutil.iter_modules(__path__) if module.ispkg)


@cache
def family_named(name: str) -> Family[Any]:
    if name not in family_names():
        raise unknown("family", name, family_names())
    family: Family[Any] = import_module(f"{__name__}.{name}").FAMILY
    return family


def moves(start: Instance, settings: Record | None) -> list[Move]:
    """The changes that keep an instance within these settings; with none, within its own ranges."""
    if not all(family_named(start.family).array_form.shape(start)):
        return []
    found: list[Move] = import_module(f"{__name__}.{start.family}.mutate").moves(start, settings)
    return found


def parts(instance: Instance) -> list[Parts]:
    found: list[Parts] = import_module(f"{__name__}.{instance.family}.mutate").parts(instance)
    return found


def painter(instance: Instance, schedule: Schedule | None) -> Callable[[Any], None]:
    """What paints the instance on a Matplotlib figure: its family's `draw.draw`, loaded now."""
    draw = import_module(f"{__name__}.{instance.family}.draw").draw
    return lambda figure: draw(figure, instance, schedule)
