"""`wsbench simulate`: a solver as the scheduler of frame after frame."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from wsbench.api import simulating
from wsbench.api.arguments import solver_files
from wsbench.campaign.settings import RunSettings
from wsbench.campaign.simulations import Plan, output_of, simulation_named, simulations
from wsbench.cli import import_options, options, running
from wsbench.cli.gate import gate_from, gate_options, log_verdict, with_verdict
from wsbench.cli.help_sections import SectionedCommand
from wsbench.cli.main import EXIT_FAILED_RUN, EXIT_REGRESSION
from wsbench.cli.printing import print_results
from wsbench.core.files import json_text, refuse_overwrite
from wsbench.core.progress import announce_compiling, say
from wsbench.core.schema import parse
from wsbench.readers.rates.options import RateOptions
from wsbench.report.gate_tables import gate_columns
from wsbench.report.regressions import GateVerdict
from wsbench.report.study_page import gated_study
from wsbench.run.spec import canonical_name, parse_solver
from wsbench.run.task import Limits, Task
from wsbench.run.worker.compiling import CompileWatch
from wsbench.simulation.definition import Simulation, Study

_TRACE_FLAGS = (
    "user-column unit-column rate-column mode-column time-column cell-column cell "
    "ignore-column rows transpose variable stack-axis sheet header no-header "
    "delimiter decimal encoding cqi"
)
_TIMED_FRAMES = 8


class _Models(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(simulations())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return (
            None if ctx.resilient_parsing and cmd_name not in simulations() else _command(cmd_name)
        )


@click.group("simulate", cls=_Models)
def command() -> None:
    """Simulate a scheduler over many frames. All solvers see the same traffic and channels.

    To sweep a setting, give its values with commas, as in --users 4,8.

    \b
    Example:
      wsbench simulate relay --solver greedy --solver mine.py:schedule
    """


def _command(model: str) -> click.Command:
    simulation = simulation_named(model)
    sections = {
        "Usual options": "preset solver optimum against plot out format jobs config",
        "Length of the simulation": "frames slots seconds runs seed",
        **simulation.sections,
        "Reading the traces, as in `import rates`": _TRACE_FLAGS,
        "Each call of the solver": "time-limit exact-time-limit deadline memory-limit compiled",
        "Your own solver": "warm-up startup-limit watch rerun cluster",
        "Regression tests": "save-baseline baseline gate tolerance time-tolerance yardstick",
    }

    @click.command(model, cls=SectionedCommand, sections=sections, help=simulation.help)
    @import_options.all_of(*_options(simulation))
    def simulate(**flags: Any) -> None:
        _simulate(model, flags)

    return simulate


def _options(simulation: Simulation) -> Iterator[Callable[[Any], Any]]:
    if "files" in simulation.takes:
        required = simulation.takes == "files"
        metavar = "FILE|FOLDER|SUITE..." if required else "[FILE|FOLDER|SUITE]..."
        yield click.argument(
            "sources", type=options.PATH, nargs=-1, required=required, metavar=metavar
        )
    if simulation.takes == "traces":
        yield click.argument("further_traces", type=options.PATH, nargs=-1, metavar="")
        help = "Use measured CQI in place of fading: one log of the cell, or one file per user."
        yield click.option(
            "--trace", "traces", type=options.PATH, multiple=True, metavar="FILE...", help=help
        )
        yield click.option(
            "--cqi", is_flag=True, help="The values are CQI, as they always are here."
        )
        yield from (import_options.rate_layout_options, import_options.reading_options)
    if simulation.presets:
        help = "Use the settings of one of the paper's studies."
        yield click.option("--preset", type=click.Choice(list(simulation.presets)), help=help)
    for flag, (setting, on, off) in simulation.switches.items():
        help = f"Short for --{setting} {on} and --{setting} {off}."
        yield click.option(f"--{flag}/--no-{flag}", default=None, help=help)
    yield from (
        click.option(
            "--solver",
            "solvers",
            multiple=True,
            metavar="NAME",
            help="The solver that schedules each frame. Repeat the option to compare several. "
            f"Default: {', '.join(simulation.default_solvers)}.",
        ),
        click.option(
            "--optimum",
            is_flag=True,
            help="Also find the best that any scheduler could do over the frames of a run.",
        ),
        click.option(
            "--against",
            metavar="NAME",
            help="Pair every measure with this solver's, run by run. Default: the first solver.",
        ),
        click.option(
            "--config",
            type=options.PATH,
            metavar="FILE.toml",
            help="Read the settings from this file. Options override it.",
        ),
        click.option(
            "--plot",
            type=options.PATH,
            metavar="FILE",
            help="Plot the results in this .png, .svg or .pdf file. The numbers go into a .csv "
            "file beside it.",
        ),
        *(options.time_limit_option, options.exact_time_limit_option, options.memory_limit_option),
        *(options.warm_up_option, options.startup_limit_option, options.watch_option),
        *(options.rerun_option, options.jobs_option, options.format_option),
        *(running.out_option, running.cluster_option, gate_options),
        options.setting_options(simulation.settings, simulation.without_flags, repeatable=True),
    )


def _given_settings(simulation: Simulation, flags: dict[str, Any]) -> dict[str, Any]:
    """A flag that is repeated sweeps its setting, as commas do."""
    names = simulation.settings.__struct_fields__
    given = {name: ",".join(flags[name]) for name in names if flags.get(name)}
    for flag, (setting, on, off) in simulation.switches.items():
        if flags[flag] is not None and setting in given:
            raise click.UsageError(f"Give --{setting} or its short form, not both.")
        if flags[flag] is not None:
            given[setting] = on if flags[flag] else off
    return given | options.given({"preset": flags.get("preset")})


def _simulate(model: str, flags: dict[str, Any]) -> None:
    gate, simulation, plot = gate_from(flags), simulation_named(model), flags["plot"]
    traces = [*flags.get("traces", ()), *flags.get("further_traces", ())]
    if traces and not flags["traces"]:
        raise click.UsageError(f"Unexpected argument {traces[0]}; traces follow --trace.")
    names = set(RunSettings.__struct_fields__) - {"solvers", "seed"}
    own = parse(options.given({name: flags.get(name) for name in names}), RunSettings)
    reading = import_options.taken(flags, RateOptions) if traces else None
    inputs = simulating.inputs_of(flags.get("sources", ()), traces, reading)
    named = list(map(parse_solver, flags["solvers"]))
    values, solvers = simulating.with_files(
        model, _given_settings(simulation, flags), named, flags["config"]
    )
    read = [flags["config"], *traces, *(source.place for source in inputs.sources), *own.watch]
    read += [file for solver in solvers for file in solver_files(solver)]
    if plot:
        from wsbench.drawing.figures import picture_format

        picture_format(plot)  # refuse a wrong name before the work, not after
        refuse_overwrite(plot, *read)
    plan = simulating.plan_of(
        model, values, inputs, gate.prepared(read, solvers), own, flags["optimum"]
    )
    # A model's own kernels are compiled in this process.
    CompileWatch(lambda news: announce_compiling() if news == "compiling" else None).start()
    study = simulating.run_plan(plan, own, flags["out"], flags["rerun"], flags["cluster"])
    gate.measure_times(lambda: _timed_tasks(plan, study, own.limits))
    runs = gated_study(study) if gate.baseline or gate.save_baseline else []
    verdict = gate.verdict(runs, own.gate)
    _show(study, verdict, flags["form"], plot)
    gate.save(runs, bool(study.failures or (verdict and verdict.regressions)))
    if verdict and verdict.regressions:
        raise SystemExit(EXIT_REGRESSION)
    if study.failures:
        raise SystemExit(EXIT_FAILED_RUN)


def _timed_tasks(plan: Plan, study: Study, limits: Limits) -> list[list[Task]]:
    """On the first frames of some runs."""
    samples = [
        piece.sample
        for (scenario, _), result in zip(plan.scenarios, study.results, strict=True)
        for trial in result.trials[:1]
        for piece in scenario.pieces(trial.solver, trial.case)
        if piece.sample
    ]
    frames = [sample() for sample in samples[:_TIMED_FRAMES]]
    return [[Task(frame, solver, limits=limits) for solver in plan.solvers] for frame in frames]


def _show(study: Study, verdict: GateVerdict | None, form: str, plot: Path | None) -> None:
    output = output_of(study)
    document = dict(output.document) | ({"gate": verdict.to_dict()} if verdict else {})
    records = [
        dict(one) | (gate_columns(verdict, canonical_name(one["solver"])) if verdict else {})
        for one in output.records
    ]
    try:
        print_results(
            form,
            lambda: with_verdict(form, list(output.tables), verdict),
            lambda: json_text(document, itemised=("results", "failures")),
            lambda: records,
        )
    finally:  # a closed pipe must not cost the picture
        for warning in output.warnings:
            say(f"Warning: {warning}.")
        for failure in study.failures:
            say(f"Error: {failure}")
        if verdict:
            log_verdict(form, verdict)
        if plot and output.charts:
            from wsbench.report.plots import save_plot

            say(f"Wrote {plot}, and its numbers to {save_plot(output.charts, plot)}.")
