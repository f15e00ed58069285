"""What the readers of rates take and give, and which values they accept."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Flags, Floats, Ints, is_whole
from wsbench.readers.formats.tables.headings import Role
from wsbench.readers.formats.tables.reading import Dialect
from wsbench.readers.rates.clock import Time

Rule = tuple[Callable[[Floats], Flags], str]  # which values are sound, and what the others are

AMOUNT: Rule = (lambda it: (it >= 0) & (it <= limits.MAGNITUDE), "is not a number of at least 0")
POSITIVE: Rule = (lambda it: (it > 0) & (it <= limits.MAGNITUDE), "is not a number above 0")
CQI: Rule = (lambda it: (it >= 0) & (it <= 15), "is not a CQI, a number from 0 to 15")

# What a file may give for each user, beside its rates.
USER_FIELDS = {
    "demand": (Role("demand", "demand demands", "demand"), POSITIVE),
    "profit": (Role("profit", "profit profits", "profit"), AMOUNT),
    "backlog": (Role("backlog", "backlog backlogs", "backlog"), AMOUNT),
    "weight": (Role("weight", "weight weights", "weight"), AMOUNT),
}


@dataclass(frozen=True)
class RateOptions:
    """The user's word on where the values are. None leaves it to detection."""

    cqi: bool = False
    user: str | None = None
    unit: str | None = None
    rate: str | None = None
    mode: str | None = None
    time: str | None = None
    cell: str | None = None
    only_cell: str | None = None  # the id of the cell to take
    demand: str | None = None
    profit: str | None = None
    backlog: str | None = None
    weight: str | None = None
    ignored: Sequence[str] = ()
    variable: str | None = None
    stack_axis: str | None = None
    transpose: bool = False
    rows: str | None = None  # "users" or "steps", for a table whose columns do not say
    step: int | None = None
    dialect: Dialect = Dialect()
    user_fields: tuple[str, ...] = ()  # those of USER_FIELDS that are wanted

    @property
    def user_roles(self) -> dict[Role, Rule]:
        return dict(USER_FIELDS[noun] for noun in self.user_fields)

    @property
    def rule(self) -> Rule:
        return CQI if self.cqi else AMOUNT

    @property
    def rows_are_steps(self) -> bool:
        return self.rows == "steps" or (self.rows is None and self.step is not None)


@dataclass(frozen=True, eq=False)
class Rates:
    """One cell at one time."""

    values: Floats  # [user][mode][unit]
    labels: tuple[str, ...] | None = None
    of_users: dict[str, Floats] = field(default_factory=dict)  # by the nouns of USER_FIELDS
    are_cqi: bool = False


@dataclass(frozen=True, eq=False)
class Trace:
    """What one file holds."""

    steps: Sequence[Rates]
    timed: bool  # whether the file is a trace over time
    clock: Sequence[tuple[Time, str]] = ()  # each step's time, also as the file has it
    clock_unit: str = ""

    @property
    def is_one_users(self) -> bool:
        return self.timed and all(len(step.values) == 1 for step in self.steps)


def whole_cqi(values: Floats, remarks: list[str]) -> Ints:
    if not is_whole(values):
        remarks.append("Took the CQI values with fractions as averages, and rounded them down.")
    return values.astype(np.int64, order="C")
