import inspect
import shlex
from pathlib import Path
from typing import Any

import click

from wsbench.adversary import study
from wsbench.api.stressing import stress
from wsbench.campaign.suites import suites
from wsbench.cli import options
from wsbench.cli.generate_command import write_families
from wsbench.cli.help_sections import SectionedCommand
from wsbench.cli.main import EXIT_FAILED_RUN, EXIT_INTERRUPTED
from wsbench.cli.printing import print_results
from wsbench.core.errors import unknown
from wsbench.core.files import json_text
from wsbench.core.progress import say
from wsbench.core.table import Table, counted
from wsbench.families import family_named, family_names, family_of
from wsbench.problems.family import family_from, problem_behind
from wsbench.problems.source import names_a_problem

_OWN_NAMES = {*inspect.signature(stress).parameters, "format"}
_SECTIONS = {
    "Usual options": "solver output budget problem seed jobs format",
    "Settings of the generator": "*",
    "Each run of the solver": "time-limit memory-limit warm-up startup-limit",
}


class _Starts(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(family_names())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in family_names():
            return _from_generator(cmd_name)
        if ctx.resilient_parsing:
            return None
        if names_a_problem(cmd_name):
            return _from_generator(cmd_name)
        if cmd_name.isalpha() and not Path(cmd_name).exists() and cmd_name not in suites():
            raise unknown("family", cmd_name, family_names())
        return _from_files(Path(cmd_name))

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_families(formatter)


@click.group("stress", cls=_Starts, subcommand_metavar="FAMILY|FILE... --solver NAME -o FILE")
def command() -> None:
    """Search for the instance on which a solver does worst.

    The search starts from a family's generator, or from instance files. It changes the instance
    step by step to lower the solver's ratio to the optimum. If the solver fails on an instance,
    that instance is made as small as possible. `wsbench stress FAMILY --help` lists the options.

    \b
    Example:
      wsbench stress graph --vertices 8 --solver greedy -o worst.json
      wsbench stress network.json --solver mine.py:schedule --budget 60 -o worst.json
    """


def _own_options(function: options.F) -> options.F:
    for option in reversed(
        (
            click.option(
                "--solver",
                required=True,
                metavar="NAME",
                shell_complete=options.solver_names,
                help="The solver to test: a name from `wsbench list`, or your own.",
            ),
            options.output_option("Write the worst instance to this file."),
            click.option(
                "--budget",
                type=options.Number(0, 1e7, min_open=True),
                metavar="SECONDS",
                help=f"How long to search. Default: {study.DEFAULT_BUDGET:g}.",
            ),
            click.option(
                "--seed",
                type=options.SEED,
                metavar="N",
                help="The random seed of the search. Default: 0.",
            ),
            options.problem_option,
            options.jobs_option,
            options.format_option,
            options.time_limit_option,
            options.memory_limit_option,
            options.warm_up_option,
            options.startup_limit_option,
        )
    ):
        function = option(function)
    return function


def _from_generator(name: str) -> click.Command:
    family = family_from(name)
    example = f"wsbench stress {name} --solver greedy --budget 20 -o worst.json"
    help = f"Search from random instances. Small ones work best.\n\n\b\nExample:\n  {example}"

    @click.command(name, cls=SectionedCommand, sections=_SECTIONS, help=help)
    @_own_options
    @options.setting_options(family.settings, without=_OWN_NAMES)
    def from_generator(output: Path, form: str, **flags: Any) -> None:
        _stress(name, output, form, flags)

    return from_generator


def _from_files(first: Path) -> click.Command:
    @click.command(
        str(first),
        cls=SectionedCommand,
        sections=_SECTIONS,
        help="Search from instance files, folders, suites or datasets.",
    )
    @click.argument("more", nargs=-1, type=options.PATH, metavar="[FILE]...")
    @_own_options
    def from_files(more: tuple[Path, ...], output: Path, form: str, **flags: Any) -> None:
        _stress([first, *more], output, form, flags)

    return from_files


def _stress(start: str | list[Path], output: Path, form: str, flags: dict[str, Any]) -> None:
    try:
        result = stress(start, output=output, **options.given(flags))
    except study.InterruptedStress as interrupt:
        if not interrupt.result:
            raise
        _finish(interrupt.result, output, form)
        say("Interrupted.")
        raise SystemExit(EXIT_INTERRUPTED) from None
    _finish(result, output, form)
    if result.run.failed:
        raise SystemExit(EXIT_FAILED_RUN)


def _finish(result: study.Stress, output: Path, form: str) -> None:
    document, run = result.to_dict(), result.run
    record = document | {"ratio": result.ratio[0]}
    print_results(form, lambda: [_table(result)], lambda: json_text(document), lambda: [record])
    words, family = [str(output)], family_of(result.instance)
    if family.digest:
        words += ["--problem", problem_behind(family).description.typed]
    file = shlex.join(words)
    if run.failed:
        say(f"{run.solver} ({run.status}, with --seed {run.seed}): {run.message}")
        say(f"Wrote the instance on which it fails to {output}.")
    else:
        say(f"Wrote {output}. To see both schedules: wsbench show {file} -o worst.png")


def _table(result: study.Stress) -> Table:
    run, family = result.run, family_named(result.run.family)
    figures = {
        "worst ratio found": result.ratio[0],
        f"its mean over {result.seeds} seeds": result.mean_ratio if result.seeds > 1 else None,
        f"worst of {counted(result.starts, 'starting instance')}": result.random_ratio,
        "proven guarantee": run.guarantee,
    }
    rows = [[name, f"{figure:.4f}"] for name, figure in figures.items() if figure is not None]
    if run.failed:
        rows = [["status", run.status]]
    else:
        rows += [["value", f"{run.value:.8g}"], ["proven optimum", f"{result.optimum:.8g}"]]
    rows.append([family.items, f"{family.size(result.instance):,}"])
    rows.append(["instances tried", f"{result.evaluations:,}"])
    return Table(f"{run.solver} under stress", ["figure", family.name], rows)
