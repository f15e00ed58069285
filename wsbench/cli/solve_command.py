from pathlib import Path

import click

from wsbench.cli import options
from wsbench.cli.help_sections import SectionedCommand
from wsbench.core.files import refuse_overwrite
from wsbench.run.host.process import GuardedProcess


@click.command("solve", cls=SectionedCommand)
@click.argument("file", type=options.PATH)
@click.option(
    "--solver",
    default="exact",
    metavar="NAME",
    shell_complete=options.solver_names,
    help="A name from `wsbench list`, or your own, such as mine.py:schedule. Default: exact.",
)
@options.time_limit_option
@options.memory_limit_option
@click.option(
    "--seed",
    type=options.SEED,
    default=0,
    metavar="N",
    help="The solver's random seed. Default: 0.",
)
@options.threads_option
@options.warm_up_option
@options.startup_limit_option
@options.format_option
@options.output_option("Write the result, with its schedule, to this JSON file.", required=False)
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
    refuse_overwrite(output, file)
    process = GuardedProcess(threads or 1)  # first of all, since it has the most to import
    from wsbench.cli import solving
    from wsbench.run.task import DEFAULT_STARTUP_LIMIT, Limits

    start = startup_limit or DEFAULT_STARTUP_LIMIT, bool(warm_up)
    limits = Limits(time_limit, memory_limit, threads or 1, *start)
    solving.present(solving.solve(file, solver, seed, limits, process), form, output)
