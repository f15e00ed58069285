"""What is measured of a solver in a comparison. Tables and plots share these."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from wsbench.campaign.grouping import SIZE
from wsbench.core.measure import NO_FIGURE, Estimate, Measure
from wsbench.core.schema import setting_measure, settings_of
from wsbench.core.table import counted, shown
from wsbench.families import family_named
from wsbench.report.summary import Row, reported

REPORTED_MARK = "†"
REPORTED_NOTE = f"{REPORTED_MARK} The user reported this time; wsbench did not measure it."
OPEN_NOTE = (
    "Where an optimum is not proven, the ratio is given as a–b: it lies between the ratio to the "
    "bound (a) and the ratio to the best known schedule (b)."
)
_RATIO = Measure("ratio", "ratio to the optimum", better="more", least=0, most=1, decimals=3)
_SHARE = replace(_RATIO, words="share of the best known")


class Statistic(NamedTuple):
    measure: Measure
    of: Callable[[Row], Estimate | None]
    average: str = "mean"


def ratio_text(low: float, high: float) -> str:
    """One figure only if both ends agree; and never 1 for less than the optimum."""
    return replace(_RATIO, decimals=4).text(Estimate(low, upper=high if low < high else None))


def count_range(counts: Sequence[int], noun: str) -> str:
    """Such as "3 to 20 instances"."""
    return f"{min(counts):,} to " * (min(counts) < max(counts)) + counted(max(counts), noun)


SHARE_OF_BEST = Statistic(_SHARE, lambda row: row.share_of_best)
TIME = Statistic(
    Measure("time", "run time", "ms", better="less", least=0, digits=3, scale=1e3),
    lambda row: Estimate(statistics.median(row.times)) if row.times else None,
    "median",
)
REPEAT_SPREAD = Statistic(
    Measure(
        "repeats",
        "spread between the repeats",
        meaning="Each repeat has a mean ratio over the instances, taken to the best known "
        "schedules. An entry is the standard deviation of these means.",
        decimals=4,
    ),
    lambda row: Estimate(row.repeat_deviation) if row.repeat_ratios else None,
    "",
)


def ratio_statistic(rows: Sequence[Row]) -> Statistic:
    has_bounds = all(row.has_bounds for row in rows)
    return Statistic(_RATIO, lambda row: row.ratio) if has_bounds else SHARE_OF_BEST


def value_statistic(name: str) -> Statistic:
    family = family_named(name)
    measure = Measure("value", family.objective, family.unit, better="more", least=0)
    if family.sense.minimises:
        measure = replace(measure, better="less", meaning="A failed run is left out.")
    return Statistic(measure, lambda row: row.mean_over_instances(row.value_of))


def percent_statistic(family: str, against: str) -> Statistic:
    measure = Measure(
        "percent",
        f"percent of {against}",
        meaning=f"Each value is divided by that of {against} on the same instance, "
        "unless that is 0.",
        better=value_statistic(family).measure.better,
        least=0,
        decimals=1,
    )
    return Statistic(measure, lambda row: row.percent)


def metric_statistics(family: str) -> Iterator[Statistic]:
    """The family's further figures of a schedule."""
    for metric in family_named(family).metrics:

        def of(row: Row, name: str = metric.name) -> Estimate | None:
            return row.mean_over_instances(lambda run: run.details.get(name, 0))

        yield Statistic(replace(metric, decimals=3, better=None), of)


def info_measure(name: str) -> Measure:
    """A number that a solver reported itself. We cannot know which end of it is best."""
    meaning = "The solvers reported these figures; wsbench did not check them."
    return Measure(f"info-{name}", name, meaning=meaning)


def info_statistics(rows: Sequence[Row]) -> Iterator[Statistic]:
    for name in dict.fromkeys(name for row in rows for name in row.info):
        yield Statistic(info_measure(name), partial(Row.mean_over_instances, figure=reported(name)))


def swept(rows: Sequence[Row]) -> list[str]:
    """The settings by which the rows are grouped."""
    return list(dict.fromkeys(name for row in rows for name in row.group))


def measure_of_setting(family: str, name: str) -> Measure:
    if name == SIZE:
        return Measure(SIZE, family_named(family).items)
    declared = {one.name: one.measure for one in settings_of(family_named(family).settings)}
    return declared.get(name) or setting_measure(name)


def setting_words(family: str, name: str) -> str:
    """A setting's name for a heading or an axis, with its unit."""
    return measure_of_setting(family, name).heading


def setting_text(row: Row, name: str) -> str:
    return NO_FIGURE if row.group.get(name) is None else shown(row.group[name])
