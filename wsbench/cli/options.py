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


table_or_json_option = click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json"]),
    default="table",
    help="How to print the result. Default: table.",
)
format_option = click.option(
    "--format",
    "form",
    type=click.Choice(FORMATS),
    default="table",
    help="How to print the results. Default: table.",
)
problem_option = click.option(
    "--problem",
    metavar="FILE.py",
    help="Your own problem: a Python file with its objective and constraints. Its options go in "
    "brackets, as in 'efficient.py[circuit=2]'.",
)
time_limit_option = click.option(
    "--time-limit",
    type=Number(0, 1e7, min_open=True),
    metavar="SECONDS",
    help="The time limit of each run. Default: 10.",
)
memory_limit_option = click.option(
    "--memory-limit",
    type=Number(0, min_open=True),
    metavar="MB",
    help="The memory limit of each run, with all its processes. Default: no limit.",
)
startup_limit_option = click.option(
    "--startup-limit",
    type=Number(0, 1e7, min_open=True),
    metavar="SECONDS",
    help="How long your own solver may take to load. Loading is not timed. Default: 600.",
)
warm_up_option = click.option(
    "--warm-up",
    is_flag=True,
    default=None,
    help="Make one untimed call to your own solver first. Use it for a model that loads or "
    "compiles on its first call.",
)
threads_option = click.option(
    "--threads",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="How many threads each run may use. Default: 1.",
)
jobs_option = click.option(
    "--jobs",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="How many runs to make at the same time. Default: 1.",
)
exact_time_limit_option = click.option(
    "--exact-time-limit",
    type=Number(0, 1e7, min_open=True),
    metavar="SECONDS",
    help="A separate time limit for exact, so that the optimum can be proven even if "
    "--time-limit is short.",
)
rerun_option = click.option(
    "--rerun",
    multiple=True,
    metavar="SOLVER",
    help="Discard this solver's stored runs, and make them again.",
)
watch_option = click.option(
    "--watch",
    multiple=True,
    metavar="PATH",
    help="A file or folder that your solvers depend on. If it changes, they are run again.",
)
by_option = click.option(
    "--by",
    multiple=True,
    metavar="size|folder|SETTING",
    help="Group the instances by their size, their folder or a setting of their generator. "
    "Repeat the option to group in several ways.",
)
against_option = click.option(
    "--against",
    metavar="NAME",
    help="Give each value as a percentage of this solver's value, and test whether the "
    "differences are significant.",
)
highlight_option = click.option(
    "--highlight",
    metavar="NAME",
    help="The solver that stands out in a report's plots. Default: the first of your own.",
)


def solver_names(ctx: click.Context, param: click.Parameter, start: str) -> list[CompletionItem]:
    """For the shell: built-in names, or else files."""
    from wsbench.families import family_named, family_names

    names = {solver.name for family in family_names() for solver in family_named(family).solvers}
    matches = [CompletionItem(name) for name in sorted(names) if name.startswith(start)]
    return matches or [CompletionItem(start, type="file")]


def output_option(help: str, required: bool = True) -> Callable[[F], F]:
    return click.option("-o", "--output", type=PATH, required=required, help=help)


def setting_options(
    schema: type[Record], without: Collection[str] = (), repeatable: bool = False
) -> Callable[[F], F]:
    """A flag for each field of a schema. Each gives text, for `parse_settings`, or None."""

    def decorate(function: F) -> F:
        for setting in reversed(settings_of(schema)):
            if setting.name not in without:
                default = (
                    ",".join(map(str, setting.default or ())) if setting.many else setting.default
                )
                shown = "" if default in (None, "") else f" Default: {str(default).lower()}."
                flag = f"--{setting.name.replace('_', '-')}"
                help = f"{setting.description}.{shown}"
                bare: dict[str, Any] = {}
                if setting.kind == "true|false":  # alone, the flag means true
                    bare = {"is_flag": False, "flag_value": "true"}
                function = click.option(
                    flag, metavar=setting.kind, help=help, multiple=repeatable, **bare
                )(function)
        return function

    return decorate


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    """The options that the user set."""
    return {name: value for name, value in values.items() if value is not None and value != ()}
