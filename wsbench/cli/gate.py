"""The options of `compare` that save a baseline or hold results to one."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import click

from wsbench.campaign.definition import Campaign
from wsbench.cli import options
from wsbench.cli.output import say
from wsbench.core.errors import InputError
from wsbench.core.table import counted
from wsbench.report import baseline as baselines
from wsbench.report.findings import Findings
from wsbench.run.spec import SolverSpec, parse_solver

_MOST_SHOWN = 50


def gate_options(function: options.F) -> options.F:
    for option in (
        click.option(
            "--yardstick", metavar="NAME", help="Times are relative to it; greedy by default."
        ),
        click.option(
            "--time-tolerance",
            type=options.Number(0),
            metavar="SHARE",
            help="Also save or gate times; 1 allows twice as long.",
        ),
        click.option(
            "--tolerance",
            type=options.Number(0, 1, max_open=True),
            default=baselines.DEFAULT_TOLERANCE,
            metavar="SHARE",
            help=f"The drop in a value that passes; {baselines.DEFAULT_TOLERANCE} by default.",
        ),
        click.option(
            "--baseline", type=options.PATH, metavar="FILE", help="Exit 1 on a regression."
        ),
        click.option("--save-baseline", type=options.PATH, metavar="FILE", help="Save the values."),
    ):
        function = option(function)
    return function


@dataclass
class Gate:
    save_baseline: Path | None
    baseline: Path | None
    tolerance: float
    time_tolerance: float | None
    yardstick: str | None

    @cached_property
    def _saved(self) -> baselines.Baseline | None:
        with_times = self.time_tolerance is not None
        return baselines.read_baseline(self.baseline, with_times) if self.baseline else None

    @cached_property
    def _yardstick(self) -> SolverSpec | None:
        saved = self._saved and self._saved.yardstick
        if self.time_tolerance is None and not saved:
            return None
        if not (self.baseline or self.save_baseline):
            raise InputError("--time-tolerance needs --baseline or --save-baseline")
        spec = parse_solver(self.yardstick or saved or "greedy")
        if saved and spec.canonical != saved:
            raise InputError(f"{self.baseline}: its times are relative to {saved}, not {spec.text}")
        return spec

    def prepared(self, campaign: Campaign) -> Campaign:
        """Reads the baseline now, before any run, and adds the yardstick to the solvers."""
        if self._yardstick and campaign.solvers:
            return dataclasses.replace(campaign, solvers=[*campaign.solvers, self._yardstick])
        return campaign

    def passes(self, findings: Findings) -> bool:
        fallen = []
        if self._saved:
            limits = self.tolerance, self.time_tolerance
            fallen = list(baselines.regressions(findings, self._saved, *limits))
            for line in fallen[:_MOST_SHOWN]:
                say(f"Regression: {line}")
            say(f"{counted(len(fallen), 'regression')} against {self.baseline}.")
            if new := baselines.unguarded(findings, self._saved):
                say(f"Not in the baseline, and so not gated: {counted(new, 'run')}.")
        if self.save_baseline and (fallen or findings.failed):
            say(f"{self.save_baseline} was not written, since not every run passed.")
        elif self.save_baseline:
            yardstick = self._yardstick.canonical if self._yardstick else None
            baselines.save_baseline(findings, self.save_baseline, yardstick)
            say(f"Wrote {self.save_baseline}.")
        return not fallen
