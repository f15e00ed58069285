import contextlib
from pathlib import Path

import click

from wsbench.campaign.definition import require_solver
from wsbench.campaign.results import Provenance
from wsbench.campaign.store import Store
from wsbench.cli import options
from wsbench.cli.output import say
from wsbench.core.errors import InputError
from wsbench.core.files import spare_inputs
from wsbench.report.findings import Findings


@click.command("report")
@click.argument("folder", type=options.PATH)
@options.output_option("The page; FOLDER/report.html by default.", required=False)
@click.option("--against", metavar="NAME", help="Test the other solvers against this one.")
@click.option(
    "--worst", type=click.IntRange(0, 50), default=2, help="Instances drawn for each solver."
)
def command(folder: Path, output: Path | None, against: str | None, worst: int) -> None:
    """Write one HTML page on the last campaign in a folder that `compare --out` filled.

    Beside it go the plots as PDF and SVG, and the tables as LaTeX, Markdown and CSV.

    \b
    Example:
      wsbench report results --against greedy -o report.html
    """
    from wsbench.report.campaign_page import write_report
    from wsbench.report.page import files_beside

    page = output or folder / "report.html"
    with contextlib.closing(Store(folder, create=False)) as store:
        spare_inputs(page, store.path)
        settings, results = store.latest_campaign()
        solvers = {entry.run.solver: settings for one in results for entry in one.entries.values()}
        provenance = Provenance(
            folder.resolve().name,
            solvers,
            store.machines(),
            [f"Unfinished: {done:,} of {settings['runs']:,} runs are done."]
            if (done := sum(len(one.entries) for one in results)) < settings["runs"]
            else [],
            lambda info: store.instance(info.fingerprint),
            lambda entry: store.solution(entry.key),
        )
        findings = Findings(results, against or settings.get("against"), provenance=provenance)
        if not findings.runs:
            raise InputError(f"{store.path}: its last campaign has no finished run")
        if against:
            require_solver(
                against, (name for row in findings.rows for name in (row.solver, row.canonical))
            )
        write_report(findings, page.parent, page.name, worst)
    say(f"Wrote {page}, and its plots and tables in {files_beside(page)}.")
