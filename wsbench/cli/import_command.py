"""`wsbench import`: instances from users' own data."""

import dataclasses
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from wsbench.cli.options import PATH, F, Number, given, output_option, setting_options
from wsbench.cli.output import say
from wsbench.core import limits
from wsbench.core.errors import InputError, printable
from wsbench.core.files import spare_inputs
from wsbench.core.schema import parse_settings
from wsbench.readers.formats.graphs.reading import GRAPH_FORMATS
from wsbench.readers.formats.tables.delimited import DELIMITERS
from wsbench.readers.formats.tables.headings import METRES
from wsbench.readers.formats.tables.reading import Dialect
from wsbench.readers.importers.gains.measurements import GainLayout
from wsbench.readers.importers.gains.sinr import GainSettings, import_gains
from wsbench.readers.importers.graph import import_graph
from wsbench.readers.importers.imported import Imported
from wsbench.readers.importers.positions.nodes import Columns
from wsbench.readers.importers.positions.relay import TreeSettings, import_relay
from wsbench.readers.importers.positions.sinr import LinkSettings, import_sinr
from wsbench.readers.importers.rates.layout import RateLayout
from wsbench.readers.importers.rates.ofdma import import_rates
from wsbench.readers.instances import save_instance


def _choice(*names: str) -> click.Choice[str]:
    return click.Choice(names, case_sensitive=False)


