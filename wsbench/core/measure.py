"""What is measured, and how well it is known. Tables, plots, JSON and CSV all read these."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal

import numpy as np

from wsbench.core.arrays import Floats

NO_FIGURE = "–"  # printed for a figure that does not exist

_PLAIN_NUMBERS = 1e-5, 1e10  # numbers outside this range are printed with an exponent
_MOST_DECIMALS_OF_A_RANGE = 3

Sample = Sequence[float] | Floats


@dataclass(frozen=True)
class Estimate:
    """A figure with its 95% confidence interval."""

    value: float | None  # None: there is no such figure, as when its divisor is 0
    margin: float | None = None  # half the width of Student's interval; None for one sample
    _: KW_ONLY
    upper: float | None = None  # an open optimum leaves the figure between `value` and this
    least: float = -math.inf  # the range to which the interval is cut
    most: float = math.inf

    @property
    def top(self) -> float | None:
        """The upper end if the optimum is open, and else the value."""
        return self.value if self.upper is None else self.upper

    @property
    def interval(self) -> tuple[float, float] | None:
        if self.value is None or self.top is None or self.margin is None:
            return None
        # Rounding may put the value itself a hair outside the range.
        least, most = min(self.least, self.value), max(self.most, self.top)
        return max(least, self.value - self.margin), min(most, self.top + self.margin)

    @property
    def is_cut(self) -> bool:
        return self.interval != replace(self, least=-math.inf, most=math.inf).interval

    def within(self, least: float, most: float = math.inf) -> "Estimate":
        return replace(self, least=max(self.least, float(least)), most=min(self.most, float(most)))


@dataclass(frozen=True)
class Measure:
    """The one declaration of something that is measured."""

    name: str  # in JSON, in CSV and in the names of files
    words: str  # for a heading or an axis
    unit: str = ""  # as printed
    _: KW_ONLY
    meaning: str = ""  # sentences for a note, where the words do not say enough
    better: Literal["more", "less"] | None = None
    least: float = -math.inf  # its range
    most: float = math.inf
    decimals: int | None = None  # without them, it is printed with `digits` significant digits
    digits: int = 4
    scale: float = 1  # from the unit of JSON and CSV to the printed one, such as 1e3 for s to ms
    percent: bool = False  # a share, which is printed as "12.5%" and plotted in percent
    spelled: Callable[[float], str] | None = None  # prints one number, in place of all the above

    @property
    def heading(self) -> str:
        return f"{self.words} ({self.unit})" if self.unit else self.words

    @property
    def axis(self) -> str:
        return f"{self.words} (%)" if self.percent else self.heading

    @property
    def factor(self) -> float:
        """What a number is multiplied by, to be printed or plotted."""
        return 100 if self.percent else self.scale

    def cut(self, estimate: Estimate) -> Estimate:
        return estimate.within(self.least, self.most)

    def text(self, figure: Estimate | float | None, cut: bool = True) -> str:
        """`mean ± half-width`, or `mean [low, high]` if the range cuts the interval and `cut`.

        The mean is `a–b` where an optimum is open.
        """
        estimate = self.cut(figure if isinstance(figure, Estimate) else Estimate(figure))
        if estimate.value is None:
            return NO_FIGURE
        mean = self._mean_text(estimate.value, estimate.upper)
        if estimate.margin is None or estimate.interval is None:
            return mean
        if cut and estimate.is_cut:
            low, high = (self._number(end, like=estimate.value) for end in estimate.interval)
            return f"{mean} [{low}, {high}]"
        return f"{mean} ± {self._number(estimate.margin, like=estimate.value)}"

    def json_fields(self, estimate: Estimate) -> dict[str, Any]:
        return {self.name: estimate.value, f"{self.name}_interval": self.cut(estimate).interval}

    def csv_fields(self, estimate: Estimate) -> dict[str, Any]:
        low, high = self.cut(estimate).interval or (None, None)
        return {self.name: estimate.value, f"{self.name}_low": low, f"{self.name}_high": high}

    def _mean_text(self, value: float, upper: float | None) -> str:
        decimals = self._decimals(value)
        if upper is not None and decimals is not None:
            decimals = min(decimals, _MOST_DECIMALS_OF_A_RANGE)
            steps = self.factor * 10**decimals  # both ends are rounded outward
            low, high = math.floor(value * steps) / steps, math.ceil(upper * steps) / steps
            return f"{self._fixed(low, decimals)}–{self._fixed(high, decimals)}"
        if upper is not None:
            return f"{self._number(value, value)}–{self._number(upper, value)}"
        if self.decimals is not None and value < self.most:  # never 1.000 for less than 1
            value = min(value, self.most - 0.1**self.decimals / self.factor)
        return self._number(value, value)

    def _number(self, number: float, like: float) -> str:
        """To the same decimal place as the number `like`."""
        if self.spelled:
            return self.spelled(number)
        if (decimals := self._decimals(like)) is not None:
            return self._fixed(number, decimals)
        return f"{self.factor * number:.{self.digits}g}"

    def _fixed(self, number: float, decimals: int) -> str:
        text = f"{self.factor * number:,.{decimals}f}"
        return f"{text}%" if self.percent else text

    def _decimals(self, number: float) -> int | None:
        """None for 0, and for a number that needs an exponent."""
        if self.decimals is not None:
            return self.decimals
        size, (smallest, largest) = abs(self.factor * number), _PLAIN_NUMBERS
        if not smallest <= size < largest:
            return None
        return max(self.digits - 1 - math.floor(math.log10(size)), 0)


def ratio_of_sums(tops: Floats, bottoms: Floats) -> Estimate:
    """From one pair a run. The interval is the delta method's, which allows for the pairing."""
    if not bottoms.sum():
        return Estimate(None)
    count, ratio = len(tops), float(tops.sum() / bottoms.sum())
    if count == 1:
        return Estimate(ratio)
    from scipy.special import stdtrit

    error = np.std(tops - ratio * bottoms, ddof=1) / np.sqrt(count) / bottoms.mean()
    return Estimate(ratio, float(stdtrit(count - 1, 0.975) * error))


def mean_of(values: Sample, uppers: Sample | None = None) -> Estimate:
    """With `uppers`, each value is known only to lie between it and its upper end."""
    mean = ratio_of_sums(np.asarray(values, dtype=np.float64), np.ones(len(values)))
    if uppers is None or (top := mean_of(uppers)).value == mean.value:
        return mean
    if mean.margin is None or top.margin is None:
        return Estimate(mean.value, upper=top.value)
    return Estimate(mean.value, max(mean.margin, top.margin), upper=top.value)


def jain_index(amounts: Floats) -> float:
    """1 if all n amounts are equal, 1/n if only one is positive, and NaN if none is."""
    if not amounts.any():
        return math.nan
    shares = amounts / amounts.max()
    return float(shares.sum() ** 2 / (len(shares) * (shares**2).sum()))
