"""Running a paper's configs through the same code as any campaign, and asking about the runs."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wsbench.campaign.config import campaign_from, read_config
from wsbench.campaign.results import Scored
from wsbench.campaign.runner import Runner
from wsbench.campaign.store import Store
from wsbench.core.files import shipped
from wsbench.core.measure import Measure, mean_of
from wsbench.core.run import Run
from wsbench.core.table import Chart, Series, series_of
from wsbench.report.findings import Findings
from wsbench.report.measures import count_range
from wsbench.report.plots import Plot, marks_note
from wsbench.reproduce.claims import Measured, mean_between
from wsbench.run.host.pool import LocalPool

Range = tuple[float, float]
Figure = Callable[[Scored], Range]


@dataclass
class Experiments:
    out: Path
    full: bool
    jobs: int
    progress: Callable[[str, int], AbstractContextManager[Callable[[int], None]]]
    on_compile: Callable[[], None]
    faults: list[str] = field(default_factory=list)  # crashes and wrong answers, not time-outs

    def campaign(self, name: str, **overrides: Any) -> "Sample":
        config = read_config(shipped("configs") / f"{name}.toml", self.full)
        campaign, _ = campaign_from(config, overrides)
        with contextlib.closing(Store(self.out / name)) as store:
            runner = Runner(campaign, LocalPool(self.jobs, self.on_compile), store)
            with self.progress(name, campaign.run_count) as runner.advance:
                runner.run()
        findings = Findings(runner.results)
        broken = (run for run in findings.runs if run.status in ("error", "invalid"))
        self.faults += [
            *findings.faults,
            *(f"{r.solver} on {r.instance}: {r.message}" for r in broken),
        ]
        return Sample(findings, findings.cases)


@dataclass(frozen=True)
class Sample:
    findings: Findings
    cases: list[Scored]

    @property
    def solvers(self) -> list[str]:
        """The heuristics that ran, and the optimum."""
        names = (entry.run.solver for entry in self.cases[0].entries)
        return [*(name for name in names if name != "exact"), "optimum"]

    def where(self, **settings: Any) -> "Sample":
        wanted = settings.items()
        return Sample(
            self.findings, [one for one in self.cases if wanted <= one.info.group.items()]
        )

    def by(self, *axes: str) -> Iterator[tuple[tuple[Any, ...], "Sample"]]:
        for values in dict.fromkeys(tuple(case.info.group[a] for a in axes) for case in self.cases):
            yield values, self.where(**dict(zip(axes, values, strict=True)))

    def mean(self, figure: Figure) -> Measured:
        return mean_between([figure(case) for case in self.cases])

    def series(self, name: str, axis: str, figure: Figure, ceiling: float = math.inf) -> Series:
        """Means along an axis. The error bars include what an unproven optimum leaves open."""
        means = {
            x: mean_of(*zip(*map(figure, part.cases), strict=True)) for (x,), part in self.by(axis)
        }
        return series_of(
            name, list(means), list(means.values()), Measure("", "", least=0, most=ceiling)
        )

    def plot(self, name: str, what: str, axis: str, panels: Sequence[Chart], *split: str) -> Plot:
        """`split` names the settings that differ between the lines or the panels."""
        sizes = [len(part.cases) for _, part in self.by(axis, *split)]
        over = count_range(sizes, "instance")
        caption = f"{what} Each point is a mean over {over}."
        return Plot(name, panels, caption, marks_note(panels))


def run_of(case: Scored, solver: str) -> Run:
    return next(entry.run for entry in case.entries if entry.run.solver == solver)


def value_of(solver: str) -> Figure:
    """`optimum` lies between the best value and the bound. So might a run that was cut short."""

    def figure(case: Scored) -> Range:
        most = case.best if case.bound is None else case.bound
        if solver == "optimum":
            return case.best, most
        run = run_of(case, solver)
        return run.value or 0.0, most if run.message else run.value or 0.0

    return figure


def quotient(top: Figure, bottom: Figure, less: float = 0.0) -> Figure:
    def figure(case: Scored) -> Range:
        (low, high), (least, most) = top(case), bottom(case)
        return (low / most - less, high / least - less) if least else (1 - less, 1 - less)

    return figure


def ratio_of(solver: str) -> Figure:
    if solver == "optimum":
        return lambda case: (1.0, 1.0)
    share = quotient(value_of(solver), value_of("optimum"))
    return lambda case: (share(case)[0], min(share(case)[1], 1.0))


def lead_of(solver: str, other: str) -> Figure:
    return quotient(value_of(solver), value_of(other), less=1.0)
