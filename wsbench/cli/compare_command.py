import contextlib
import dataclasses
import math
from collections.abc import Collection
from pathlib import Path
from typing import Any

import click

from wsbench.api.campaigns import findings_of
from wsbench.api.gating import timed_tasks
from wsbench.api.running import InterruptedCampaign, carry_out, input_files
from wsbench.campaign.config import campaign_of
from wsbench.campaign.definition import Campaign
from wsbench.campaign.results import CaseResult
from wsbench.campaign.store import Store
from wsbench.cli import options, running
from wsbench.cli.gate import gate_from, gate_options, log_verdict, with_verdict
from wsbench.cli.help_sections import SectionedCommand
from wsbench.cli.main import EXIT_FAILED_RUN, EXIT_REGRESSION
from wsbench.cli.printing import print_results
from wsbench.core.files import json_text
from wsbench.core.progress import say
from wsbench.core.table import Table, counted
from wsbench.report.baseline import gated_runs
from wsbench.report.findings import Findings, flattened
from wsbench.report.gate_tables import gate_columns
from wsbench.report.paper_tables import family_paper_tables
from wsbench.report.regressions import GateVerdict
from wsbench.report.tables import comparison_tables, family_tables, remarks

_SECTIONS = {
    "Usual options": "solver time-limit jobs out format *",
    "The optimum": "exact exact-time-limit",
    "Tables and plots": "by against highlight",
    "Running": "seed repeats threads memory-limit cluster dry-run",
    "Your own solver": "warm-up startup-limit watch rerun",
    "Regression tests": "save-baseline baseline gate tolerance time-tolerance yardstick",
}
_WHAT_NEXT = """
Try your own solver:  wsbench compare relay-smoke --solver mine.py:schedule
Run a standard suite: wsbench compare relay-standard --out results
Then make a report:   wsbench report results"""


@click.command("compare", cls=SectionedCommand, sections=_SECTIONS)
@running.sources_argument
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    shell_complete=options.solver_names,
    metavar="NAME",
    help="A solver to run: a name from `wsbench list`, or your own, such as mine.py:schedule. "
    "Repeat the option for several. Default: the heuristics, search and exact.",
)
@click.option(
    "--exact/--no-exact",
    default=None,
    help="Whether to run exact too, which finds the optimum for the ratios. "
    "Default: yes, unless a suite or a dataset gives the optimum.",
)
@options.problem_option
@options.time_limit_option
@options.exact_time_limit_option
@options.memory_limit_option
@click.option(
    "--seed", type=options.SEED, metavar="N", help="The solvers' random seed. Default: 0."
)
@click.option(
    "--repeats",
    type=click.IntRange(1),
    metavar="N",
    help="Run each solver N times, with consecutive seeds. Default: 1.",
)
@options.threads_option
@options.jobs_option
@running.cluster_option
@running.out_option
@options.rerun_option
@options.watch_option
@options.warm_up_option
@options.startup_limit_option
@options.by_option
@options.against_option
@options.highlight_option
@options.format_option
@click.option(
    "--dry-run",
    is_flag=True,
    help="Run nothing. Print the number of runs, and how long they can take at most.",
)
@gate_options
def command(
    sources: tuple[Path, ...],
    cluster: str | None,
    out: Path | None,
    form: str,
    dry_run: bool,
    **flags: Any,
) -> None:
    """Run solvers on instances, and print their ratios to the optimum and their run times.

    The instances come from files, folders, datasets, a config file, or a suite that `wsbench list`
    names. With no argument, every family's small smoke suite is run. Options override the config.

    \b
    Example:
      wsbench compare relay-standard --solver mine.py:schedule --solver greedy
      wsbench compare study.toml --jobs 2 --out results
    """
    gate = gate_from(flags)
    campaign, settings = campaign_of(sources, options.given(flags))
    if (solvers := gate.prepared(input_files(campaign), campaign.solvers)) != campaign.solvers:
        campaign = dataclasses.replace(campaign, solvers=solvers)
    if dry_run:
        _print_forecast(campaign, settings.jobs, form)
        return
    printed: set[str] = set()

    def print_family(results: list[CaseResult]) -> None:
        early = Findings(results, campaign.against)
        print_results(form, lambda: comparison_tables(early))
        click.echo()
        printed.update(early.families)

    with contextlib.closing(Store(out)) if out else contextlib.nullcontext() as store:
        try:
            on_family = print_family if form == "table" else None
            runner = carry_out(campaign, settings.jobs, cluster, store, on_family)
        except InterruptedCampaign as interrupt:
            _print_comparison(form, findings_of(interrupt.runner, brief=True), None, printed)
            running.stop(interrupt, out)
        findings = findings_of(runner)
        gate.measure_times(lambda: timed_tasks(campaign, findings))
        verdict = gate.verdict(runs := gated_runs(findings), settings.gate)
        _print_comparison(form, findings, verdict, printed)
    running.say_reused(runner, out)
    if verdict:
        log_verdict(form, verdict)
    gate.save(runs, findings.failed or bool(verdict and verdict.regressions))
    if form == "table" and not (sources or flags["solvers"] or flags["problem"] or verdict):
        click.echo(_WHAT_NEXT)
    if verdict and verdict.regressions:
        raise SystemExit(EXIT_REGRESSION)
    if findings.failed:
        raise SystemExit(EXIT_FAILED_RUN)


def _print_comparison(
    form: str, findings: Findings, verdict: GateVerdict | None, printed: Collection[str]
) -> None:
    def tables() -> list[Table]:
        of_family = family_paper_tables if form == "latex" else family_tables
        families = (family for family in findings.families if family not in printed)
        results = [table for family in families for table in of_family(findings, family)]
        return with_verdict(form, results, verdict)

    def json() -> str:
        document = findings.to_dict() | ({"gate": verdict.to_dict()} if verdict else {})
        return json_text(document, itemised=("runs", "summary"))

    def records() -> list[dict[str, Any]]:
        return flattened(
            row.to_dict() | (gate_columns(verdict, row.entry.canonical) if verdict else {})
            for row in findings.rows
        )

    print_results(form, tables, json, records)
    for line in (*remarks(findings.runs), *findings.faults):
        say(line)


def _print_forecast(campaign: Campaign, jobs: int, form: str) -> None:
    longest = math.ceil(campaign.run_count / jobs) * campaign.longest_seconds / campaign.run_count
    if form == "json":
        counts = {"instances": len(campaign.cases), "runs": campaign.run_count}
        click.echo(json_text({**counts, "longest_seconds": round(longest, 3)}), nl=False)
        return
    span = f"{longest:,.0f} s" + (f" ({longest / 3600:,.1f} h)" if longest >= 3600 else "")
    click.echo(
        f"{counted(campaign.run_count, 'run')} on {counted(len(campaign.cases), 'instance')}. "
        f"If each is stopped at its limit, they take {span} with {counted(jobs, 'job')}."
    )
