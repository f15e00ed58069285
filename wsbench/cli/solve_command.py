from pathlib import Path

import click

from wsbench.cli import options
from wsbench.cli.main import EXIT_FAILED_RUN
from wsbench.cli.output import announce_compiling, print_results, say
from wsbench.core.files import json_text, spare_inputs, write_atomically
from wsbench.core.run import Run
from wsbench.core.table import Table, duration
from wsbench.readers.instances import load_instance
from wsbench.run.host.workers import Worker, single_task
from wsbench.run.spec import parse_solver
from wsbench.run.task import DEFAULT_STARTUP_LIMIT, Limits


@click.command("solve")
@click.argument("file", type=options.PATH)
@click.option(
    "--solver",
    default="exact",
    metavar="NAME",
    shell_complete=options.solver_names,
    help="exact by default; see `list`.",
)
@options.time_limit_option
@options.memory_limit_option
@click.option("--seed", type=options.SEED, default=0, help="For the solver.")
@options.threads_option
@options.warm_up_option
@options.startup_limit_option
@options.format_option
@options.output_option("Write the run, with its schedule, as JSON.", required=False)
def command(
    file: Path,
    solver: str,
    time_limit: float | None,
    memory_limit: float | None,
    seed: int,
    threads: int | None,
    warm_up: bool | None,
    startup_limit: float | None,
    form: str,
    output: Path | None,
) -> None:
    """Run one solver on one instance, and check its schedule.

    \b
    Example:
      wsbench solve network.json --solver 'mwis[inner=exact]' -o run.json
    """
    spare_inputs(output, file)
    start = startup_limit or DEFAULT_STARTUP_LIMIT, bool(warm_up)
    limits = Limits(time_limit, memory_limit, threads or 1, *start)
    with Worker(announce_compiling) as worker:
        instance = load_instance(file)
        run = worker.run(
            single_task(instance, parse_solver(solver, None, instance.family), seed, limits)
        )
    record = {name: value for name, value in run.to_dict().items() if name in _CSV_FIELDS}
    print_results(form, lambda: [_table(run)], lambda: json_text(run.to_dict()), lambda: [record])
    if run.message:
        say(f"{run.solver} ({run.status}): {run.message}")
    if output:
        write_atomically(output, json_text(run.to_dict()))
    if run.failed:
        raise SystemExit(EXIT_FAILED_RUN)


_CSV_FIELDS = ("instance", "family", "solver", "status", "value", "bound", "seconds", "message")


def _table(run: Run) -> Table:
    figures = {"value": run.value, "bound": run.bound, "guarantee": run.guarantee, **run.details}
    rows = [["status", run.status]]
    for name, value in figures.items():
        if value is not None:
            exact = isinstance(value, int) or name in ("value", "bound")
            rows.append([name, str(value) if exact else f"{value:.4g}"])
    rows += [[name, str(value)] for name, value in run.info.items()]
    rows.append(["time, as reported" if run.seconds_reported else "time", duration(run.seconds)])
    return Table(f"{run.solver} on {run.instance}", ["figure", run.family], rows)
