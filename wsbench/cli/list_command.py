import textwrap
from typing import Any

import click

from wsbench.campaign.suites import suites
from wsbench.core.errors import printable
from wsbench.core.files import json_text
from wsbench.core.schema import settings_of
from wsbench.core.solver import Solver
from wsbench.core.table import counted
from wsbench.families import family_named, family_names
from wsbench.run.spec import installed_solvers


@click.command("list")
@click.argument("family", type=click.Choice(family_names()), required=False)
@click.option("--format", "form", type=click.Choice(["table", "json"]), default="table")
def command(family: str | None, form: str) -> None:
    """List the families, their solvers with options and guarantees, and the suites.

    \b
    Example:
      wsbench list relay
    """
    families = [
        {"name": one.name, "summary": one.summary, "solvers": list(map(_described, one.solvers))}
        for one in map(family_named, [family] if family else family_names())
    ]
    installed = {name: entry.value for name, entry in installed_solvers().items()}
    sets: list[dict[str, Any]] = [
        {"name": name, "instances": len(own), "open": sum(r["value"] < r["bound"] for r in own)}
        for name, own in suites().items()
        if name.startswith(family or "")
    ]
    if form == "json":
        listing = {"families": families, "installed": installed, "suites": sets}
        click.echo(json_text(listing, itemised=("families", "suites")), nl=False)
        return
    for one in families:
        _print_family(one)
    click.secho("Your own solvers", bold=True)
    _line("FILE.py:function", "A Python function.")
    _line("cmd:PROGRAM ...", "A program; {instance}, {seed} and {time_limit} are filled in.")
    for name, target in installed.items():
        _line(name, f"Installed, from {target}.")
    click.secho("\nSuites, for `wsbench compare NAME`", bold=True)
    for suite in sets:
        _line(suite["name"], f"{counted(suite['instances'], 'instance')}, {suite['open']} open")


def _described(solver: Solver[Any]) -> dict[str, Any]:
    return {
        "name": solver.name,
        "summary": solver.summary,
        "guarantee": solver.guarantee_text or None,
        "options": [
            {
                "name": one.name,
                "values": one.kind,
                "default": one.default,
                "summary": one.description,
            }
            for one in settings_of(solver.options)
        ],
    }


def _print_family(family: dict[str, Any]) -> None:
    click.secho(f"{family['name']}: {family['summary']}", bold=True)
    for solver in family["solvers"]:
        _line(solver["name"], solver["summary"])
        if solver["guarantee"]:
            _line("", f"Guarantee: {solver['guarantee']}.")
        for option in solver["options"]:
            usual = (
                ""
                if option["default"] is None
                else f"; {str(option['default']).lower()} by default"
            )
            _line("", f"[{option['name']}={option['values']}] {option['summary']}{usual}")
    click.echo()


def _line(name: str, text: str) -> None:
    first = f"  {printable(name):<18} "
    click.echo(textwrap.fill(text, 80, initial_indent=first, subsequent_indent=" " * 23))
