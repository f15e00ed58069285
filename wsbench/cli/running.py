"""What `compare` and `dataset` share: carrying out a campaign, and saying what was reused."""

import shlex
from pathlib import Path

import click

from wsbench.campaign.definition import Campaign
from wsbench.campaign.runner import Runner
from wsbench.campaign.store import Store
from wsbench.cli import options
from wsbench.cli.printing import announce_compiling
from wsbench.core.progress import progress_bar, say
from wsbench.core.table import counted
from wsbench.run.host.compiling import compile_ahead
from wsbench.run.host.pool import LocalPool, Pool

sources_argument = click.argument(
    "sources", nargs=-1, type=options.PATH, metavar="[FILE|FOLDER|SUITE|CONFIG.toml]..."
)
cluster_option = click.option(
    "--cluster",
    metavar="ADDRESS",
    help="Make the runs on the Dask cluster whose scheduler has this address.",
)
out_option = click.option(
    "--out",
    type=options.PATH,
    metavar="FOLDER",
    help="Store the runs in this folder, for `wsbench report`. Repeating the command then makes "
    "only the runs that are missing.",
)


def carry_out(
    campaign: Campaign, jobs: int, cluster: str | None, store: Store | None
) -> tuple[Runner, bool]:
    """The runner with what has finished, and whether the user pressed Ctrl-C."""
    pool: Pool
    if cluster:
        from wsbench.run.host.cluster import ClusterPool

        pool = ClusterPool(cluster)
    else:
        compile_ahead(campaign.solvers_by_family, announce_compiling)
        pool = LocalPool(jobs, announce_compiling)
    runner = Runner(campaign, pool, store)
    try:
        with progress_bar("Running", campaign.run_count) as runner.advance:
            runner.run()
    except KeyboardInterrupt:
        return runner, True
    return runner, False


def say_reused(runner: Runner, out: Path | None) -> None:
    if runner.reused:
        say(f"Reused {runner.reused:,} of {counted(runner.campaign.run_count, 'run')} from {out}.")
    for line in runner.reuse_remarks(lambda name: f"--rerun {shlex.quote(name)}"):
        say(line)


def interruption(out: Path | None) -> str:
    return "Interrupted." + (" The same command goes on from here." if out else "")
