"""Max-weight scheduling: an instance's links as a network in which each weight is a queue."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from wsbench.core.errors import InputError
from wsbench.families import family_named, family_names, family_of
from wsbench.families.files import load_instance
from wsbench.simulate.queueing.model import Network
from wsbench.simulate.queues import one_hop_routes

DEFAULT_SOLVERS = ("greedy",)


def link_networks(paths: Sequence[Path]) -> list[Network]:
    """Each is named as its instance is, or by its path if two instances share a name."""
    paths = list(dict.fromkeys(paths))
    networks = [_network(load_instance(path), path) for path in paths]
    if len({network.name for network in networks}) == len(networks):
        return networks
    return [replace(one, name=str(path)) for one, path in zip(networks, paths, strict=True)]


def _network(instance: Any, path: Path) -> Network:
    family = family_of(instance)
    if family.link_rates is None:
        suited = ", ".join(name for name in family_names() if family_named(name).link_rates)
        raise InputError(f"{path}: is of the family {family.name}; expected one of {suited}")
    if not family.size(instance):
        raise InputError(f"{path}: has no {family.items}")
    return Network(
        instance.name,
        family.name,
        one_hop_routes(family.size(instance)),
        lambda name, queues, fading: replace(instance, name=name, weights=queues),
        family.link_rates,
        judges_each_link=True,
    )
