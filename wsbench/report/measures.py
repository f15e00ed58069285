"""What is measured of a solver, with its words and its digits. Tables and plots share these."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

from wsbench.campaign.cases import shown
from wsbench.campaign.grouping import SIZE
from wsbench.core.schema import setting_measure, settings_of
from wsbench.core.table import NO_FIGURE, counted
from wsbench.families import family_named
from wsbench.report.statistics import Mean
from wsbench.report.summary import Row, reported, seconds_of, value_of

REPORTED_MARK = "†"
REPORTED_NOTE = f"{REPORTED_MARK} The user reported this time; wsbench did not measure it."
OPEN_NOTE = (
    "Where an optimum is not proven, the ratio is given as a–b: it lies between a = value / upper "
    "bound and b = value / best known value."
)


@dataclass(frozen=True)
class Measure:
    name: str  # in the names of files and labels
    words: str  # with the unit; a title is "mean" and these
    of: Callable[[Row], Mean | None]
    text: Callable[[Mean], str]  # the mean, without its confidence interval
    best: Literal["highest", "lowest"] | None = "highest"
    explanation: str = ""


def ratio_text(low: float, high: float, decimals: int = 4) -> str:
    """One figure only if both ends agree; and never 1 for less than the optimum."""
    if low == high:
        return f"{low if low == 1 else min(low, 1 - 0.1**decimals):.{decimals}f}"
    return f"{math.floor(low * 1000) / 1000:.3f}–{math.ceil(high * 1000) / 1000:.3f}"


def number_text(number: float, digits: int = 4) -> str:
    """With this many significant digits, and with an exponent only at extreme sizes."""
    if not number:
        return "0"
    if not 1e-5 <= abs(number) < 1e10:
        return f"{number:.{digits - 1}e}"
    return f"{number:,.{max(digits - 1 - math.floor(math.log10(abs(number))), 0)}f}"


def count_range(counts: Sequence[int], noun: str) -> str:
    """Such as "3 to 20 instances"."""
    return f"{min(counts):,} to " * (min(counts) < max(counts)) + counted(max(counts), noun)


def with_margin(text: str, margin: float | None) -> str:
    """A mean's text, followed by the half-width of its confidence interval to the same decimal."""
    if margin is None:
        return text
    if "e" in text or text == "0":
        return f"{text} ± {margin:.2g}"
    decimals = len(text.rpartition(".")[2]) if "." in text else 0
    return f"{text} ± {margin:,.{decimals}f}"


RATIO = Measure(
    "ratio",
    "ratio to the optimum",
    lambda row: row.ratio,
    lambda mean: ratio_text(mean.low, mean.high, 3),
)


def value_measure(family: str) -> Measure:
    return Measure(
        "value",
        family_named(family).objective,
        lambda row: row.mean_over_instances(value_of),
        lambda mean: number_text(mean.low),
    )


def _milliseconds(row: Row) -> Mean | None:
    mean = row.mean_over_instances(seconds_of)
    return mean and Mean(1e3 * mean.low, 1e3 * mean.high, mean.margin and 1e3 * mean.margin)


TIME = Measure(
    "time", "run time (ms)", _milliseconds, lambda mean: number_text(mean.low, 3), "lowest"
)


def percent_measure(against: str) -> Measure:
    return Measure(
        "percent",
        f"percent of {against}",
        lambda row: row.percent,
        lambda mean: f"{mean.low:.1f}",
        explanation=f"Each value is divided by that of {against} on the same instance, "
        "unless that is 0.",
    )


def metric_measures(family: str) -> Iterator[Measure]:
    """The family's further figures of a schedule."""
    for metric in family_named(family).metrics:

        def of(row: Row, name: str = metric.name) -> Mean | None:
            return row.mean_over_instances(lambda run: run.details.get(name, 0))

        yield Measure(metric.name, metric.words, of, lambda mean: f"{mean.low:.3f}", None)


def info_measures(rows: Sequence[Row]) -> Iterator[Measure]:
    """The numbers that solvers reported themselves. We cannot know which end of them is best."""
    for name in dict.fromkeys(name for row in rows for name in row.info):
        of = partial(Row.mean_over_instances, figure=reported(name))
        explanation = "The solvers reported these figures; wsbench did not check them."
        yield Measure(
            f"info-{name}", name, of, lambda mean: number_text(mean.low), None, explanation
        )


def swept(rows: Sequence[Row]) -> list[str]:
    """The settings by which the rows are grouped."""
    return list(dict.fromkeys(name for row in rows for name in row.group))


def setting_words(family: str, name: str) -> str:
    """A setting's name for a heading or an axis, with its unit if its name or help gives one."""
    if name == SIZE:
        return family_named(family).items
    declared = {one.name: one.measure for one in settings_of(family_named(family).settings)}
    return (declared.get(name) or setting_measure(name)).heading


def setting_text(row: Row, name: str) -> str:
    return NO_FIGURE if row.group.get(name) is None else shown(row.group[name])
