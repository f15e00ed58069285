from pathlib import Path

import click

from wsbench.cli import options
from wsbench.cli.output import say
from wsbench.core.errors import InputError, located
from wsbench.core.files import write_atomically
from wsbench.core.table import counted
from wsbench.families import family_named
from wsbench.optimize.export import model_text
from wsbench.readers.instances import load_instance
from wsbench.solving.methods import NO_MODEL


@click.command("export")
@click.argument("file", type=options.PATH)
@options.output_option("The model file: .mps or .lp.")
@click.option(
    "--model",
    type=click.Choice(["strong", "paper"]),
    default="strong",
    help="Ours (the default), or the textbook's.",
)
def command(file: Path, output: Path, model: str) -> None:
    """Write an instance's integer program, for Gurobi, CPLEX or any other solver.

    \b
    Example:
      wsbench export network.json -o network.mps
    """
    suffix = output.suffix.lower()
    if suffix not in (".mps", ".lp"):
        raise InputError(f"{output}: a model's name must end in .mps or .lp")
    instance = load_instance(file)
    with located(file):
        if not (models := family_named(instance.family).models):
            raise InputError(f"a {instance.family} instance cannot be exported: {NO_MODEL}")
        program = models[model](instance).model
    write_atomically(output, model_text(program, "mps" if suffix == ".mps" else "lp"))
    sizes = counted(len(program.gains), "variable"), counted(len(program.limits), "row")
    say(f"Wrote {output}: {sizes[0]} and {sizes[1]}, to be maximised.")
