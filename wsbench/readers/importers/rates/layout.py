"""What the readers of rates take and give, and which values they accept."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Flags, Floats
from wsbench.readers.formats.tables.headings import Role

DEMAND = Role("demand", "demand demands", "demand")
PROFIT = Role("profit", "profit profits", "profit")

Rule = tuple[Callable[[Floats], Flags], str]  # which values are sound, and what the others are

AMOUNT: Rule = (lambda it: (it >= 0) & (it <= limits.MAGNITUDE), "is not a number of at least 0")
POSITIVE: Rule = (lambda it: (it > 0) & (it <= limits.MAGNITUDE), "is not a number above 0")
CQI: Rule = (lambda it: np.isin(it, np.arange(16)), "is not a CQI, a whole number from 0 to 15")


@dataclass(frozen=True)
class RateLayout:
    """The user's word on where the values are. None leaves it to detection."""

    cqi: bool = False
    user: str | None = None
    unit: str | None = None
    rate: str | None = None
    mode: str | None = None
    demand: str | None = None
    profit: str | None = None
    ignored: Sequence[str] = ()
    variable: str | None = None
    transpose: bool = False


@dataclass(frozen=True, eq=False)
class Rates:
    values: Floats  # [user][mode][unit]
    labels: tuple[str, ...] | None = None
    demands: Floats | None = None
    profits: Floats | None = None
