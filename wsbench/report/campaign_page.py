"""The report of a comparison: a page to read, and its tables and plots as files for a paper."""

from pathlib import Path

from wsbench.core.files import write_atomically
from wsbench.core.table import counted
from wsbench.report import method, render
from wsbench.report.charts import family_plots
from wsbench.report.findings import Findings, flattened
from wsbench.report.page import Section, files_beside, machine_table, write_page
from wsbench.report.paper_tables import family_paper_tables
from wsbench.report.tables import family_tables, remarks
from wsbench.report.throughputs import throughput_results
from wsbench.report.worst_runs import worst_pictures

PAGE_NAME = "report.html"
DEFAULT_WORST = 2

_NO_REFERENCES = "% None of the compared solvers comes from a publication that wsbench knows.\n"


def write_report(
    findings: Findings,
    folder: Path,
    name: str = PAGE_NAME,
    worst: int = DEFAULT_WORST,
    prefix: str = "",
) -> None:
    """Write the page into the folder, and its other files into a subfolder that is named after it.

    `worst` is how many instances are drawn for each solver.
    """
    page, provenance = folder / name, findings.provenance
    files, references = files_beside(page), method.bibtex(method.sources(findings), prefix)
    sections = [_family_section(findings, family, worst) for family in findings.families]
    machines = [machine_table(provenance.machines)] if provenance.machines else []
    paragraph, paragraph_latex = method.method_paragraph(findings, prefix)
    sections.append(Section("Method", [paragraph], details=machines, messages=findings.faults))
    if references:
        sections.append(Section("References", messages=[references]))
    summary = [row.to_dict() for row in findings.rows]
    for file, documents in (("summary.csv", summary), ("runs.csv", findings.run_documents())):
        write_atomically(files / (prefix + file), render.csv_text(flattened(documents)))
    write_atomically(files / f"{prefix}method.tex", paragraph_latex)
    write_atomically(files / f"{prefix}references.bib", references or _NO_REFERENCES)
    introduction = [
        f"{counted(len(findings.runs), 'run')} on {counted(len(findings.cases), 'instance')}. "
        f"The folder {files.name} holds the tables as LaTeX, and the plots as PDF and CSV.",
        *provenance.remarks,
    ]
    write_page(
        page, f"wsbench: {provenance.name or folder.resolve().name}", introduction, sections, prefix
    )


def _family_section(findings: Findings, family: str, worst: int) -> Section:
    tables, plots = throughput_results(findings, family)
    return Section(
        family,
        tables=[*family_paper_tables(findings, family), *tables],
        plots=[*family_plots(findings, family), *plots],
        details=list(family_tables(findings, family)),
        folded=worst_pictures(findings, family, worst),
        messages=remarks([run for run in findings.runs if run.family == family]),
    )
