"""One self-contained HTML page, and beside it the same plots and tables as files for a paper."""

import base64
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from wsbench.core.errors import InputError, quoted
from wsbench.core.files import write_atomically
from wsbench.core.table import Table
from wsbench.report import latex, render
from wsbench.report.plots import Plot, numbers_csv


@dataclass(frozen=True)
class Picture:
    source: str  # a data URL
    caption: str
    command: str = ""
    file: str = ""  # that holds it, for a paper
    wide: bool = False


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[Table] = ()
    plots: Sequence[Plot] = ()
    details: Sequence[Table] = ()  # folded away on the page, and not meant for a paper
    folded: Mapping[str, Sequence[Picture]] = field(default_factory=dict)
    messages: Sequence[str] = ()


def data_url(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def files_beside(page: Path) -> Path:
    return page.with_name(f"{page.stem}-files")


def prefix_of(name: str | None) -> str:
    """From the name of a report."""
    if name is not None and not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}", name):
        raise InputError(f"--name {quoted(name)}: use up to 60 letters, digits, - and _")
    return f"{name}-" if name else ""


def machine_table(machines: Sequence[Mapping[str, str]]) -> Table:
    names = list(dict.fromkeys(name for machine in machines for name in machine))
    rows = dict.fromkeys(tuple(machine.get(name, "") for name in names) for machine in machines)
    return Table("Machines and versions", names, list(rows), labels=len(names))


def write_page(
    page: Path,
    title: str,
    introduction: Sequence[str],
    sections: Sequence[Section],
    prefix: str = "",
) -> None:
    """`prefix` begins the name of each file beside the page, and each LaTeX label."""
    import jinja2

    folder = files_beside(page)
    _save_tables([table for section in sections for table in section.tables], folder, prefix)
    every = [table for section in sections for table in (*section.tables, *section.details)]
    write_atomically(folder / f"{prefix}tables.md", render.markdown(every))
    pictures = _saved_plots(
        [plot for section in sections for plot in section.plots], folder, prefix
    )
    loader = jinja2.PackageLoader("wsbench.report")
    template = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True).get_template
    parts = {"title": title, "introduction": introduction, "sections": sections}
    write_atomically(page, template("page.html").render(parts, pictures=pictures, html=render.html))


def _save_tables(tables: Sequence[Table], folder: Path, prefix: str) -> None:
    """All in one file, and each in a file of its own, for `\\input`."""
    write_atomically(folder / f"{prefix}tables.tex", latex.tables(tables, prefix))
    for table in latex.labelled(tables):
        write_atomically(folder / f"{prefix}table-{table.label}.tex", latex.tables([table], prefix))


def _saved_plots(plots: Sequence[Plot], folder: Path, prefix: str) -> dict[str, Picture]:
    from wsbench.drawing.charts import chart_painter
    from wsbench.drawing.figures import rendered
    from wsbench.drawing.line_styles import style_numbers

    styles, pictures, environments = style_numbers(plot.panels for plot in plots), {}, []
    for plot in plots:
        name, wide = prefix + latex.slug(plot.name), len(plot.panels) > 1
        svg, pdf = rendered(chart_painter(plot.panels, styles), "svg", "pdf")
        write_atomically(folder / f"{name}.svg", svg)
        write_atomically(folder / f"{name}.pdf", pdf)
        write_atomically(folder / f"{name}.csv", numbers_csv(plot.panels))
        source = data_url(svg, "svg+xml")
        pictures[plot.name] = Picture(
            source, f"{plot.caption} {plot.note}".strip(), file=f"{name}.pdf", wide=wide
        )
        environments.append(latex.figure(name, plot.caption, plot.note, wide))
    write_atomically(folder / f"{prefix}figures.tex", latex.document_part("graphicx", environments))
    return pictures
