"""What every graph reader gives, and the checks that they share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats, Ints
from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.numbers import decimal_mark, is_digits, parse_numbers


@dataclass(frozen=True, eq=False)
class Edges:
    count: int  # of vertices
    pairs: Ints  # from 0, as listed: there may be loops and repeats
    weights: Floats | None = None
    labels: Sequence[object] | None = None


def named_edges(names: Sequence[str], lone: Sequence[str] = ()) -> Edges:
    """From the two ends of each edge in turn. Numbered vertices go by number, others as they come.

    `lone` are vertices that need not have an edge; they come first.
    """
    distinct = list(dict.fromkeys([*lone, *names]))
    require_size(len(distinct), len(names) // 2)
    if all(map(is_digits, distinct)):
        distinct.sort(key=int)
    numbers = {name: index for index, name in enumerate(distinct)}
    pairs = np.array([numbers[name] for name in names], dtype=np.int64).reshape(-1, 2)
    return Edges(len(distinct), pairs, labels=distinct)


def whole(word: str, line: int) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 100):
        raise InputError(f"line {line}: {quoted(word)} is not a whole number")
    return int(word)


def require_size(vertices: int, listed_edges: int) -> None:
    limits.require_at_most(vertices, limits.ITEMS, "vertices")
    limits.require_at_most(listed_edges, limits.CELLS, "edges")


def vertex_indices(words: Sequence[str], lines: Sequence[int], count: int) -> Ints:
    """Indices from 0 for vertices that are numbered from 1; `lines` has the line of each."""
    numbers = np.array([int(word) if is_digits(word) else 0 for word in words], dtype=np.int64)
    for at in np.flatnonzero((numbers < 1) | (numbers > count))[:1]:
        raise InputError(f"line {lines[at]}: {quoted(words[at])} is no vertex from 1 to {count}")
    return numbers - 1


def vertex_weights(words: Sequence[str], lines: Sequence[int], mark: str | None) -> Floats:
    def place(index: int) -> str:
        return f"line {lines[index]}"

    weights = parse_numbers(words, place, mark or decimal_mark(words, place, semicolons=False))
    for at in np.flatnonzero(weights < 0)[:1]:
        raise InputError(f"{place(at)}: the weight {words[at]} is negative")
    return weights
