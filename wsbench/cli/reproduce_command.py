import dataclasses
import os
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from wsbench.cli import options
from wsbench.cli.help_sections import SectionedCommand
from wsbench.cli.main import EXIT_FAILED_RUN
from wsbench.cli.printing import print_results
from wsbench.core.files import json_text
from wsbench.core.progress import announce_compiling, progress_bar, say

_PAPERS = ("ofdma", "relay", "sinr", "cognitive")
_MOST_JOBS = 8


@click.command("reproduce", cls=SectionedCommand)
@click.argument("paper", type=click.Choice(_PAPERS), required=False)
@click.option("--full", is_flag=True, help="Use more instances and longer limits; takes hours.")
@click.option(
    "--out",
    type=options.PATH,
    default="reproduction",
    metavar="FOLDER",
    help="The folder for the runs and the reports. Default: reproduction.",
)
@click.option(
    "--jobs",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Runs at a time; by default one per core.",
)
@options.format_option
def command(paper: str | None, full: bool, out: Path, jobs: int | None, form: str) -> None:
    """Repeat the experiments of one paper, or of all four, and test the paper's claims.

    Each paper gets a report in the --out folder. A claim that fails is a finding, and not an
    error. If you interrupt the command, run it again and it continues.

    \b
    Example:
      wsbench reproduce ofdma --out reproduction
    """
    from wsbench.reproduce.experiments import Experiments
    from wsbench.reproduce.pages import claims_table, write_paper

    jobs = jobs or min(os.cpu_count() or 1, _MOST_JOBS)
    experiments, papers = Experiments(out, full, jobs, progress_bar, announce_compiling), {}
    for name in [paper] if paper else _PAPERS:
        papers[name] = import_module(f"wsbench.reproduce.{name}").reproduce(experiments)
        write_paper(name, papers[name], out / f"{name}.html", full)
        say(f"Wrote {out / name}.html.")
    claims: list[dict[str, Any]] = [
        {"name": name, **dataclasses.asdict(claim)}
        for name, one in papers.items()
        for claim in one.claims
    ]
    print_results(
        form,
        lambda: [claims_table(name, one, form != "table") for name, one in papers.items()],
        lambda: json_text({"format": "wsbench-claims/1", "claims": claims}, ("claims",)),
        lambda: claims,
    )
    for fault in experiments.faults[:10]:
        say(fault)
    if experiments.faults:
        raise SystemExit(EXIT_FAILED_RUN)
