from pathlib import Path
from typing import Any

import click

from wsbench.api.generating import write_generated
from wsbench.cli import options
from wsbench.cli.help_sections import SectionedCommand
from wsbench.families import family_named, family_names
from wsbench.problems.family import family_from

_SECTIONS = {"Usual options": "output count seed", "Settings of the generator": "*"}


class _Families(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(family_names())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in family_names():
            return _command_for(cmd_name)
        return None if ctx.resilient_parsing else _command_for(cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_families(formatter)


def write_families(formatter: click.HelpFormatter) -> None:
    with formatter.section("Families"):
        formatter.write_dl([(name, family_named(name).summary) for name in family_names()])


@click.group("generate", cls=_Families, subcommand_metavar="FAMILY [SETTINGS]...")
def command() -> None:
    """Generate random instances. The same seed and settings always give the same instance.

    In place of a FAMILY, you may name the file of your own problem.

    \b
    Example:
      wsbench generate relay --nodes 50 --seed 7 -o network.json
      wsbench generate sinr --help
    """


def _command_for(name: str) -> click.Command:
    family = family_from(name)
    example = f"wsbench generate {name} --seed 1 --count 20 -o instances"

    @click.command(
        name,
        cls=SectionedCommand,
        sections=_SECTIONS,
        help=f"{family.summary}\n\n\b\nExample:\n  {example}",
    )
    @click.option(
        "--seed",
        type=options.SEED,
        default=0,
        metavar="N",
        help="The seed of the first instance. Default: 0.",
    )
    @click.option(
        "--count",
        type=click.IntRange(1, 10**6),
        default=1,
        metavar="N",
        help="How many instances to generate, with consecutive seeds. Default: 1.",
    )
    @options.output_option(
        "Where to write: a .json file for one instance, a folder, or a .npz, .mat or .h5 dataset."
    )
    @options.setting_options(family.settings)
    def generate(seed: int, count: int, output: Path, **flags: Any) -> None:
        write_generated(family, range(seed, seed + count), options.given(flags), output)

    return generate
