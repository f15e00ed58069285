"""Saving a baseline, and holding results to one."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from wsbench.api.running import input_files
from wsbench.campaign.definition import Campaign
from wsbench.core.errors import InputError
from wsbench.core.files import refuse_overwrite
from wsbench.core.progress import say
from wsbench.report import baseline as baselines
from wsbench.report.findings import Findings
from wsbench.report.regressions import GateVerdict, Rule
from wsbench.run.spec import SolverSpec, parse_solver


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

    def prepared(self, campaign: Campaign, out: Path | None) -> Campaign:
        """Reads the baseline now, before any run, and adds the yardstick to the solvers."""
        refuse_overwrite(self.save_baseline, *input_files(campaign))
        if out and self.time_tolerance is not None:
            raise InputError("--time-tolerance needs times from this very run, so leave out --out")
        if self._yardstick and campaign.solvers:
            return dataclasses.replace(campaign, solvers=[*campaign.solvers, self._yardstick])
        return campaign

    def verdict(self, findings: Findings, rule: Rule) -> GateVerdict | None:
        """None without a baseline."""
        if not (self._saved and self.baseline):
            return None
        limits = self.tolerance, self.time_tolerance
        return GateVerdict(findings, self._saved, self.baseline, rule, *limits)

    def save(self, findings: Findings, verdict: GateVerdict | None) -> None:
        if not self.save_baseline:
            return
        if findings.failed or (verdict and verdict.regressions):
            say(f"{self.save_baseline} was not written, since not every run passed.")
            return
        yardstick = self._yardstick.identity if self._yardstick else None
        baselines.save_baseline(findings, self.save_baseline, yardstick)
        say(f"Wrote {self.save_baseline}.")
