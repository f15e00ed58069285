from pathlib import Path

import click

from wsbench.api.instances import load
from wsbench.cli import options
from wsbench.cli.help_sections import SectionedCommand
from wsbench.cli.main import EXIT_REGRESSION
from wsbench.core.errors import located, printable
from wsbench.core.files import json_text
from wsbench.families import family_of
from wsbench.readers.documents import read_json
from wsbench.run.saved import verified


@click.command("verify", cls=SectionedCommand)
@click.argument("instance", type=options.PATH)
@click.argument("schedule", type=options.PATH)
@options.problem_option
@options.table_or_json_option
def command(instance: Path, schedule: Path, problem: str | None, form: str) -> None:
    """Check that a schedule is feasible for an instance, and compute its value.

    SCHEDULE is a JSON file with a schedule alone, or the file that `wsbench solve -o` writes. The
    exit status is 1 if the schedule is infeasible. `--format json` also gives `throughputs`: what
    each link, user or request gets, without its weight.

    \b
    Example:
      wsbench verify network.json run.json
    """
    loaded = load(instance, problem=problem)
    with located(schedule):
        verdict, _ = verified(loaded, read_json(schedule, may_be_list=True))
    if form == "json":
        click.echo(json_text({"feasible": verdict.feasible, **vars(verdict)}), nl=False)
    elif verdict.feasible:
        click.echo(
            f"feasible: {'cost' if family_of(loaded).sense.minimises else 'value'} {verdict.value}"
        )
    else:
        click.echo("\n  ".join(["infeasible:", *map(printable, verdict.violations)]))
    if not verdict.feasible:
        raise SystemExit(EXIT_REGRESSION)
