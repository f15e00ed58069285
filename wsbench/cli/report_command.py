import contextlib
from pathlib import Path

import click

from wsbench.api.study_reports import report_study, stored_study
from wsbench.campaign.store import Store
from wsbench.campaign.stored_results import stored_results
from wsbench.cli import options
from wsbench.cli.help_sections import SectionedCommand
from wsbench.core.errors import InputError
from wsbench.core.files import refuse_overwrite
from wsbench.core.progress import say
from wsbench.problems.family import problem_of
from wsbench.report.campaign_page import DEFAULT_WORST, PAGE_NAME, write_report
from wsbench.report.findings import Findings
from wsbench.report.page import files_beside, prefix_of


@click.command("report", cls=SectionedCommand)
@click.argument("folders", nargs=-1, required=True, type=options.PATH, metavar="FOLDER...")
@options.output_option(
    f"The page to write. Default: {PAGE_NAME} in the first folder.", required=False
)
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    metavar="NAME",
    help="Show this solver. Repeat the option for several. LABEL=NAME renames a solver. "
    "Default: the solvers of the last comparison in each folder.",
)
@click.option(
    "--name",
    help="Begin the name of each file for a paper, and each LaTeX label, with this. Use it to put "
    "several reports into one paper.",
)
@options.problem_option
@options.by_option
@options.highlight_option
@options.against_option
@click.option(
    "--worst",
    type=click.IntRange(0, 50),
    default=DEFAULT_WORST,
    metavar="N",
    help=f"Draw each solver's N worst instances. Default: {DEFAULT_WORST}.",
)
def command(
    folders: tuple[Path, ...],
    output: Path | None,
    solvers: tuple[str, ...],
    name: str | None,
    problem: str | None,
    by: tuple[str, ...],
    highlight: str | None,
    against: str | None,
    worst: int,
) -> None:
    """Write a report on the runs that `compare --out` or `simulate --out` has stored.

    Several folders are merged. The report is an HTML page. Beside it go the files for a paper:
    tables as LaTeX, plots as PDF with their numbers as CSV, a paragraph on the method, and BibTeX.

    \b
    Example:
      wsbench report results --by size --against greedy
      wsbench report mine theirs --solver Proposed --solver greedy -o merged/report.html
    """
    page, prefix = output or folders[0] / PAGE_NAME, prefix_of(name)
    with contextlib.ExitStack() as stack:
        stores = [
            stack.enter_context(contextlib.closing(Store(folder, create=False)))
            for folder in {folder.resolve(): folder for folder in folders}.values()
        ]
        refuse_overwrite(page, *(store.path for store in stores))
        if study := stored_study(stores, with_earlier=bool(solvers)):
            report_study(study, page, solvers, against, highlight, name)
            say(f"Wrote {page}, and its plots and tables in {files_beside(page)}.")
            return
        own = problem_of(problem) if problem else None
        results, provenance = stored_results(stores, solvers)
        if own and not any(one.info.fingerprint.endswith(own.family.digest) for one in results):
            raise InputError(
                f"{problem}: the last stored runs are not of this problem as it is now; "
                "run `wsbench compare` again, or leave out --problem"
            )
        # What `compare` was asked for holds on, if that solver is shown.
        stored = {
            key: next((own[key] for own in provenance.settings.values() if own.get(key)), None)
            for key in ("against", "highlight")
        }
        findings = Findings(
            results, stored["against"], highlight=stored["highlight"], provenance=provenance
        ).shown(by, against, highlight)
        write_report(findings, page.parent, page.name, worst, prefix)
    for line in (*provenance.remarks, *findings.faults):
        say(line)
    say(f"Wrote {page}, and its plots and tables in {files_beside(page)}.")