def _all_of(*options: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def _column_options(*roles: str) -> Callable[[F], F]:
    help = "Its heading, its number from 1, or 'none'."
    return _all_of(
        *(click.option(f"--{role}-column", role, metavar="NAME", help=help) for role in roles)
    )


def _file_options(function: F) -> F:
    return _all_of(
        click.argument("file", type=PATH),
        click.option("--encoding", metavar="NAME", help="Such as cp1252; detected by default."),
        click.option("--delimiter", type=_choice(*DELIMITERS), help="Detected by default."),
        click.option("--decimal", type=_choice("point", "comma"), help="Detected by default."),
        click.option("--header/--no-header", default=None, help="Detected by default."),
        click.option(
            "--sheet", metavar="NAME", help="Of a workbook; the first with data by default."
        ),
        output_option("The instance file to write."),
    )(function)


_variable_option = click.option("--variable", metavar="NAME", help="Of a .mat or .npz file.")


@click.group("import")
def command() -> None:
    """Make an instance from your own data.

    Each importer says what it understood, what it assumed and what it left out.

    \b
    Example:
      wsbench import positions sites.csv --family relay --range 500 -o sites.json
      wsbench compare sites.json
    """


@command.command()
@click.option("--family", type=_choice("relay", "sinr"), required=True, help="What to make.")
@click.option(
    "--range",
    "reach",
    type=Number(0, 10**9, min_open=True),
    required=True,
    metavar="METRES",
    help="How far a radio reaches.",
)
@click.option("--unit", type=_choice(*METRES, "deg"), help="Of x and y; else as the header says.")
@_column_options("id", "x", "y", "z", "lat", "lon")
@setting_options(TreeSettings, without=["path_loss_exponent"])
@click.option("--path-loss-exponent", metavar="NUMBER", help="[default: relay 3.3, sinr 4]")
@click.option("--all-pairs", is_flag=True, default=None, help="Link each node to all in range.")
@setting_options(LinkSettings, without=["path_loss_exponent", "all_pairs"])
@_file_options
def positions(file: Path, output: Path, family: str, reach: float, **options: Any) -> None:
    """A relay tree or SINR links, from node positions.

    FILE is a table (CSV, TSV, spaces, .xlsx) with x, y and perhaps z, or with latitude and
    longitude; or GeoJSON. The options from --blocks to --seed are for relay, and those from
    --all-pairs to --power for sinr.

    \b
    Example:
      wsbench import positions motes.txt --family relay --range 10 --base-station 1 -o lab.json
      wsbench import positions sites.geojson --family sinr --range 500 -o city.json
    """
    dialect, columns = Dialect(**_taken(options, Dialect)), Columns(**_taken(options, Columns))
    settings = given(options)
    if family == "sinr":
        settings.pop("seed", None)  # nothing is drawn, so every seed gives the same instance
    schema = TreeSettings if family == "relay" else LinkSettings
    for name in settings:
        if name not in schema.__struct_fields__:
            raise InputError(f"--{name.replace('_', '-')} does not apply to --family {family}")
    if family == "relay":
        tree = parse_settings(settings, TreeSettings, "option")
        _finish(import_relay(file, reach, tree, dialect, columns), file, output)
    else:
        links = parse_settings(settings, LinkSettings, "option")
        _finish(import_sinr(file, reach, links, dialect, columns), file, output)


@command.command()
@click.option("--cqi", is_flag=True, help="The values are CQI 0 to 15; map them to kbit/s.")
@click.option(
    "--demand",
    "common_demand",
    type=Number(0, limits.MAGNITUDE, min_open=True),
    metavar="N",
    help="Of each user, if the file has none; an equal share of the cell by default.",
)
@click.option("--mimo", type=_choice("mu", "su"), default="mu", help="Multi- or single-user MIMO.")
@_column_options("user", "unit", "rate", "mode", "demand", "profit")
@click.option("--ignore-column", "ignored", multiple=True, metavar="NAME", help="It is no unit.")
@_variable_option
@click.option("--transpose", is_flag=True, help="A column, not a row, is a user.")
@_file_options
def rates(file: Path, output: Path, common_demand: float | None, **options: Any) -> None:
    """An OFDMA cell, from rates or CQI reports.

    FILE is a table with a row a user and a column a unit; or one with the columns user, unit, rate
    and perhaps mode; or a .npy, .npz or .mat array. A table may have demand and profit columns.

    \b
    Example:
      wsbench import rates reports.csv --cqi --demand 2000 -o cell.json
    """
    dialect, layout = Dialect(**_taken(options, Dialect)), RateLayout(**_taken(options, RateLayout))
    _finish(import_rates(file, dialect, layout, common_demand, options["mimo"]), file, output)


@command.command()
@click.option("--unit", type=_choice("dbm", "db", "linear"), required=True, help="Of the values.")
@click.option("--links", type=PATH, help="A table of sender, receiver and perhaps weight.")
@setting_options(GainSettings, without=["unit", "symmetric"])
@click.option("--symmetric", is_flag=True, default=None, help="A value holds in both directions.")
@click.option("--unheard", multiple=True, metavar="TEXT", help="Marks an unheard pair, as NaN may.")
@click.option("--layout", "form", type=_choice("matrix", "list"), help="Detected by default.")
@_column_options("sender", "receiver", "value")
@_variable_option
@click.option("--transpose", is_flag=True, help="Swap senders and receivers.")
@_file_options
def gains(file: Path, output: Path, links: Path | None, **options: Any) -> None:
    """SINR links, from measured signal strengths.

    FILE is a matrix with senders in rows, or a list of sender, receiver and value. An empty cell
    is an unheard pair. Without --links, free nodes are paired by falling gain.

    \b
    Example:
      wsbench import gains rssi.csv --unit dbm -o testbed.json
    """
    dialect, layout = Dialect(**_taken(options, Dialect)), GainLayout(**_taken(options, GainLayout))
    settings = parse_settings(given(options), GainSettings, "option")
    _finish(import_gains(file, settings, dialect, layout, links), file, output)


@command.command()
@click.option(
    "--complement", is_flag=True, help="Swap edges and non-edges, as for a clique problem."
)
@click.option("--format", "form", type=_choice(*GRAPH_FORMATS), help="Detected by default.")
@_variable_option
@_file_options
def graph(
    file: Path,
    output: Path,
    complement: bool,
    form: str | None,
    variable: str | None,
    **options: Any,
) -> None:
    """A conflict graph, from a graph file.

    FILE is DIMACS, METIS, an edge list, or an adjacency matrix (Matrix Market, .npz, .npy, .mat).

    \b
    Example:
      wsbench import graph brock200_2.clq --complement -o brock.json
    """
    _finish(import_graph(file, Dialect(**options), complement, form, variable), file, output)


def _taken(options: dict[str, Any], kind: type) -> dict[str, Any]:
    """Remove and return the options that are fields of a dataclass."""
    return {field.name: options.pop(field.name) for field in dataclasses.fields(kind)}


def _finish(result: Imported[Any], file: Path, output: Path) -> None:
    spare_inputs(output, file)
    for remark in result.remarks:
        say(remark)
    name = output.stem if output.suffix else result.instance.name
    save_instance(dataclasses.replace(result.instance, name=printable(name)), output)
    say(f"Wrote {output}.")
