"""`wsbench simulate`: a solver as the scheduler of round after round."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from wsbench.cli import options
from wsbench.cli.main import EXIT_FAILED_RUN
from wsbench.cli.options import F, given, setting_options
from wsbench.cli.output import announce_compiling, print_results, progress_bar, say
from wsbench.core.files import json_text
from wsbench.core.schema import Record
from wsbench.run.task import Limits
from wsbench.run.worker.compiling import CompileWatch
from wsbench.simulate.cognitive import study as cognitive_study
from wsbench.simulate.cognitive.output import cognitive_output
from wsbench.simulate.cognitive.settings import PRESETS, CognitiveSettings, preset_path
from wsbench.simulate.config import configure
from wsbench.simulate.ofdma import study as ofdma_study
from wsbench.simulate.ofdma.output import ofdma_output
from wsbench.simulate.ofdma.settings import OfdmaSimulation
from wsbench.simulate.output import Output
from wsbench.simulate.relay import study as relay_study
from wsbench.simulate.relay.output import relay_output
from wsbench.simulate.relay.settings import RelaySimulation


@dataclass(frozen=True)
class _Model:
    family: str
    schema: type[Record]
    steps: str  # what the progress bar counts
    total: Callable[..., int]
    simulate: Callable[..., Any]
    output: Callable[[Any], Output]


_COGNITIVE = _Model(
    "admission",
    CognitiveSettings,
    "Runs",
    cognitive_study.total_runs,
    cognitive_study.simulate_cognitive,
    cognitive_output,
)
_RELAY = _Model(
    "relay",
    RelaySimulation,
    "Frames",
    relay_study.total_frames,
    relay_study.simulate_relay,
    relay_output,
)
_OFDMA = _Model(
    "ofdma",
    OfdmaSimulation,
    "Frames",
    ofdma_study.total_frames,
    ofdma_study.simulate_ofdma,
    ofdma_output,
)


def _common_options(default_solvers: Sequence[str]) -> Callable[[F], F]:
    solver_help = f"The policy; give it again to compare.  [default: {', '.join(default_solvers)}]"
    time_limit = options.Number(0, 1e7, min_open=True)
    decorators = (
        click.option("--solver", "solvers", multiple=True, metavar="NAME", help=solver_help),
        click.option(
            "--config", type=options.PATH, metavar="FILE.toml", help="Settings; flags override it."
        ),
        click.option(
            "--time-limit", type=time_limit, metavar="SECONDS", help="For a round; 10 by default."
        ),
        options.memory_limit_option,
        options.jobs_option,
        options.format_option,
        click.option("--plot", type=options.PATH, metavar="FILE", help="A .png, .svg or .pdf."),
    )

    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


@click.group("simulate")
def command() -> None:
    """Run a scheduler frame after frame. All solvers meet the same random draws.

    \b
    Example:
      wsbench simulate relay --solver greedy --solver mine.py:schedule
    """


@command.command("cognitive")
@click.option("--preset", type=click.Choice(PRESETS), help="One of the paper's two studies.")
@click.option("--queue/--no-queue", default=None, help="Short for --queueing on, or off.")
@_common_options(cognitive_study.DEFAULT_SOLVERS)
@setting_options(CognitiveSettings, without={"types", "mixes"})
def cognitive(preset: str | None, queue: bool | None, **flags: Any) -> None:
    """Balance users between an own and a shared band.

    The engine of Mäkeläinen et al., each round an admission problem. User types and their mixes
    are set in the --config file.

    \b
    Example:
      wsbench simulate cognitive --users 80 --runs 5000 --queue
      wsbench simulate cognitive --preset load --jobs 2 --plot gains.png
    """
    if queue is not None:
        if flags["queueing"] is not None:
            raise click.UsageError("Give --queueing or its short form, not both.")
        flags["queueing"] = "on" if queue else "off"
    # Unlike solvers, the engine is compiled in this process.
    CompileWatch(lambda news: announce_compiling() if news == "compiling" else None).start()
    _simulate(_COGNITIVE, preset_path(preset) if preset else None, **flags)


@command.command("relay")
@_common_options(relay_study.DEFAULT_SOLVERS)
@setting_options(RelaySimulation, without={"mean_queue"})
def relay(**flags: Any) -> None:
    """Find the load that a relay tree can carry.

    Packets arrive, channels fade anew, the solver schedules the frame and queues drain.

    \b
    Example:
      wsbench simulate relay --traffic forward --loads 2,2.5,3 --plot queues.png
    """
    _simulate(_RELAY, None, **flags)


@command.command("ofdma")
@_common_options(ofdma_study.DEFAULT_SOLVERS)
@setting_options(OfdmaSimulation)
def ofdma(**flags: Any) -> None:
    """Weigh a cell's throughput against its fairness.

    Profits are fixed, proportionally fair, or aged by the frames in which a user was served.

    \b
    Example:
      wsbench simulate ofdma --cell lte --profits fixed,proportional --runs 5
    """
    _simulate(_OFDMA, None, **flags)


def _simulate(
    model: _Model,
    preset: Path | None,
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
    files = [path for path in (preset, config) if path]
    settings, specs = configure(model.schema, model.family, files, given(flags), solvers)
    if plot:
        from wsbench.drawing import charts, figures

        figures.picture_format(plot)  # refuse a wrong name before the work, not after
    limits = Limits(time_limit, memory_limit)
    with progress_bar(model.steps, model.total(settings, specs)) as advance:
        study = model.simulate(
            settings, specs, jobs or 1, advance, limits=limits, on_compile=announce_compiling
        )
    output = model.output(study)
    try:
        print_results(
            form,
            lambda: output.tables,
            lambda: json_text(output.document, itemised=("results", "failures")),
            lambda: output.records,
        )
    finally:  # a closed pipe must not cost the picture
        for warning in output.warnings:
            say(f"Warning: {warning}.")
        for failure in output.failures:
            say(f"Error: {failure}")
        if plot and output.charts:
            figures.save_picture(charts.chart_painter(output.charts), plot)
    if output.failures:
        raise click.exceptions.Exit(EXIT_FAILED_RUN)
