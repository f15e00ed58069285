"""Small random changes to an instance, from which each family builds its moves for `stress`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import Floats, Ints, is_whole, unordered

Random: TypeAlias = "np.random.Generator"  # by name, since importing it takes time
Move = Callable[[Any, Random], Any]  # gives a changed instance, or None if this try is not allowed


class Parts(NamedTuple):
    """Things that an instance can lose, such as its links."""

    size: int
    only: Callable[[Ints], Any]  # the instance with just these of them
    fewest: int = 1


def numbers(field: str, low: float, high: float, whole: bool = True) -> list[Move]:
    """Changes one entry of an array within a range. There is no move if the range is one value."""

    def move(instance: Any, random: Random) -> Any:
        array = getattr(instance, field).copy()
        place = random.integers(array.size)
        array.flat[place] = near(array.flat[place], array, low, high, whole, random)
        return replace(instance, **{field: array})

    return [move] if low < high else []


def numbers_like(field: str, start: Any) -> list[Move]:
    """Within the range that the field has in the instance that the search starts from."""
    array = getattr(start, field)
    if array is None or not array.size:
        return []
    return numbers(field, array.min(), array.max(), is_whole(array))


def weight_moves(start: Any, are_random: bool) -> list[Move]:
    """Random weights may take any value from 0 to 1. Others stay in the range of the start."""
    return numbers("weights", 0, 1, whole=False) if are_random else numbers_like("weights", start)


def near(
    value: float, others: NDArray[Any], low: float, high: float, whole: bool, random: Random
) -> float:
    """Heuristics fail at the ends of a range and at near ties, so those are drawn often."""
    step = (high - low) * 10 ** random.uniform(-2.5, -0.5) * random.choice((-1, 1))
    step = np.copysign(np.ceil(abs(step)), step) if whole else step
    tie = others.flat[random.integers(others.size)] + random.integers(-1, 2) * (whole or step / 30)
    drawn = (value + step, value + step, tie, random.uniform(low, high), low, high)
    chosen = drawn[random.integers(len(drawn))]
    return float(np.clip(round(chosen) if whole else float(f"{chosen:.6g}"), low, high))


def levels(field: str, allowed: Sequence[float] | NDArray[Any]) -> list[Move]:
    """Sets one entry of an array to one of the allowed values, or to another entry's."""
    choices = np.unique(allowed)

    def move(instance: Any, random: Random) -> Any:
        array = getattr(instance, field).copy()
        source = (choices, choices[[0, -1]], array)[random.integers(3)]
        value = source.flat[random.integers(source.size)]
        if array.ndim > 1 and random.random() < 0.15:
            array[random.integers(len(array))] = value
        else:
            array.flat[random.integers(array.size)] = value
        return replace(instance, **{field: array})

    return [move, move] if len(choices) > 1 else []


def gains_within(field: str, own: NDArray[np.bool_], start: Floats, **changes: Any) -> list[Move]:
    """Changes one gain in decibels. Links' own gains and the others each keep their range."""

    def move(instance: Any, random: Random) -> Any:
        gains, kind = getattr(instance, field).copy(), own if random.random() < 0.3 else ~own
        if not len(places := np.flatnonzero(kind & (start > 0))):
            return None
        place, known = random.choice(places), np.log10(start.flat[places])
        now = np.log10(gains.flat[places])
        exponent = near(np.log10(gains.flat[place]), now, known.min(), known.max(), False, random)
        gains.flat[place] = np.clip(
            10**exponent, start.flat[places].min(), start.flat[places].max()
        )
        return replace(instance, **{field: gains}, **changes)

    return [move] * 3


def pairs(field: str, count: int) -> list[Move]:
    """Adds or removes one pair of a list, such as an edge."""

    def move(instance: Any, random: Random) -> Any:
        listed = getattr(instance, field)
        if len(listed) and random.random() < 0.4:
            pair = listed[random.integers(len(listed))]
        else:
            pair = np.sort(random.choice(count, 2, replace=False))
        others = listed[(listed != pair).any(axis=1)]
        changed = others if len(others) < len(listed) else unordered(np.vstack([listed, pair]))
        return replace(instance, **{field: changed})

    return [move, move] if count > 1 else []


def stepped(point: Floats, others: Floats, span: float, random: Random) -> Floats:
    """A place near the point, or near one of the others. Steps are from 0.3% of `span` to all."""
    centre = others[random.integers(len(others))] if random.random() < 0.3 else point
    offset = span * 10 ** random.uniform(-2.5, 0) * random.standard_normal(len(point)) / 2
    return np.asarray(np.round(centre + offset, 6 - int(np.floor(np.log10(span)))) + 0.0)


def hidden_places(
    field: str, places: Floats, reach: float, inside: Callable[[Floats], Any]
) -> list[Move]:
    """For pairs that come from places which the instance lacks. They are kept in its origin."""

    def move(instance: Any, random: Random) -> Any:
        now = np.array((instance.origin or {}).get("places", places))
        item = random.integers(len(now))
        now[item] = stepped(now[item], now, 3 * reach, random)
        if not inside(now[item]):
            return None
        within = np.linalg.norm(now[:, None] - now, axis=2) <= reach
        origin = {**(instance.origin or {}), "places": now.tolist()}
        return replace(instance, **{field: np.argwhere(np.triu(within, 1))}, origin=origin)

    return [move, move] if reach else []


def rows_only(instance: Any, kept: Ints, *fields: str, **changes: Any) -> Any:
    """The instance with only these rows of the fields, and of its labels."""
    arrays = {
        name: array[kept] for name in fields if (array := getattr(instance, name)) is not None
    }
    labels = instance.labels and tuple(instance.labels[row] for row in kept)
    return replace(instance, **{"labels": labels, **arrays, **changes})


def pairs_among(listed: Ints | None, kept: Ints) -> Ints | None:
    """The pairs whose ends are both kept, numbered anew."""
    if listed is None:
        return None
    return np.searchsorted(kept, listed[np.isin(listed, kept).all(axis=1)])


def links_only(instance: Any, kept: Ints) -> Any:
    """For links between nodes: only these links, and only the nodes at their ends."""
    if instance.links is None:
        return instance
    ends = np.unique(instance.links[kept])
    return rows_only(instance, ends, "nodes", links=np.searchsorted(ends, instance.links[kept]))
