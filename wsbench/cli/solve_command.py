from pathlib import Path
from typing import Any

import click

from wsbench.cli import options
from wsbench.cli.help_sections import SectionedCommand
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
@options.problem_option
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
def command(file: Path, solver: str, form: str, output: Path | None, **flags: Any) -> None:
    """Run one solver on one instance, and check its schedule.

    \b
    Example:
      wsbench solve network.json --solver 'mwis[inner=exact]' -o run.json
    """
    process = GuardedProcess(flags["threads"] or 1)  # first of all, since it has the most to import
    from wsbench.api.runs import solve_file
    from wsbench.cli.solving import present

    present(solve_file(file, solver, options.given(flags), output, process), form, output)
