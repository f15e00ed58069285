"""Results go to standard output; progress and warnings to standard error."""

import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import click

from wsbench.core.errors import printable
from wsbench.core.table import Table


def say(text: str) -> None:
    """A warning or a remark."""
    print(printable(text, keep="\n\t"), file=sys.stderr, flush=True)


_announced = threading.Lock()


def announce_compiling() -> None:
    if _announced.acquire(blocking=False):
        say("Compiling solvers. This happens once, and is never timed.")


def print_results(
    form: str,
    tables: Callable[[], Sequence[Table]],
    json: Callable[[], str] = str,
    records: Callable[[], Sequence[Mapping[str, Any]]] = list,
) -> None:
    """Print in one of the five formats; only what that format needs is computed."""
    from wsbench.report import render

    if form == "table":
        from rich.console import Console

        render.print_tables(tables(), Console(highlight=False))
    elif form == "json":
        click.echo(json(), nl=False)
    elif form == "csv":
        click.echo(render.csv_text(records()), nl=False)
    else:
        click.echo((render.latex if form == "latex" else render.markdown)(tables()), nl=False)


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Gives the function that advances the bar. Off a terminal there is no bar."""
    if not sys.stderr.isatty():
        yield lambda steps: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
    )
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task(label, total=total)
        yield lambda steps: bar.advance(task, steps)
