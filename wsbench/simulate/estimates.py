"""Figures over independent runs, with 95% intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.table import Series


@dataclass(frozen=True)
class Estimate:
    value: float | None  # None: its divisor is 0
    margin: float | None = None  # half the width of the interval; None with one run

    @property
    def interval(self) -> tuple[float, float] | None:
        if self.value is None or self.margin is None:
            return None
        return self.value - self.margin, self.value + self.margin

    def text(self, form: str) -> str:
        if self.value is None:
            return "–"
        return f"{self.value:{form}}" + ("" if self.margin is None else f" ± {self.margin:{form}}")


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
    margins = scale * np.array([one.margin or 0.0 for one in estimates])
    band = ((y - margins).tolist(), (y + margins).tolist()) if margins.any() else None
    return Series(name, x, y.tolist(), band)
