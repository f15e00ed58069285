"""Options that several commands share, and options made from a schema."""

import math
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any, TypeVar

import click
from click.shell_completion import CompletionItem

from wsbench.core.schema import Record, settings_of

F = TypeVar("F", bound=Callable[..., Any])

PATH = click.Path(path_type=Path, readable=False)  # the readers word the errors
SEED = click.IntRange(0, 2**32 - 1)
FORMATS = ("table", "json", "csv", "markdown", "latex")


class Number(click.FloatRange):
    """A range that also refuses NaN and infinity."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


format_option = click.option(
    "--format", "form", type=click.Choice(FORMATS), default="table", help="How to print results."
)
time_limit_option = click.option(
    "--time-limit",
    type=Number(0, 1e7, min_open=True),
    metavar="SECONDS",
    help="For each run; 10 by default.",
)
memory_limit_option = click.option(
    "--memory-limit",
    type=Number(0, min_open=True),
    metavar="MB",
    help="For each run, with all its processes; none by default.",
)
startup_limit_option = click.option(
    "--startup-limit",
    type=Number(0, 1e7, min_open=True),
    metavar="SECONDS",
    help="For your own solver to load, which is not timed; 600 by default.",
)
warm_up_option = click.option(
    "--warm-up",
    is_flag=True,
    default=None,
    help="Call your own solver once, untimed, for a model that loads on its first call.",
)
threads_option = click.option(
    "--threads", type=click.IntRange(1, 1024), metavar="N", help="For each run; 1 by default."
)
jobs_option = click.option(
    "--jobs", type=click.IntRange(1, 1024), metavar="N", help="Runs at a time; 1 by default."
)
by_option = click.option(
    "--by",
    multiple=True,
    metavar="size|folder|SETTING",
    help="Group the instances by their size, their folder or a setting of their generator. "
    "Repeat it for several.",
)
against_option = click.option(
    "--against",
    metavar="NAME",
    help="Give each value as a percent of this solver's, and test the differences.",
)
highlight_option = click.option(
    "--highlight",
    metavar="NAME",
    help="The solver that stands out in a report's plots; by default the first of your own.",
)


def solver_names(ctx: click.Context, param: click.Parameter, start: str) -> list[CompletionItem]:
    """For the shell: built-in names, or else files."""
    from wsbench.families import family_named, family_names

    names = {solver.name for family in family_names() for solver in family_named(family).solvers}
    matches = [CompletionItem(name) for name in sorted(names) if name.startswith(start)]
    return matches or [CompletionItem(start, type="file")]


def output_option(help: str, required: bool = True) -> Callable[[F], F]:
    return click.option("-o", "--output", type=PATH, required=required, help=help)


def setting_options(schema: type[Record], without: Collection[str] = ()) -> Callable[[F], F]:
    """A flag for each field of a schema. Each gives text, for `parse_settings`, or None."""

    def decorate(function: F) -> F:
        for setting in reversed(settings_of(schema)):
            if setting.name not in without:
                default = (
                    ",".join(map(str, setting.default or ())) if setting.many else setting.default
                )
                shown = "" if default in (None, "") else f"  [default: {default}]"
                flag = f"--{setting.name.replace('_', '-')}"
                help = f"{setting.description}{shown}"
                function = click.option(flag, metavar=setting.kind, help=help)(function)
        return function

    return decorate


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    """The options that the user set."""
    return {name: value for name, value in values.items() if value is not None and value != ()}
