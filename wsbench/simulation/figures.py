"""From the tallies of some runs to a measure with its confidence interval."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from wsbench.core.measure import Estimate, Measure, mean_of, ratio_of_sums
from wsbench.simulation.frames import Tally


@dataclass(frozen=True)
class Figure:
    """A tally holds it under the measure's name, unless it is a ratio or `overall` computes it."""

    measure: Measure
    table: str = ""  # the title of the table that shows it; none if it is only in JSON and CSV
    ratio: tuple[str, str] | None = None  # of two counts, each summed over the runs
    overall: Callable[[Sequence[Tally]], Estimate] | None = None
    is_headline: bool = False  # it is plotted, and the gate holds it

    def of_run(self, tally: Tally) -> float | None:
        return (
            self.of([tally]).value if self.overall or self.ratio else tally.get(self.measure.name)
        )

    def of(self, runs: Sequence[Tally]) -> Estimate:
        if self.overall:
            return self.measure.cut(self.overall(runs))
        if self.ratio:
            tops, bottoms = (np.array([run[name] for run in runs], float) for name in self.ratio)
            return self.measure.cut(ratio_of_sums(tops, bottoms))
        values = (run.get(self.measure.name) for run in runs)
        return self.measure.cut(mean_of([value for value in values if value is not None]))

    def difference(self, runs: Sequence[Tally], others: Sequence[Tally]) -> Estimate:
        """Run by run, since both solvers met the same channels and arrivals."""
        pairs = zip(map(self.of_run, runs), map(self.of_run, others), strict=False)
        return mean_of(
            [one - other for one, other in pairs if one is not None and other is not None]
        )

    def percent(self, runs: Sequence[Tally], others: Sequence[Tally]) -> Estimate:
        pairs = zip(map(self.of_run, runs), map(self.of_run, others), strict=False)
        both = np.array([pair for pair in pairs if None not in pair], float).reshape(-1, 2)
        return ratio_of_sums(100 * both[:, 0], both[:, 1]).within(0)


def delay_percentiles(unit: str, table: str) -> list[Figure]:
    """Over the packets of all runs, from each tally's `delays`: pairs of frames and packets."""

    def figure(percent: int) -> Figure:
        def overall(runs: Sequence[Tally]) -> Estimate:
            counts = sum((Counter(dict(run["delays"])) for run in runs), Counter[int]())
            if not counts:
                return Estimate(None)
            delays = sorted(counts)
            reached = np.cumsum([counts[delay] for delay in delays])
            return Estimate(
                runs[0]["frame_length"] * delays[np.argmax(100 * reached >= percent * reached[-1])]
            )

        words = f"{percent}th percentile"
        meaning = "What still waits at the end counts with the time that it has waited."
        measure = Measure(
            f"delay_p{percent}", words, unit, meaning=meaning, better="less", digits=3
        )
        return Figure(measure, table, overall=overall)

    return [figure(95), figure(99)]
