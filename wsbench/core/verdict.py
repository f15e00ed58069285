"""What a checker says of a schedule."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from wsbench.core.arrays import missing_index, plain_number

_MOST_VIOLATIONS = 20


@dataclass(frozen=True)
class Verdict:
    """A schedule's value, computed from the instance; or None and the first rules it breaks."""

    value: float | None
    violations: tuple[str, ...] = ()
    # What each link, user or request gets under a feasible schedule, without its weight.
    throughputs: tuple[float, ...] = field(default=(), compare=False, repr=False)

    @property
    def feasible(self) -> bool:
        return not self.violations


def accepted(value: float, throughputs: ArrayLike = ()) -> Verdict:
    return Verdict(plain_number(value), (), tuple(np.asarray(throughputs, np.float64).tolist()))


def rejected(violations: Iterable[str]) -> Verdict | None:
    """The verdict on a schedule with these violations; None if there are none."""
    first = tuple(islice(violations, _MOST_VIOLATIONS))
    return Verdict(None, first) if first else None


def bad_indices(indices: Sequence[int], count: int, noun: str, owner: str = "") -> Iterator[str]:
    """Complaints about indices that are out of range or repeated."""
    seen = set()
    for index in indices:
        if not 0 <= index < count:
            yield owner + missing_index(noun, index, count)
        elif index in seen:
            yield f"{owner}{noun} {index} is listed twice"
        seen.add(index)
