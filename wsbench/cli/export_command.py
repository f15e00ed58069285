from pathlib import Path

import click

from wsbench.cli import options
from wsbench.cli.help_sections import SectionedCommand
from wsbench.core.errors import InputError, located
from wsbench.core.files import write_atomically
from wsbench.core.progress import say
from wsbench.core.table import counted
from wsbench.families import family_of
from wsbench.families.files import load_instance
from wsbench.optimize.export import MPS_SIGN, model_text
from wsbench.solving.methods import NO_MODEL


@click.command("export", cls=SectionedCommand)
@click.argument("file", type=options.PATH)
@options.output_option("The file to write, ending in .mps or .lp.")
@click.option(
    "--model",
    type=click.Choice(["strong", "paper"]),
    default="strong",
    help="Which formulation to write: our stronger one (the default), or the textbook one.",
)
def command(file: Path, output: Path, model: str) -> None:
    """Write an instance's integer program, for Gurobi, CPLEX or any other solver.

    An .lp file maximises the value. An .mps file is in free format and minimises the negated
    value, because solvers do not agree on how MPS says "maximise".

    \b
    Example:
      wsbench export network.json -o network.mps
    """
    suffix = output.suffix.lower()
    if suffix not in (".mps", ".lp"):
        raise InputError(f"{output}: a model's name must end in .mps or .lp")
    instance = load_instance(file)
    with located(file):
        if not (models := family_of(instance).models):
            raise InputError(f"a {instance.family} instance cannot be exported: {NO_MODEL}")
        program = models[model](instance).model
    write_atomically(output, model_text(program, "mps" if suffix == ".mps" else "lp"))
    sizes = counted(len(program.gains), "variable"), counted(len(program.limits), "constraint")
    sense = MPS_SIGN if suffix == ".mps" else "This model maximises the value."
    say(f"Wrote {output}: {sizes[0]} and {sizes[1]}. {sense}")
