"""A paper's claims as a table, and its whole reproduction as a page."""

from pathlib import Path

from wsbench.core.table import Table
from wsbench.report.page import Section, machine_table, saved_chart, write_page
from wsbench.reproduce.claims import METHOD, Paper
from wsbench.run.machine import this_machine


def claims_table(name: str, paper: Paper, with_assumptions: bool) -> Table:
    count = 5 if with_assumptions else 4
    rows = [[c.claim, c.paper, c.ours, c.verdict, c.assumed][:count] for c in paper.claims]
    columns = ["claim", "the paper", "ours", "verdict", "what we assumed"][:count]
    return Table(f"{name}: the paper's claims", columns, rows, labels=count)


def write_paper(name: str, paper: Paper, page: Path, full: bool) -> None:
    pictures = [saved_chart(chart, page, file) for file, chart in paper.figures.items()]
    sections = [
        Section("Claims", [claims_table(name, paper, with_assumptions=True)]),
        Section("Figures", pictures=pictures, messages=paper.messages),
        Section("All results", [*paper.tables, machine_table([this_machine()])]),
    ]
    size = "At full size." if full else "A quick run; --full draws more instances, with more time."
    shading = "Shading shows a simulation's interval, or what a time limit left open."
    write_page(page, paper.citation, [f"{size} {shading}", METHOD], sections)
