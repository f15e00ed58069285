"""Results go to standard output, in the user's format. Progress goes to standard error."""

import shutil
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import click

from wsbench.core.table import Table


def print_results(
    form: str,
    tables: Callable[[], Sequence[Table]],
    json: Callable[[], str] = str,
    records: Callable[[], Sequence[Mapping[str, Any]]] = list,
) -> None:
    """Print in one of the five formats; only what that format needs is computed."""
    from wsbench.report import latex, render

    rule = "─" if (sys.stdout.encoding or "").lower().startswith("utf") else "-"
    texts: dict[str, Callable[[], str]] = {
        "table": lambda: render.terminal(tables(), shutil.get_terminal_size().columns, rule),
        "json": json,
        "csv": lambda: render.csv_text(records()),
        "markdown": lambda: render.markdown(tables()),
        "latex": lambda: latex.tables(tables()),
    }
    click.echo(texts[form](), nl=False)  # off a terminal, Click removes the bold type
