"""Whether more or less is better, and every comparison of values and bounds that follows."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from wsbench.core.arrays import TOLERANCE


def exceeds(value: float, bound: float) -> bool:
    """By more than rounding explains. Whole numbers have none."""
    exact = isinstance(value, int) and isinstance(bound, int)
    return value > bound * (1 if exact else 1 + 2 * TOLERANCE)


@dataclass(frozen=True)
class Sense:
    """A value is maximised, and its bounds are upper ones. A cost is minimised, with lower ones."""

    minimises: bool = False

    @property
    def worst(self) -> float:
        return math.inf if self.minimises else 0

    @property
    def loosest_bound(self) -> float:
        return -math.inf if self.minimises else math.inf

    def beats(self, value: float, other: float) -> bool:
        return exceeds(other, value) if self.minimises else exceeds(value, other)

    def rank(self, value: float | None) -> float:
        """A sort key, which is higher for a better value."""
        if value is None:
            return -math.inf
        return -value if self.minimises else value

    def best(self, values: Iterable[float | None]) -> float:
        return max((one for one in values if one is not None), key=self.rank, default=self.worst)

    def proves(self, bound: float, value: float, tolerance: float) -> bool:
        """Whether the bound is so near to the value that the value counts as optimal."""
        low, high = (bound, value) if self.minimises else (value, bound)
        return not exceeds(high, low * (1 + tolerance) if tolerance > TOLERANCE else low)

    def ratio(self, value: float, optimum: float) -> float:
        """Value / optimum, or optimum / cost, so that 1 is the best."""
        if not self.beats(optimum, value):
            return 1.0
        return optimum / value if self.minimises else value / optimum

    def refutation(self, bound: object, value: float, whose: str) -> str:
        """For a bound that a value beats, such as "5 is below the checked value 6"."""
        if self.minimises:
            return f"{bound} is above {whose} cost {value}"
        return f"{bound} is below {whose} value {value}"
