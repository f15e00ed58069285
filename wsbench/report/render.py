"""Tables for the terminal, Markdown and LaTeX, and records as CSV. Users' text stays text."""

import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text
from tabulate import tabulate

from wsbench.core.errors import printable
from wsbench.core.table import Table

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # special after a row's end
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "–": "--",
    "µ": r"$\mu$",
    "×": r"$\times$",
    "±": r"$\pm$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "−": "$-$",
    "δ": r"$\delta$",
    "κ": r"$\kappa$",
    "ω": r"$\omega$",
}


def print_tables(tables: Iterable[Table], console: Console) -> None:
    for number, table in enumerate(tables):
        console.print(Text(("\n" if number else "") + printable(table.title), style="bold"))
        for heading, part in _fitted(table, console.width):
            if heading:
                console.print(Text(printable(heading), style="italic"))
            console.print(_grid(part), crop=False)
        for note in table.notes:
            console.print(Text(printable(note)))


def _widths(table: Table, longest_label: int = 16) -> list[int]:
    """The least for each column: its heading's longest word, and any figure or short label."""
    widths = []
    for index, name in enumerate(table.columns):
        widest = max((len(row[index]) for row in table.rows), default=0)
        widest = min(widest, longest_label) if index < table.labels else widest
        widths.append(max(widest, *map(len, name.split() or [""])))
    return widths


def _fitted(table: Table, width: int) -> Iterator[tuple[str, Table]]:
    """The table; or if it is too wide, a table for each value of its leading labels."""
    lead = table.labels - 1
    fits = sum(_widths(table, longest_label=32)) + 2 * len(table.columns) - 2 <= width
    lead = 0 if fits or table.labels == len(table.columns) else lead
    for values, rows in itertools.groupby(table.rows, key=lambda row: row[:lead]):
        heading = ", ".join(map(" ".join, zip(table.columns, values, strict=False)))
        cells = [row[lead:] for row in rows]
        yield heading, Table("", table.columns[lead:], cells, labels=table.labels - lead)


def _grid(table: Table) -> RichTable:
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, (name, width) in enumerate(zip(table.columns, _widths(table), strict=True)):
        if index < table.labels:
            grid.add_column(Text(printable(name)), overflow="fold", min_width=width)
        else:
            grid.add_column(Text(printable(name)), justify="right", no_wrap=True)
    for row in table.rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    return grid


def markdown(tables: Iterable[Table]) -> str:
    parts = []
    for table in tables:
        parts.append(f"**{_markdown(table.title)}**")
        if table.rows:
            rows = [list(map(_markdown, row)) for row in table.rows]
            sides = ["left" if at < table.labels else "right" for at in range(len(table.columns))]
            header = list(map(_markdown, table.columns))
            parts.append(tabulate(rows, header, "pipe", disable_numparse=True, colalign=sides))
        parts += map(_markdown, table.notes)
    return "\n\n".join(parts) + "\n"


def _markdown(text: str) -> str:
    text = printable(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", text)


def latex(tables: Iterable[Table]) -> str:
    """Table environments that need only the booktabs package."""
    lines = [r"% Needs \usepackage{booktabs}"]
    for table in tables:
        sides = "".join("l" if at < table.labels else "r" for at in range(len(table.columns)))
        head, *rows = (
            " & ".join(map(_latex, row)) + r" \\" for row in (table.columns, *table.rows)
        )
        lines += [r"\begin{table}[htbp]", r"\centering", rf"\caption{{{_latex(table.title)}}}"]
        lines += [rf"\begin{{tabular}}{{{sides}}}", r"\toprule", head, r"\midrule", *rows]
        lines += [r"\bottomrule", r"\end{tabular}"]
        lines += [rf"\par\smallskip{{\footnotesize {_latex(note)}}}" for note in table.notes]
        lines += [r"\end{table}", ""]
    return "\n".join(lines)


def _latex(text: str) -> str:
    return "".join(_LATEX.get(c) or _in_latex_font(c) for c in printable(text))


def _in_latex_font(character: str) -> str:
    """Plain pdfLaTeX stops at a character that its fonts lack, so give that one's code instead."""
    base, *marks = list(unicodedata.normalize("NFD", character))
    accented = ord(character) < 0x17F and base.isascii() and marks and marks != ["\u0328"]
    if character.isascii() or accented or character in "ßæÆøØłŁœŒ":
        return character
    return f"{{[}}U+{ord(character):04X}{{]}}"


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
