"""`wsbench import`: instances from users' own data."""

import gc
from typing import Any

import click

from wsbench.api.importing import Options, import_files, importers_of
from wsbench.cli.help_sections import SectionedCommand
from wsbench.cli.import_options import (
    SETTING,
    choice,
    column_options,
    family_options,
    file_options,
    rate_layout_options,
    sections,
    stack_option,
    taken,
    weights_option,
)
from wsbench.cli.main import EXIT_USAGE
from wsbench.cli.options import PATH, Number, given
from wsbench.readers.formats.graphs.reading import GRAPH_FORMATS
from wsbench.readers.formats.tables.headings import METRES
from wsbench.readers.gains.measurements import UNITS, GainOptions
from wsbench.readers.graph import GraphOptions
from wsbench.readers.positions.columns import PositionOptions
from wsbench.readers.rates.options import RateOptions

_POSITIONS, _RATES = importers_of("positions"), importers_of("rates")
_GAINS, _GRAPH = importers_of("gains"), importers_of("graph")


def _import(kind: type[Options], values: dict[str, Any]) -> None:
    settings = {
        name.removeprefix(SETTING): value
        for name, value in given(values).items()
        if name.startswith(SETTING)
    }
    files, output, family = values["files"], values["output"], values["family"]
    if import_files(files, output, family, taken(values, kind), settings):
        raise click.exceptions.Exit(EXIT_USAGE)


@click.group("import")
def command() -> None:
    """Make instances from your own data.

    Each importer says what it understood, what it assumed and what it left out. Several files, a
    folder, or a file with many graphs or matrices give a folder of instances.

    \b
    Example:
      wsbench import positions sites.csv --family relay --range 500 -o sites.json
      wsbench compare sites.json
    """
    # A large file becomes millions of small lists, which the collector would scan again and again.
    usual = gc.get_threshold()
    gc.set_threshold(1_000_000)
    click.get_current_context().call_on_close(lambda: gc.set_threshold(*usual))


@command.command(
    cls=SectionedCommand,
    sections=sections("range unit", _POSITIONS),
    short_help="Make a relay tree or links from node positions.",
)
@click.option(
    "--range",
    "reach",
    type=Number(0, 10**9, min_open=True),
    metavar="METRES",
    help="The transmission range: the greatest length of a link. Required, unless the file "
    "lists the links.",
)
@click.option(
    "--unit",
    type=choice(*METRES, "deg"),
    help="The unit of x and y. Default: the unit in the headings, or else metres.",
)
@column_options("id", "x", "y", "z", "lat", "lon")
@family_options(_POSITIONS)
@file_options
def positions(**values: Any) -> None:
    """Make a relay tree or interfering links from node positions.

    FILE is a table or an array with x, y and perhaps z, or with latitude and longitude. It may also
    be GeoJSON, KML, GraphML or a JSON list of nodes.

    \b
    Example:
      wsbench import positions motes.txt --family relay --range 10 --base-station 1 -o lab.json
      wsbench import positions sites.geojson --family sinr --range 500 -o city.json
    """
    if "seed" not in _POSITIONS[values["family"]].settings.__struct_fields__:
        values[SETTING + "seed"] = None  # nothing is drawn, so every seed gives the same instance
    _import(PositionOptions, values)


@command.command(
    cls=SectionedCommand,
    sections=sections("", _RATES),
    short_help="Make an OFDMA or NR cell from rates or CQI reports.",
)
@click.option("--cqi", is_flag=True, help="The values are CQI reports from 0 to 15.")
@click.option(
    "--step",
    type=click.IntRange(0),
    metavar="N",
    help="Take only this time step of a trace. The first step is 0.",
)
@family_options(_RATES)
@column_options("demand", "profit", "backlog", "weight")
@rate_layout_options
@file_options
def rates(**values: Any) -> None:
    """Make an OFDMA cell or an NR slot from rates or CQI reports.

    FILE is a table with one row per user and one column per unit (resource block); or a table with
    the columns user, unit and rate; or an array.

    A trace over time is a table with a time column, or one file per user with one row per time
    step. It gives a folder with one instance per step, unless --step chooses one.

    \b
    Example:
      wsbench import rates reports.csv --cqi --demand 2000 -o cell.json
      wsbench import rates ue1.log ue2.log --cqi --family nr --step 0 -o slot.json
    """
    _import(RateOptions, values)


@command.command(
    cls=SectionedCommand,
    sections=sections("unit", _GAINS),
    short_help="Make links from signal strengths or channel gains.",
)
@click.option(
    "--unit",
    type=choice(*UNITS),
    help="The unit of the values in the file: linear is a power gain |h|², and amplitude is |h|. "
    "Required, unless the family is made from complex channels.",
)
@click.option(
    "--per-link/--per-node",
    default=None,
    help="Whether the rows and columns are links or nodes. In a matrix of links, the diagonal "
    "holds each link's own gain.",
)
@click.option("--transpose", is_flag=True, help="The rows are receivers, not transmitters.")
@click.option(
    "--links",
    type=PATH,
    help="A table of the links, with the columns transmitter, receiver and optionally weight.",
)
@click.option(
    "--values",
    type=choice("gain", "loss"),
    help="Whether the values are gains or losses, if that cannot be detected.",
)
@click.option(
    "--symmetric", is_flag=True, help="Use a value for the reverse direction too, if that has none."
)
@family_options(_GAINS)
@click.option(
    "--unheard",
    multiple=True,
    metavar="TEXT",
    help="The text or number that marks a pair of nodes with no signal.",
)
@click.option(
    "--layout",
    "form",
    type=choice("matrix", "list"),
    help="Whether the file is a matrix or a list of pairs. Default: detected.",
)
@column_options("sender", "receiver", "value")
@weights_option
@stack_option
@file_options
def gains(**values: Any) -> None:
    """Make interfering links from measured signal strengths or channel gains.

    FILE is a matrix with one row per transmitter, or a list of transmitter, receiver and value. An
    empty cell means that no signal was received. In a matrix of nodes, the nodes are paired into
    links by falling gain, unless --links names the links. For a matrix of links, give --per-link.

    \b
    Example:
      wsbench import gains rssi.csv --unit dbm -o testbed.json
      wsbench import gains channels.mat --unit linear --per-link --family sumrate -o test-set
    """
    _import(GainOptions, values)


@command.command(cls=SectionedCommand, sections=sections("", _GRAPH))
@family_options(_GRAPH)
@click.option(
    "--format",
    "form",
    type=choice(*GRAPH_FORMATS),
    help="The format of the file. Default: detected.",
)
@weights_option
@stack_option
@file_options
def graph(**values: Any) -> None:
    """Make a conflict graph from a graph file.

    FILE is DIMACS, METIS, an edge list, an adjacency list, graph6, GraphML or node-link JSON. It
    may also be an adjacency matrix in a table, in Matrix Market, or in a .npy, .npz, .mat or HDF5
    file.

    \b
    Example:
      wsbench import graph brock200_2.clq --complement -o brock.json
      wsbench import graph graphs/*.mat -o test-set
    """
    _import(GraphOptions, {"family": min(_GRAPH), **values})  # --family needs several
