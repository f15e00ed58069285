"""Figures with intervals, and verdicts computed from them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from wsbench.core.table import Chart, Table
from wsbench.simulate.estimates import mean_of

Verdict = Literal["holds", "doesn't hold", "can't be told"]

NEAR = 0.1  # "about x" means within this share of x
METHOD = (
    "An interval is Student's 95% over instances or runs, widened by any gap between the best "
    "schedule and its bound. A claim holds if the whole interval agrees with it, and doesn't if "
    f"none of it does. A figure agrees with the paper's when it is within {NEAR:.0%} of it."
)


class Measured(NamedTuple):
    value: float
    low: float
    high: float

    def minus(self, other: "Measured") -> "Measured":
        return Measured(self.value - other.value, self.low - other.high, self.high - other.low)

    def as_share(self) -> "Measured":
        """Student's interval knows nothing of the limits 0 and 1."""
        return Measured(self.value, max(self.low, 0.0), min(self.high, 1.0))

    def text(self, form: str = ".3f") -> str:
        if not math.isfinite(self.high - self.low):
            return f"{self.value:{form}} (no interval)"
        return f"{self.value:{form}} ({self.low:{form}} to {self.high:{form}})"


def mean_between(ranges: Sequence[tuple[float, float]]) -> Measured:
    """The mean of figures that are each known only to lie in a range; its value is of the lows."""
    if not ranges:
        return Measured(math.nan, -math.inf, math.inf)
    lows, highs = (mean_of(ends) for ends in np.array(ranges, dtype=np.float64).T)
    assert lows.value is not None
    if not lows.interval or not highs.interval:
        return Measured(lows.value, -math.inf, math.inf)
    return Measured(lows.value, lows.interval[0], max(highs.interval[1], lows.interval[1]))


def least(figures: Iterable[Measured]) -> Measured:
    return Measured(*map(min, zip(*figures, strict=True)))


def greatest(figures: Iterable[Measured]) -> Measured:
    return Measured(*map(max, zip(*figures, strict=True)))


def between(figure: Measured, low: float = -math.inf, high: float = math.inf) -> Verdict:
    if low <= figure.low and figure.high <= high:
        return "holds"
    return "doesn't hold" if figure.high < low or figure.low > high else "can't be told"


def positive(figure: Measured) -> Verdict:
    return between(figure, low=1e-12)


def about(figure: Measured, target: float) -> Verdict:
    return between(figure, target * (1 - NEAR), target * (1 + NEAR))


def all_of(*verdicts: Verdict) -> Verdict:
    if "doesn't hold" in verdicts:
        return "doesn't hold"
    return "can't be told" if "can't be told" in verdicts else "holds"


@dataclass(frozen=True)
class Claim:
    claim: str
    paper: str
    ours: str
    verdict: Verdict
    assumed: str


@dataclass(frozen=True)
class Paper:
    citation: str
    claims: Sequence[Claim]
    figures: dict[str, Chart]  # by file name
    tables: Sequence[Table]
    messages: Sequence[str] = ()
