from pathlib import Path
from typing import Any

import click

from wsbench.campaign.seeds import seeds_remark
from wsbench.cli import options
from wsbench.cli.help_sections import SectionedCommand
from wsbench.core.errors import InputError, unknown
from wsbench.core.instance import Instance, fingerprint
from wsbench.core.progress import progress_bar, say
from wsbench.core.schema import parse_settings
from wsbench.core.table import counted
from wsbench.families import family_named, family_names
from wsbench.families.files import load_instance, save_instance

_SECTIONS = {"Usual options": "output count seed", "Settings of the generator": "*"}


class _Families(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(family_names())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in family_names():
            return _command_for(cmd_name)
        if ctx.resilient_parsing:
            return None
        raise unknown("family", cmd_name, family_names())

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_families(formatter)


def write_families(formatter: click.HelpFormatter) -> None:
    with formatter.section("Families"):
        formatter.write_dl([(name, family_named(name).summary) for name in family_names()])


@click.group("generate", cls=_Families, subcommand_metavar="FAMILY [SETTINGS]...")
def command() -> None:
    """Generate random instances. The same seed and settings always give the same instance.

    \b
    Example:
      wsbench generate relay --nodes 50 --seed 7 -o network.json
      wsbench generate sinr --help
    """


def _command_for(name: str) -> click.Command:
    family = family_named(name)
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
    @options.output_option("Where to write: a .json file for one instance, or a folder.")
    @options.setting_options(family.settings)
    def generate(seed: int, count: int, output: Path, **flags: Any) -> None:
        settings = parse_settings(options.given(flags), family.settings)
        is_file = not output.is_dir() and (output.suffix.lower() == ".json" or output.exists())
        if is_file and count > 1:
            raise InputError(f"{output}: {count} instances need a folder, not a file")
        seeds, replaced = range(seed, seed + count), []
        with progress_bar("Generating", count) as advance:
            for number in seeds:
                instance = family.generate(number, settings)
                path = output if is_file else output / f"{instance.name}.json"
                if _holds_another(path, instance):
                    replaced.append(path)
                save_instance(instance, path)
                advance(1)
        say(f"Wrote {counted(count, f'{name} instance')} to {output}.")
        if replaced:
            files = counted(len(replaced), "file")
            say(f"Replaced {files} that held other instances, such as {replaced[0]}.")
        say(f"{seeds_remark(seeds)} (--seed {seeds.stop}).")

    return generate


def _holds_another(path: Path, instance: Instance) -> bool:
    try:
        return path.is_file() and fingerprint(load_instance(path)) != fingerprint(instance)
    except InputError:
        return True
