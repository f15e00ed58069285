"""Results go to standard output; progress and warnings to standard error."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from wsbench.cli.printing import print_results as print_results
from wsbench.core.errors import printable


def say(text: str) -> None:
    """A warning or a remark."""
    print(printable(text, keep="\n\t"), file=sys.stderr, flush=True)


_announced = threading.Lock()


def announce_compiling() -> None:
    if _announced.acquire(blocking=False):
        say("Compiling solvers. This happens once, and is never timed.")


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
