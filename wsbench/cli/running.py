"""What `compare` and `dataset` share: their options, and what they say of the store."""

import shlex
from pathlib import Path
from typing import NoReturn

import click

from wsbench.api.running import InterruptedCampaign
from wsbench.campaign.runner import Runner
from wsbench.cli import options
from wsbench.cli.main import EXIT_INTERRUPTED
from wsbench.core.progress import say
from wsbench.core.table import counted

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


def say_reused(runner: Runner, out: Path | None) -> None:
    if runner.reused:
        say(f"Reused {runner.reused:,} of {counted(runner.campaign.run_count, 'run')} from {out}.")
    for line in runner.reuse_remarks(lambda name: f"--rerun {shlex.quote(name)}"):
        say(line)


def stop(interrupt: InterruptedCampaign, out: Path | None) -> NoReturn:
    say_reused(interrupt.runner, out)
    say("Interrupted." + (" The same command goes on from here." if out else ""))
    raise SystemExit(EXIT_INTERRUPTED)
