"""A paper's claims as a table, and its whole reproduction as a page."""

from pathlib import Path

from wsbench.core.table import Table
from wsbench.report.page import Section, machine_table, write_page
from wsbench.reproduce.claims import INTERVALS, METHOD, VERDICT_WORDS, Paper
from wsbench.run.machine import this_machine


def claims_table(name: str, paper: Paper, with_assumptions: bool) -> Table:
    """A verdict with a caveat gets a number, which leads to a note below the table."""
    caveats = list(dict.fromkeys(claim.caveat for claim in paper.claims if claim.caveat))
    marks = {caveat: f"({number})" for number, caveat in enumerate(caveats, 1)}
    count = 5 if with_assumptions else 4
    rows = []
    for claim in paper.claims:
        verdict = f"{VERDICT_WORDS[claim.verdict]} {marks.get(claim.caveat, '')}".strip()
        rows.append([claim.claim, claim.paper, claim.ours, verdict, claim.assumed][:count])
    return Table(
        f"{name}: the paper's claims",
        ["claim", "the paper", "our result", "verdict", "what we assumed"][:count],
        rows,
        [f"{mark} {caveat}" for caveat, mark in marks.items()],
        labels=count,
        caption=f"Our results are from {paper.sample}. {INTERVALS}",
        label=f"{name}-claims",
    )


def write_paper(name: str, paper: Paper, page: Path, full: bool) -> None:
    sections = [
        Section("Claims", tables=[claims_table(name, paper, with_assumptions=True)]),
        Section("Figures", plots=paper.plots, messages=paper.messages),
        Section("All results", tables=paper.tables, details=[machine_table([this_machine()])]),
    ]
    quick = "This is a quick run. With --full, there are more instances and longer time limits."
    write_page(page, paper.citation, ["This is a full run." if full else quick, METHOD], sections)
