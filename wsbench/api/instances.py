"""Ways to get an instance, and to save one."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wsbench.api.arguments import PathLike
from wsbench.campaign.suites import suite_instances
from wsbench.core.instance import FORMAT, Instance
from wsbench.core.json_values import json_value
from wsbench.families.files import instance_from, load_instance, save_instance
from wsbench.problems.family import family_from, problem_of


def load(source: PathLike | Mapping[str, Any], *, problem: object = None) -> Instance:
    """An instance from a JSON file, or from a dict of its fields. Raises InputError.

    The dict may hold NumPy arrays or tensors, and needs no "format".
    """
    own = None if problem is None else problem_of(problem)
    if isinstance(source, Mapping):
        family = {"family": own.name} if own else {}
        instance = instance_from({"format": FORMAT, **family, **json_value(source)})
    else:
        instance = load_instance(Path(source))
    adopted: Instance = own.adopted(instance) if own else instance
    return adopted


def save(instance: Instance, path: PathLike) -> None:
    """Write an instance as JSON, whole or not at all."""
    save_instance(instance, Path(path))


def generate(family: object, *, seed: int = 0, **settings: Any) -> Instance:
    """A random instance. The settings are those of `wsbench generate FAMILY`, with underscores.

    `family` is a name, or your own problem.
    """
    instance: Instance = family_from(family).generate(json_value(seed), json_value(settings))
    return instance


def suite(name: str) -> list[Instance]:
    """The instances of a suite, such as "sinr-standard". `compare` knows their optima."""
    return suite_instances(name)
