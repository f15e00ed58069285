from pathlib import Path
from typing import Any

import click
import numpy as np

from wsbench.api.datasets import write_dataset
from wsbench.api.running import InterruptedCampaign
from wsbench.campaign.datasets.columns import as_array
from wsbench.campaign.seeds import seeds_of, seeds_remark
from wsbench.cli import options, running
from wsbench.cli.help_sections import SectionedCommand
from wsbench.cli.main import EXIT_FAILED_RUN
from wsbench.core import limits
from wsbench.core.progress import say
from wsbench.core.table import counted


@click.command("dataset", cls=SectionedCommand)
@running.sources_argument
@options.output_option("The dataset to write: a .npz, .mat or .h5 file.")
@click.option(
    "--exact/--no-exact",
    default=True,
    help="With --no-exact the instances are not solved, which is much quicker. Use it for "
    "training without labels.",
)
@options.problem_option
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
    try:
        columns, runner, findings = write_dataset(
            sources, options.given(flags), output, out, cluster
        )
    except InterruptedCampaign as interrupt:
        running.stop(interrupt, out)
    written = f"Wrote {counted(columns['names'].shape[0], 'instance')} to {output}"
    if runner:
        running.say_reused(runner, out)
        written += f", {as_array(columns['proven']).sum():,} with a proven optimum"
    for line in (*findings.faults, f"{written}."):
        say(line)
    if "value" in columns and (unsolved := np.isnan(as_array(columns["value"])).sum()):
        say(f"No schedule is known for {unsolved:,} of them. Their `value` is NaN.")
    if seeds := seeds_of(columns["details"]):
        say(f"{seeds_remark(seeds)} (--seed in generate, first_seed in a config).")
    if output.stat().st_size > limits.FILE_BYTES:
        say(f"wsbench itself reads datasets only up to {limits.FILE_BYTES >> 20} MB.")
    if findings.failed:
        raise SystemExit(EXIT_FAILED_RUN)
