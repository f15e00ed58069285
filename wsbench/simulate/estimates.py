"""Figures over independent runs, with 95% intervals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.table import NO_FIGURE, Series


@dataclass(frozen=True)
class Estimate:
    value: float | None  # None: its divisor is 0
    margin: float | None = None  # half the width of Student's interval; None with one run
    least: float = -math.inf  # the range of the measure, to which the interval is cut
    most: float = math.inf

    def within(self, least: float, most: float = math.inf) -> "Estimate":
        return replace(self, least=float(least), most=float(most))

    @property
    def interval(self) -> tuple[float, float] | None:
        if self.value is None or self.margin is None:
            return None
        # Rounding may put the value itself a hair outside the range.
        least, most = min(self.least, self.value), max(self.most, self.value)
        return max(self.value - self.margin, least), min(self.value + self.margin, most)

    def text(self, form: str) -> str:
        """`mean ± half-width`, or `mean [low, high]` where the interval was cut."""
        if self.value is None:
            return NO_FIGURE
        if self.margin is None or self.interval is None:
            return f"{self.value:{form}}"
        low, high = self.interval
        if (low, high) == (self.value - self.margin, self.value + self.margin):
            return f"{self.value:{form}} ± {self.margin:{form}}"
        return f"{self.value:{form}} [{low:{form}}, {high:{form}}]"


def ratio_of_sums(tops: Floats, bottoms: Floats) -> Estimate:
    """From one pair a run. The interval is the delta method's, which allows for the pairing."""
    if not bottoms.sum():
        return Estimate(None)
    runs, ratio = len(tops), float(tops.sum() / bottoms.sum())
    if runs == 1:
        return Estimate(ratio)
    from scipy.special import stdtrit

    error = np.std(tops - ratio * bottoms, ddof=1) / np.sqrt(runs) / bottoms.mean()
    return Estimate(ratio, float(stdtrit(runs - 1, 0.975) * error))


def mean_of(values: Sequence[float] | Floats) -> Estimate:
    return ratio_of_sums(np.asarray(values, dtype=np.float64), np.ones(len(values)))


def jain_index(amounts: Floats) -> float:
    """1 if all n amounts are equal, 1/n if only one is positive, and NaN if none is."""
    if not amounts.any():
        return math.nan
    shares = amounts / amounts.max()
    return float(shares.sum() ** 2 / (len(shares) * (shares**2).sum()))


def json_fields(**estimates: Estimate) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, estimate in estimates.items():
        fields |= {name: estimate.value, f"{name}_interval": estimate.interval}
    return fields


def csv_fields(**estimates: Estimate) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, estimate in estimates.items():
        low, high = estimate.interval or (None, None)
        fields |= {name: estimate.value, f"{name}_low": low, f"{name}_high": high}
    return fields


def series_of(
    name: str, x: Sequence[float | str], estimates: Sequence[Estimate], scale: float = 1
) -> Series:
    """A chart's line, with a gap wherever there is no value."""
    y = scale * np.array([one.value for one in estimates], dtype=np.float64)
    if not any(one.margin for one in estimates):
        return Series(name, x, y.tolist())
    ends = np.array([one.interval or (one.value, one.value) for one in estimates], np.float64)
    lows, highs = (scale * ends.T).tolist()
    return Series(name, x, y.tolist(), (lows, highs))
