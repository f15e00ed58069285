"""One self-contained HTML page, and beside it the same plots and tables as files for a paper."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import jinja2

from wsbench.core.files import write_atomically
from wsbench.core.table import Chart, Table
from wsbench.drawing.charts import chart_painter
from wsbench.drawing.figures import rendered
from wsbench.report import render


@dataclass(frozen=True)
class Picture:
    source: str  # a data URL; empty for an instance too large to draw
    description: str
    caption: str = ""
    command: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    tables: Sequence[Table] = ()
    pictures: Sequence[Picture] = ()
    folded: Mapping[str, Sequence[Picture]] = field(default_factory=dict)
    messages: Sequence[str] = ()


def data_url(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def files_beside(page: Path) -> Path:
    return page.with_name(f"{page.stem}-files")


def saved_chart(chart: Chart, page: Path, name: str) -> Picture:
    svg, pdf = rendered(chart_painter([chart]), "svg", "pdf")
    write_atomically(files_beside(page) / f"{name}.svg", svg)
    write_atomically(files_beside(page) / f"{name}.pdf", pdf)
    return Picture(data_url(svg, "svg+xml"), chart.title)


def machine_table(machines: Sequence[Mapping[str, str]]) -> Table:
    names = list(dict.fromkeys(name for machine in machines for name in machine))
    rows = [[machine.get(name, "") for name in names] for machine in machines]
    return Table("Machines and versions", names, rows, labels=len(names))


def write_page(
    page: Path, title: str, introduction: Sequence[str], sections: Sequence[Section]
) -> None:
    tables = [table for section in sections for table in section.tables]
    write_atomically(files_beside(page) / "tables.tex", render.latex(tables))
    write_atomically(files_beside(page) / "tables.md", render.markdown(tables))
    loader = jinja2.PackageLoader("wsbench.report")
    template = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True).get_template
    text = template("page.html").render(title=title, introduction=introduction, sections=sections)
    write_atomically(page, text)
