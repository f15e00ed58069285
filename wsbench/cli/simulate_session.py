"""What the `simulate` commands share: their options, and the way from settings to results."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from wsbench.cli import options
from wsbench.cli.main import EXIT_FAILED_RUN
from wsbench.cli.options import F, given
from wsbench.cli.printing import print_results
from wsbench.core.files import json_text, refuse_overwrite
from wsbench.core.progress import announce_compiling, progress_bar, say
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Limits
from wsbench.simulate.config import S, configure, parse_solvers
from wsbench.simulate.output import Output
from wsbench.simulate.parallel import Execution


def common_options(default_solvers: Sequence[str]) -> Callable[[F], F]:
    solver_help = (
        "The solver that schedules each frame. Repeat the option to compare several. "
        f"Default: {', '.join(default_solvers)}."
    )
    time_limit = options.Number(0, 1e7, min_open=True)
    decorators = (
        click.option("--solver", "solvers", multiple=True, metavar="NAME", help=solver_help),
        click.option(
            "--config",
            type=options.PATH,
            metavar="FILE.toml",
            help="Read the settings from this file. Options override it.",
        ),
        click.option(
            "--time-limit",
            type=time_limit,
            metavar="SECONDS",
            help="The time limit for computing each schedule. Default: 10.",
        ),
        options.memory_limit_option,
        options.jobs_option,
        options.format_option,
        click.option(
            "--plot",
            type=options.PATH,
            metavar="FILE",
            help="Plot the results in this .png, .svg or .pdf file. The numbers go into a .csv "
            "file beside it.",
        ),
    )

    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


class Session:
    """One call of a command, made from the values of `common_options` and of its settings."""

    def __init__(
        self,
        *,
        solvers: Sequence[str],
        config: Path | None,
        time_limit: float | None,
        memory_limit: float | None,
        jobs: int | None,
        form: str,
        plot: Path | None,
        **flags: Any,
    ) -> None:
        self.solvers, self.config, self.flags = solvers, config, given(flags)
        self.limits, self.jobs = Limits(time_limit, memory_limit), jobs or 1
        self.form, self.plot = form, plot
        if plot:
            from wsbench.drawing.figures import picture_format

            picture_format(plot)  # refuse a wrong name before the work, not after
            refuse_overwrite(plot, config)

    def configure(
        self,
        schema: type[S],
        family: str,
        default_solvers: Sequence[str],
        preset: Path | None = None,
        defaults: Mapping[str, object] | None = None,
    ) -> tuple[S, list[SolverSpec]]:
        files = [path for path in (preset, self.config) if path]
        settings, specs = configure(schema, family, files, self.flags, self.solvers, defaults)
        return settings, specs or parse_solvers(default_solvers, family)

    @contextmanager
    def execution(self, steps: str, total: int) -> Iterator[Execution]:
        with progress_bar(steps, total) as advance:
            yield Execution(self.jobs, self.limits, advance, announce_compiling)

    def show(self, output: Output) -> None:
        try:
            print_results(
                self.form,
                lambda: output.tables,
                lambda: json_text(output.document, itemised=("results", "failures")),
                lambda: output.records,
            )
        finally:  # a closed pipe must not cost the picture
            for warning in output.warnings:
                say(f"Warning: {warning}.")
            for failure in output.failures:
                say(f"Error: {failure}")
            if self.plot and output.charts:
                from wsbench.report.plots import save_plot

                say(f"Wrote {self.plot}, and its numbers to {save_plot(output.charts, self.plot)}.")
        if output.failures:
            raise click.exceptions.Exit(EXIT_FAILED_RUN)
