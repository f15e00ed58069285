from pathlib import Path

import click

from wsbench.cli import options
from wsbench.cli.main import EXIT_REGRESSION
from wsbench.core.errors import located, printable
from wsbench.core.files import json_text
from wsbench.readers.documents import read_json
from wsbench.readers.instances import load_instance
from wsbench.run.saved import verified


@click.command("verify")
@click.argument("instance", type=options.PATH)
@click.argument("schedule", type=options.PATH)
@click.option("--format", "form", type=click.Choice(["table", "json"]), default="table")
def command(instance: Path, schedule: Path, form: str) -> None:
    """Check a bare schedule, or the JSON that `solve` writes. Exits 1 if it is infeasible.

    \b
    Example:
      wsbench verify network.json run.json
    """
    problem = load_instance(instance)
    with located(schedule):
        verdict, _ = verified(problem, read_json(schedule, may_be_list=True))
    if form == "json":
        click.echo(json_text({"feasible": verdict.feasible, **vars(verdict)}), nl=False)
    elif verdict.feasible:
        click.echo(f"feasible: value {verdict.value}")
    else:
        click.echo("\n  ".join(["infeasible:", *map(printable, verdict.violations)]))
    if not verdict.feasible:
        raise SystemExit(EXIT_REGRESSION)
