"""The entry point. A command's module is imported only when it runs, which keeps --help quick."""

import atexit
import errno
import gc
import io
import os
import signal
import sys
import threading
from importlib import import_module
from typing import Any, TextIO

import click

from wsbench import __version__
from wsbench.core.errors import InputError, printable, unknown
from wsbench.core.progress import announce_compiling

_COMMANDS = {
    "compare": "Run solvers on instances, and compare them with the optimum.",
    "solve": "Run one solver on one instance.",
    "generate": "Generate random instances.",
    "import": "Make instances from your own data.",
    "stress": "Search for the instance on which a solver does worst.",
    "dataset": "Write instances and their optimal schedules as training data.",
    "verify": "Check that a schedule is feasible, and compute its value.",
    "check": "Test your own problem's model and bound against enumeration.",
    "show": "Describe an instance, or draw it with a schedule.",
    "list": "List the problem families, the solvers and the suites.",
    "export": "Write an instance's integer program as MPS or LP.",
    "simulate": "Simulate a scheduler over many frames.",
    "report": "Turn stored results into a web page, LaTeX tables and plots.",
    "reproduce": "Rerun the papers' experiments and test their claims.",
}

EXIT_REGRESSION, EXIT_USAGE, EXIT_FAILED_RUN, EXIT_INTERRUPTED = 1, 2, 3, 130


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            if ctx.resilient_parsing:
                return None
            raise unknown("command", cmd_name, _COMMANDS)
        command: click.Command = import_module(f"wsbench.cli.{cmd_name}_command").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (KeyboardInterrupt, Exception) as error:
            if not (ending := _ending(error)):
                raise
            click.echo(printable(ending[0]), err=True)
            ctx.exit(ending[1])


_pressed_ctrl_c = threading.Event()


def _interrupt(number: int, frame: object) -> None:
    _pressed_ctrl_c.set()
    raise KeyboardInterrupt


def _ending(error: BaseException) -> tuple[str, int] | None:
    """The message and exit status for an error that is no fault of ours."""
    # An import that Ctrl-C cuts short may turn it into any other error.
    if isinstance(error, KeyboardInterrupt) or _pressed_ctrl_c.is_set():
        return "Interrupted.", EXIT_INTERRUPTED
    if isinstance(error, InputError):
        return f"Error: {error}", EXIT_USAGE
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.ENAMETOOLONG):
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or the last flush would fail again
        return f"Error: {error.filename or 'standard output'}: {error.strerror}", EXIT_USAGE
    return None


@click.group("wsbench", cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def cli() -> None:
    """Benchmark wireless scheduling algorithms against proven optima.

    `wsbench compare` with no argument is a quick first try. `wsbench COMMAND --help` explains a
    command.

    \b
    Example:
      wsbench generate relay --count 5 -o networks
      wsbench compare networks --solver greedy --solver mine.py:schedule
    """


class _Pipe(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            return len(data)


def _outlasting_reader(stream: TextIO) -> TextIO:
    """A reader that leaves early, as `head` does, must change neither our files nor our verdict."""
    raw = _Pipe(stream.fileno(), "w", closefd=False) if stream else _Pipe(os.devnull, "w")
    encoding = getattr(stream, "encoding", None)
    return io.TextIOWrapper(
        io.BufferedWriter(raw), encoding, "backslashreplace", line_buffering=True
    )


def main() -> None:
    # This process only checks and reports; idle BLAS threads would compete with the solvers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.stdout, sys.stderr = _outlasting_reader(sys.stdout), _outlasting_reader(sys.stderr)
    announce_compiling.logs = True
    signal.signal(signal.SIGINT, _interrupt)
    gc.set_threshold(50_000)  # imports and results make many objects, and little garbage
    atexit.register(gc.freeze)  # which spares the last sweep
    cli(prog_name="wsbench")
