import shutil
import textwrap
from typing import Any

import click

from wsbench.campaign.suites import is_open, suites
from wsbench.cli import options
from wsbench.cli.help_sections import SectionedCommand
from wsbench.core.errors import printable
from wsbench.core.files import json_text
from wsbench.core.schema import settings_of
from wsbench.core.solver import Solver
from wsbench.core.table import counted
from wsbench.families import family_names
from wsbench.problems.family import family_from
from wsbench.run.spec import installed_solvers

_COMMON_SOLVERS = ("search", "exact", "cpsat", "mip")
_OWN_SOLVERS = {
    "file.py:function": "A Python function in a file. It takes an instance and returns a schedule.",
    "package.module:function": "The same, from a module that Python can import.",
    "cmd:PROGRAM ARG...": "A program that is started for each run and prints a schedule as JSON. "
    "{instance}, {seed} and {time_limit} in its arguments are filled in.",
    "serve:PROGRAM ARG...": "A program that is started once and answers one line per run. "
    "Use it if starting is slow, as with MATLAB.",
    "lib:FILE:FUNCTION": "A function in a shared library, as from C. Only its call is timed.",
    "answers:FILE": "Schedules that were computed elsewhere, for the instances of a dataset.",
    "LABEL=SOLVER": "Any solver, shown under the name LABEL.",
}
_NAME_WIDTH, _WIDEST = 16, 100


@click.command("list", cls=SectionedCommand)
@click.argument("family", metavar="[FAMILY|PROBLEM.py]", required=False)
@options.table_or_json_option
def command(family: str | None, form: str) -> None:
    """List the problem families, their solvers, and the suites of instances.

    A solver's options go in brackets after its name, as in --solver 'mwis[inner=exact]'.

    \b
    Example:
      wsbench list relay
    """
    listed = list(map(family_from, [family] if family else family_names()))
    prefix = (listed[0].built_in_name or "-") if family else ""
    families = [
        {"name": one.name, "summary": one.summary, "solvers": list(map(_described, one.solvers))}
        for one in listed
    ]
    installed = {name: entry.value for name, entry in installed_solvers().items()}
    sets: list[dict[str, Any]] = [
        {"name": name, "instances": len(own), "open": sum(map(is_open, own))}
        for name, own in suites().items()
        if name.startswith(prefix)
    ]
    if form == "json":
        listing = {"families": families, "installed": installed, "suites": sets}
        click.echo(json_text(listing, itemised=("families", "suites")), nl=False)
        return
    _print_solvers(families)
    _heading("Your own solvers, for --solver")
    for name, text in _OWN_SOLVERS.items():
        _line(name, text)
    for name, target in installed.items():
        _line(name, f"Installed, from {target}.")
    _heading("\nSuites, for `wsbench compare NAME`")
    for suite in sets:
        unproven = f", {suite['open']} without a proven optimum" * bool(suite["open"])
        _line(suite["name"], counted(suite["instances"], "instance") + unproven, _NAME_WIDTH + 3)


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


def _print_solvers(families: list[dict[str, Any]]) -> None:
    """Solvers that several families have in common are described once."""
    first = families[0]["solvers"] if len(families) > 1 else []
    common = [solver for solver in first if solver["name"] in _COMMON_SOLVERS]
    for family in families:
        own = [solver for solver in family["solvers"] if solver not in common]
        _print_section(f"{family['name']}: {family['summary']}", own)
    if common:
        _print_section("Further solvers of every family", common)


def _print_section(heading: str, solvers: list[dict[str, Any]]) -> None:
    _heading(heading)
    for solver in solvers:
        _line(solver["name"], solver["summary"])
        if solver["guarantee"]:
            _line("", f"Approximation ratio: {solver['guarantee']}.")
        for option in solver["options"]:
            default = option["default"]
            usual = "" if default is None else f" (default: {str(default).lower()})"
            _line("", f"[{option['name']}={option['values']}] {option['summary']}{usual}.")
    click.echo()


def _width() -> int:
    return min(max(shutil.get_terminal_size().columns, 2 * _NAME_WIDTH + 8), _WIDEST)


def _heading(text: str) -> None:
    for line in text.split("\n"):
        click.secho(textwrap.fill(line, _width()), bold=True)


def _line(name: str, text: str, name_width: int = _NAME_WIDTH) -> None:
    first, indent = f"  {printable(name):<{name_width}} ", " " * (name_width + 3)
    if len(first) > len(indent):
        click.echo(first.rstrip())
        first = indent
    click.echo(textwrap.fill(text, _width(), initial_indent=first, subsequent_indent=indent))
