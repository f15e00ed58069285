import contextlib
from pathlib import Path
from typing import Any

import click

from wsbench.campaign.config import campaign_of
from wsbench.campaign.datasets.writing import (
    LABELLING,
    dataset_arrays,
    require_dataset,
    save_dataset,
)
from wsbench.campaign.seeds import seeds_of, seeds_remark
from wsbench.campaign.store import Store
from wsbench.cli import options, running
from wsbench.cli.help_sections import SectionedCommand
from wsbench.cli.main import EXIT_FAILED_RUN, EXIT_INTERRUPTED
from wsbench.core import limits
from wsbench.core.files import refuse_overwrite
from wsbench.core.progress import say
from wsbench.core.table import counted
from wsbench.report.findings import Findings
from wsbench.report.tables import remarks


@click.command("dataset", cls=SectionedCommand)
@running.sources_argument
@options.output_option("The dataset to write: a .npz, .mat or .h5 file.")
@options.time_limit_option
@options.memory_limit_option
@options.threads_option
@options.jobs_option
@running.out_option
@running.cluster_option
def command(
    sources: tuple[Path, ...], output: Path, out: Path | None, cluster: str | None, **flags: Any
) -> None:
    """Label instances with their optimal schedules, and write all of them as arrays.

    Use the file to train a model. `wsbench compare` also reads it, and reuses its optima and
    upper bounds.

    \b
    Example:
      wsbench dataset train --jobs 2 -o train.npz
      wsbench dataset sumrate-standard -o test.mat
    """
    if not sources:
        raise click.UsageError("Name the instances: files, a folder, a suite or a config.")
    refuse_overwrite(output, *sources)
    campaign, settings = campaign_of(sources, LABELLING | options.given(flags))
    require_dataset(campaign.cases, output)
    with contextlib.closing(Store(out)) as store:
        runner, interrupted = running.carry_out(campaign, settings.jobs, cluster, store)
        running.say_reused(runner, out)
        if interrupted:
            say(running.interruption(out))
            raise SystemExit(EXIT_INTERRUPTED)
        arrays = dataset_arrays(campaign.cases, runner.results, store)
    save_dataset(arrays, output)
    findings = Findings(runner.results)
    for line in (*remarks(findings.runs), *findings.faults):
        say(line)
    count, proven = len(campaign.cases), int(arrays["proven"].sum())
    say(f"Wrote {counted(count, 'instance')} to {output}, {proven:,} with a proven optimum.")
    if seeds := seeds_of(arrays["details"]):
        say(f"{seeds_remark(seeds)} (--seed in generate, first_seed in a config).")
    if output.stat().st_size > limits.FILE_BYTES:
        say(f"wsbench itself reads datasets only up to {limits.FILE_BYTES >> 20} MB.")
    if findings.failed:
        raise SystemExit(EXIT_FAILED_RUN)
