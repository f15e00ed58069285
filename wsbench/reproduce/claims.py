"""Figures with intervals, and verdicts computed from them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from wsbench.core.measure import mean_of
from wsbench.core.table import Table
from wsbench.report.plots import Plot

Verdict = Literal["holds", "doesn't hold", "can't be told"]

# JSON and CSV keep the verdicts' spelling. Tables use the field's word.
VERDICT_WORDS = {"holds": "holds", "doesn't hold": "doesn't hold", "can't be told": "inconclusive"}

NEAR = 0.1  # "about x" means within this share of x
INTERVALS = (
    "[a, b] is a 95% confidence interval, widened by any gap between the best schedule and its "
    "upper bound."
)
METHOD = (
    f"{INTERVALS} A claim holds if the whole interval agrees with it, and doesn't hold if none of "
    "the interval does. Otherwise it is inconclusive. Our figure agrees with the paper's if it is "
    f"within {NEAR:.0%} of it."
)


class Measured(NamedTuple):
    value: float
    low: float
    high: float

    def minus(self, other: "Measured") -> "Measured":
        return Measured(self.value - other.value, self.low - other.high, self.high - other.low)

    def over(self, other: "Measured") -> "Measured":
        """The quotient of two positive figures."""
        high = self.high / other.low if other.low > 0 else math.inf
        value = self.value / other.value if other.value else math.nan
        return Measured(value, self.low / other.high if 0 < other.high < math.inf else 0.0, high)

    def as_share(self) -> "Measured":
        """Student's interval knows nothing of the limits 0 and 1."""
        return Measured(self.value, max(self.low, 0.0), min(self.high, 1.0))

    def text(self, form: str = ".3f") -> str:
        if not math.isfinite(self.high - self.low):
            return f"{self.value:{form}} (no interval)"
        return f"{self.value:{form}} [{self.low:{form}}, {self.high:{form}}]"


def mean_between(ranges: Sequence[tuple[float, float]]) -> Measured:
    """The mean of figures that are each known only to lie in a range; its value is of the lows."""
    if not ranges:
        return Measured(math.nan, -math.inf, math.inf)
    lows, highs = (mean_of(ends) for ends in zip(*ranges, strict=True))
    assert lows.value is not None and highs.value is not None
    if lows.margin is None or highs.margin is None:
        return Measured(lows.value, -math.inf, math.inf)
    top = max(highs.value + highs.margin, lows.value + lows.margin)
    return Measured(lows.value, lows.value - lows.margin, top)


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
    caveat: str = ""  # how the verdict depends on settings that the paper leaves out


@dataclass(frozen=True)
class Paper:
    citation: str
    claims: Sequence[Claim]
    sample: str  # what the figures are averaged over
    plots: Sequence[Plot]
    tables: Sequence[Table]
    messages: Sequence[str] = ()
