from pathlib import Path
from typing import Any

import click

from wsbench.cli import options
from wsbench.cli.help_sections import SectionedCommand
from wsbench.cli.main import EXIT_FAILED_RUN
from wsbench.core.errors import printable
from wsbench.core.files import json_text, refuse_overwrite
from wsbench.core.table import counted, listed
from wsbench.families.files import save_instance
from wsbench.problems.checking import check
from wsbench.problems.family import problem_of


class _Problems(click.Group):
    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return None if ctx.resilient_parsing else _command_for(cmd_name)


@click.group("check", cls=_Problems, subcommand_metavar="PROBLEM.py [SETTINGS]...")
def command() -> None:
    """Test your own problem's model, bound and solvers against enumeration, on tiny instances.

    If one of them is wrong, the smallest instance that shows it is printed, and the exit status
    is 3. Settings of the problem's generator may follow its name.

    \b
    Example:
      wsbench check slots.py
    """


def _command_for(name: str) -> click.Command:
    problem = problem_of(name)
    parts = [part for part in ("bound", "model", "solvers") if part in problem.description.parts]

    @click.command(name, cls=SectionedCommand, help="Test this problem on tiny instances.")
    @options.output_option("Write an instance that shows a fault to this file.", required=False)
    @options.setting_options(problem.family.settings)
    def check_problem(output: Path | None, **flags: Any) -> None:
        refuse_overwrite(output, *problem.files)
        found = check(problem, options.given(flags))
        if not found.instance:
            click.echo(
                f"No fault in {listed([problem.family.objective, *parts])}, on "
                f"{counted(found.instances, 'instance')} with schedules of up to "
                f"{counted(found.largest, 'entry', 'entries')}."
            )
            if not {"bound", "model"} & set(parts):
                click.echo("It defines no bound and no model.")
            return
        click.echo(printable(f"{name}: {found.fault}."))
        click.echo(f"The smallest instance that shows it:\n{json_text(found.instance.to_dict())}")
        if output:
            save_instance(found.instance, output)
        raise SystemExit(EXIT_FAILED_RUN)

    return check_problem
