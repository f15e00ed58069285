"""The options of `compare` that save a baseline or hold results to one."""

import dataclasses
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import get_args

import click

from wsbench.campaign.definition import Campaign
from wsbench.cli import options
from wsbench.core.errors import InputError
from wsbench.core.progress import say
from wsbench.core.table import counted
from wsbench.report import baseline as baselines
from wsbench.report.findings import Findings
from wsbench.report.gate_tables import MOST_SHOWN, advice
from wsbench.report.regressions import GateVerdict, Rule
from wsbench.run.spec import SolverSpec, parse_solver


def gate_options(function: options.F) -> options.F:
    for option in reversed(
        (
            click.option(
                "--save-baseline",
                type=options.PATH,
                metavar="FILE",
                help="Save each run's value in this file, to compare later results with it.",
            ),
            click.option(
                "--baseline",
                type=options.PATH,
                metavar="FILE",
                help="Compare with the values saved in this file. If a solver has become worse, "
                "the exit status is 1.",
            ),
            click.option(
                "--gate",
                type=click.Choice(get_args(Rule)),
                help="What must not fall: each value (the default), or each solver's mean of "
                "value / baseline value.",
            ),
            click.option(
                "--tolerance",
                type=options.Number(0, 1, max_open=True),
                default=baselines.DEFAULT_TOLERANCE,
                metavar="SHARE",
                help="The share by which a value may fall below its baseline, from 0 to 1. "
                f"Default: {baselines.DEFAULT_TOLERANCE}.",
            ),
            click.option(
                "--time-tolerance",
                type=options.Number(0),
                metavar="SHARE",
                help="Also save or compare run times, and let them grow by this share. "
                "For example, 1 allows twice the time.",
            ),
            click.option(
                "--yardstick",
                metavar="NAME",
                help="Run times are divided by this solver's time, so that different machines "
                "can be compared. Default: greedy.",
            ),
        )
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
        if saved and spec.identity != saved:
            raise InputError(f"{self.baseline}: its times are relative to {saved}, not {spec.text}")
        return spec

    def prepared(self, campaign: Campaign) -> Campaign:
        """Reads the baseline now, before any run, and adds the yardstick to the solvers."""
        if self._yardstick and campaign.solvers:
            return dataclasses.replace(campaign, solvers=[*campaign.solvers, self._yardstick])
        return campaign

    def verdict(self, findings: Findings, rule: Rule) -> GateVerdict | None:
        """None without a baseline."""
        if not (self._saved and self.baseline):
            return None
        limits = self.tolerance, self.time_tolerance
        return GateVerdict(findings, self._saved, self.baseline, rule, *limits)

    def conclude(self, form: str, findings: Findings, verdict: GateVerdict | None) -> None:
        """Put the verdict into the log, unless it is on the screen, and save the new baseline."""
        fallen = verdict.regressions if verdict else []
        if verdict and not (form == "table" and sys.stdout.isatty()):
            for change in fallen[:MOST_SHOWN]:
                say(f"Regression: {change}")
            say(f"{counted(len(fallen), 'regression')} against {self.baseline}.")
            for line in advice(verdict):
                say(line)
        if self.save_baseline and (fallen or findings.failed):
            say(f"{self.save_baseline} was not written, since not every run passed.")
        elif self.save_baseline:
            yardstick = self._yardstick.identity if self._yardstick else None
            baselines.save_baseline(findings, self.save_baseline, yardstick)
            say(f"Wrote {self.save_baseline}.")
