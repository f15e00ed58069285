"""Tables for the terminal, Markdown and HTML, and records as CSV. Users' text stays text."""

import csv
import dataclasses
import io
import itertools
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape

import click
from rich.cells import cell_len

from wsbench.core.errors import printable
from wsbench.core.table import Table
from wsbench.report.fitting import Ruler
from wsbench.report.printed import PrintedTable, printed

_TERMINAL = Ruler(cell_len, gap=2, name_width=32)

_STYLE = """<style>
.wsbench-table { overflow-x: auto; margin: 1.4em 0; }
.wsbench-table table { border-collapse: collapse; font-variant-numeric: tabular-nums;
  border-bottom: 1.5px solid; margin: .4em 0; }
.wsbench-table thead { border-top: 1.5px solid; border-bottom: 1px solid; }
.wsbench-table th, .wsbench-table td { padding: .2em .7em; text-align: right; }
.wsbench-table th { vertical-align: bottom; }
.wsbench-table td { vertical-align: top; white-space: nowrap; }
.wsbench-table .label { text-align: left; white-space: normal; }
.wsbench-table tbody tr:nth-child(even) { background: rgba(128, 140, 160, .1); }
.wsbench-table p { margin: .2em 0; max-width: 55em; }
.wsbench-table .note { opacity: .75; font-size: .9em; }
</style>"""


def terminal(tables: Iterable[Table], width: int, rule: str = "─") -> str:
    """A table that is too wide is split, and each part repeats the names of its rows."""
    texts = []
    for table in map(_printable, map(printed, tables)):
        lines = [click.style(line, bold=True) for line in _wrapped(table.title, width)]
        parts = [
            [*_wrapped(heading, width), *_grid(part, width, rule)]
            for heading, block in _TERMINAL.blocks(table, width, label_room=0)
            for part in _TERMINAL.split(block, width)
        ]
        lines.append("\n\n".join(map("\n".join, parts)))
        lines += [line for note in table.notes for line in _wrapped(printable(note), width)]
        texts.append("\n".join(lines) + "\n")
    return "\n".join(texts)


def _printable(table: PrintedTable) -> PrintedTable:
    columns, *rows = (list(map(printable, row)) for row in (table.columns, *table.rows))
    return dataclasses.replace(table, title=printable(table.title), columns=columns, rows=rows)


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, max(width, 1), break_long_words=False, break_on_hyphens=False)


def _grid(table: PrintedTable, width: int, rule: str) -> Iterator[str]:
    limits = _TERMINAL.widths(table, width)
    head, *body = (list(map(_TERMINAL.lines, row, limits)) for row in (table.columns, *table.rows))
    widths = [
        max(cell_len(line) for cell in column for line in cell)
        for column in zip(head, *body, strict=True)
    ]

    def lines(cells: list[list[str]], row: int | None) -> Iterator[str]:
        for texts in itertools.zip_longest(*cells, fillvalue=""):
            padded = []
            for at, text in enumerate(texts):
                space = " " * (widths[at] - cell_len(text))
                shown = click.style(text, bold=True) if (row, at) in table.bold else text
                padded.append(shown + space if at < table.labels else space + shown)
            yield "  ".join(padded).rstrip()

    height = max(map(len, head))
    yield from lines([[""] * (height - len(cell)) + cell for cell in head], None)
    yield rule * int(_TERMINAL.total(widths))
    for row, cells in enumerate(body):
        yield from lines(cells, row)


def html(tables: Iterable[Table]) -> str:
    """A fragment that brings its own style, for a notebook or a page."""
    parts = [_STYLE]
    for table in map(printed, tables):
        parts += [
            f'<div class="wsbench-table"><p><strong>{_html(table.title)}</strong></p>',
            f"<table><thead>{_html_row(table, table.columns, None)}</thead><tbody>",
            *(_html_row(table, cells, row) for row, cells in enumerate(table.rows)),
            "</tbody></table>",
            *(f'<p class="note">{_html(note)}</p>' for note in table.notes),
            "</div>",
        ]
    return "\n".join(parts)


def _html(text: str) -> str:
    """Jupyter would read the text between two dollar signs as a formula."""
    text = escape(printable(text))
    return f'<span class="tex2jax_ignore mathjax_ignore">{text}</span>' if "$" in text else text


def _html_row(table: PrintedTable, cells: Sequence[str], row: int | None) -> str:
    tag, parts = "th" if row is None else "td", []
    for at, text in enumerate(map(_html, cells)):
        opening = f'{tag} class="label"' if at < table.labels else tag
        shown = f"<strong>{text}</strong>" if (row, at) in table.bold else text
        parts.append(f"<{opening}>{shown}</{tag}>")
    return f"<tr>{''.join(parts)}</tr>"


def markdown(tables: Iterable[Table]) -> str:
    from tabulate import tabulate

    parts = []
    for table in map(printed, tables):
        parts.append(f"**{_markdown(table.title)}**")
        if table.rows:
            rows = [list(map(_markdown, row)) for row in table.rows]
            for row, at in table.bold:
                rows[row][at] = f"**{rows[row][at]}**"
            sides = ["left" if at < table.labels else "right" for at in range(len(table.columns))]
            header = list(map(_markdown, table.columns))
            parts.append(tabulate(rows, header, "pipe", disable_numparse=True, colalign=sides))
        parts += map(_markdown, table.notes)
    return "\n\n".join(parts) + "\n"


def _markdown(text: str) -> str:
    text = printable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", text)


def csv_text(records: Sequence[Mapping[str, object]]) -> str:
    """One row a record; the columns are all their keys."""
    columns = list(dict.fromkeys(key for record in records for key in record))
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(map(_spreadsheet_cell, columns))
    writer.writerows([_spreadsheet_cell(record.get(key)) for key in columns] for record in records)
    return output.getvalue()


def _spreadsheet_cell(value: object) -> object:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
