"""Progress and remarks. They go to standard error, or to the notebook cell that is running."""

import contextlib
import html
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any, Protocol

from wsbench.core.errors import printable

_REFRESH = 0.25  # seconds
_NEWS_SECONDS = 8.0  # between lines of progress, where there is no bar


class Advance(Protocol):
    def __call__(self, steps: int, news: str = "", /) -> None:
        """That many more steps are done. The news stands beside the bar."""


def say(text: str) -> None:
    """A warning or a remark."""
    sys.stderr.write(printable(text, keep="\n\t") + "\n")


def in_notebook() -> bool:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel")


def has_progress_bars() -> bool:
    return in_notebook() or sys.stderr.isatty()


def progress_bar(label: str, total: int) -> contextlib.AbstractContextManager[Advance]:
    """Gives the function that advances the bar. Off a terminal or a notebook there is no bar."""
    if not has_progress_bars():
        return contextlib.nullcontext(lambda steps, news="": None)
    return (_notebook_bar if in_notebook() else _terminal_bar)(label, total)


@contextlib.contextmanager
def _terminal_bar(label: str, total: int) -> Iterator[Advance]:
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[news]}", markup=False),
    )
    with progress.Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=1 / _REFRESH,
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        task = bar.add_task(label, total=total, news="")
        yield lambda steps, news="": bar.update(task, advance=steps, news=news)


@contextlib.contextmanager
def _notebook_bar(label: str, total: int) -> Iterator[Advance]:
    """Plain HTML, which needs no widget extension."""
    done, shown = 0, time.monotonic()

    def bar(news: str = "") -> dict[str, str]:
        count = html.escape(f"{done:,} of {total:,} {news}")
        meter = f'<progress value="{done}" max="{total}"></progress>'
        return {"text/html": f"{html.escape(label)} {meter} {count}", "text/plain": count}

    def advance(steps: int, news: str = "") -> None:
        nonlocal done, shown
        done += steps
        if time.monotonic() - shown >= _REFRESH:
            shown = time.monotonic()
            handle.update(bar(news), raw=True)

    handle: Any = sys.modules["IPython.display"].display(bar(), raw=True, display_id=True)
    try:
        yield advance
    finally:
        handle.update({"text/html": "", "text/plain": ""}, raw=True)


class CompileNews:
    """Call it for each function that is compiled. It speaks at first, and then now and again."""

    def __init__(self) -> None:
        self.logs = False  # whether it also speaks where there are no progress bars
        self.progress = ""  # such as "5 of 60 solvers"
        self._count, self._said = 0, 0.0
        self._lock = threading.Lock()

    def __call__(self) -> None:
        if not (self.logs or has_progress_bars()):
            return
        with self._lock:
            self._count += 1
            if self._count == 1:
                say("Compiling solvers. This happens once, and is never timed.")
            elif time.monotonic() < self._said + _NEWS_SECONDS:
                return
            elif not self.progress:
                say("Still compiling.")
            elif not has_progress_bars():
                say(f"Still compiling: {self.progress} done.")
            self._said = time.monotonic()


announce_compiling = CompileNews()
