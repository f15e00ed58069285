"""`wsbench import`: instances from users' own data."""

import gc
from pathlib import Path
from typing import Any

import click

from wsbench.cli.help_sections import SectionedCommand
from wsbench.cli.import_options import (
    Job,
    choice,
    column_options,
    family_settings,
    file_options,
    flag,
    sections,
    stack_option,
    taken,
    weights_option,
)
from wsbench.cli.options import PATH, Number, setting_options
from wsbench.core import limits
from wsbench.core.errors import InputError
from wsbench.readers.formats.arrays.choosing import ArrayChoice
from wsbench.readers.formats.graphs.reading import GRAPH_FORMATS
from wsbench.readers.formats.tables.headings import METRES
from wsbench.readers.formats.tables.reading import Dialect
from wsbench.readers.importers.gains import instances as from_gains
from wsbench.readers.importers.gains.measurements import GainLayout
from wsbench.readers.importers.graph import import_graph
from wsbench.readers.importers.imported import Imported
from wsbench.readers.importers.positions.columns import Columns
from wsbench.readers.importers.positions.instances import DEPLOYMENTS, import_positions
from wsbench.readers.importers.rates import instances as from_rates
from wsbench.readers.importers.rates.layout import USER_FIELDS, RateLayout
from wsbench.readers.importers.rates.series import are_traces_of_users, joined_traces, read_series

Files = tuple[Path, ...]

_POWER_CONTROL = "sumrate: let links use any share of their full power."
_POSITIONS = sections(
    "family range unit path-loss-exponent max-power-dbm *",
    {
        "Only for --family relay": "base-station interference-range blocks mean-queue edge-snr-db "
        "rate-levels rate-steps-db seed",
        "Only for --family sinr": "all-pairs threshold-db noise-dbm snr-db power reference-loss-db",
        "Only for --family sumrate": "power-control snr-gap-db carrier-ghz antenna-height "
        "antenna-gain-db noise-dbm-per-hz bandwidth-mhz",
    },
)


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
    sections=_POSITIONS,
    short_help="Make a relay tree or links from node positions.",
)
@click.option(
    "--family", type=choice(*DEPLOYMENTS), required=True, help="The problem family of the instance."
)
@click.option(
    "--range",
    "reach",
    type=Number(0, 10**9, min_open=True),
    required=True,
    metavar="METRES",
    help="The transmission range: the greatest length of a link.",
)
@click.option(
    "--unit",
    type=choice(*METRES, "deg"),
    help="The unit of x and y. Default: the unit in the headings, or else metres.",
)
@column_options("id", "x", "y", "z", "lat", "lon")
@setting_options(DEPLOYMENTS["relay"].settings, without=["path_loss_exponent"])
@click.option(
    "--path-loss-exponent",
    metavar="NUMBER",
    help="The path-loss exponent. Default: 3.3 for relay, and 4 for sinr.",
)
@flag("--all-pairs", "Link each node to every node in range, not only to the nearest.")
@setting_options(
    DEPLOYMENTS["sinr"].settings, without=["path_loss_exponent", "all_pairs", "max_power_dbm"]
)
@click.option(
    "--max-power-dbm",
    metavar="NUMBER",
    help="For sinr, a cap on the transmit power (default: none). For sumrate, the transmit power "
    "(default: 40).",
)
@flag("--power-control", _POWER_CONTROL)
@setting_options(DEPLOYMENTS["sumrate"].settings, without=["power_control", "max_power_dbm"])
@file_options
def positions(files: Files, output: str, family: str, reach: float, **options: Any) -> None:
    """Make a relay tree or interfering links from node positions.

    FILE is a table or an array with x, y and perhaps z, or with latitude and longitude. It may also
    be GeoJSON, KML, GraphML or a JSON list of nodes.

    \b
    Example:
      wsbench import positions motes.txt --family relay --range 10 --base-station 1 -o lab.json
      wsbench import positions sites.geojson --family sinr --range 500 -o city.json
    """
    dialect, columns = taken(options, Dialect), taken(options, Columns)
    schema = DEPLOYMENTS[family].settings
    if "seed" not in schema.__struct_fields__:
        del options["seed"]  # nothing is drawn, so every seed gives the same instance
    settings = family_settings(options, schema, family)
    job = Job.of(files, output)
    job.run(lambda path: import_positions(path, family, reach, settings, dialect, columns))


@command.command(
    cls=SectionedCommand,
    sections=sections("*", {}),
    short_help="Make an OFDMA or NR cell from rates or CQI reports.",
)
@click.option(
    "--family",
    type=choice(*from_rates.SETTINGS),
    default="ofdma",
    help="The problem family of the instance. Default: ofdma.",
)
@click.option("--cqi", is_flag=True, help="The values are CQI reports from 0 to 15.")
@click.option(
    "--step",
    type=click.IntRange(0),
    metavar="N",
    help="Take only this time step of a trace. The first step is 0.",
)
@click.option(
    "--demand",
    "common_demand",
    type=Number(0, limits.MAGNITUDE, min_open=True),
    metavar="N",
    help="ofdma: the rate that each user demands, if the file gives none. "
    "Default: an equal share of the cell.",
)
@click.option(
    "--mimo", type=choice("mu", "su"), help="ofdma: multi-user or single-user MIMO. Default: mu."
)
@setting_options(from_rates.NrSettings, without=["contiguous"])
@flag("--contiguous", "nr: each user's groups must be consecutive.")
@column_options("user", "unit", "rate", "mode", "time", "demand", "profit", "backlog", "weight")
@click.option(
    "--ignore-column",
    "ignored",
    multiple=True,
    metavar="NAME",
    help="A column that is not a resource block. Repeat the option for several.",
)
@click.option(
    "--rows",
    type=choice("users", "steps"),
    help="Whether the rows are users or time steps, if no column shows it.",
)
@click.option("--transpose", is_flag=True, help="The users are the columns, not the rows.")
@stack_option
@file_options
def rates(files: Files, output: str, common_demand: float | None, **options: Any) -> None:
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
    dialect, layout = taken(options, Dialect), taken(options, RateLayout)
    family = layout.family
    options["demand"] = common_demand
    settings = family_settings(options, from_rates.SETTINGS[family], family)
    for role in (role for name, roles in USER_FIELDS.items() if name != family for role in roles):
        if getattr(layout, role.noun) is not None:
            raise InputError(f"{role.option} does not apply to --family {family}")
    if isinstance(settings, from_rates.NrSettings) and not layout.cqi:
        raise InputError("--family nr is made from CQI reports; if the values are CQI, give --cqi")

    def importer(path: Path) -> Imported:
        remarks: list[str] = []
        series = read_series(path, dialect, layout, remarks)
        return from_rates.import_rates(series, layout, settings, remarks)

    job, remarks = Job.of(files, output), list[str]()
    if job.is_set and are_traces_of_users(job.files, dialect, layout):
        series = joined_traces(job.files, dialect, layout, remarks)
        source = files[0].resolve() if files[0].is_dir() else Path("trace")
        job.write(source, from_rates.import_rates(series, layout, settings, remarks))
    else:
        job.run(importer)


@command.command(
    cls=SectionedCommand,
    sections=sections("*", {}),
    short_help="Make links from signal strengths or channel gains.",
)
@click.option(
    "--unit",
    type=choice("dbm", "db", "linear"),
    required=True,
    help="The unit of the values in the file.",
)
@click.option(
    "--family",
    type=choice(*from_gains.SETTINGS),
    default="sinr",
    help="The problem family of the instance. Default: sinr.",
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
@setting_options(from_gains.SinrSettings, without=["unit", "symmetric"])
@setting_options(
    from_gains.SumrateSettings,
    without=["power_control", *from_gains.SinrSettings.__struct_fields__],
)
@flag("--power-control", _POWER_CONTROL)
@flag("--symmetric", "Use a value for the reverse direction too, if that has none.")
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
def gains(files: Files, output: str, family: str, links: Path | None, **options: Any) -> None:
    """Make interfering links from measured signal strengths or channel gains.

    FILE is a matrix with one row per transmitter, or a list of transmitter, receiver and value. An
    empty cell means that no signal was received. In a matrix of nodes, the nodes are paired into
    links by falling gain, unless --links names the links. For a matrix of links, give --per-link.

    \b
    Example:
      wsbench import gains rssi.csv --unit dbm -o testbed.json
      wsbench import gains channels.mat --unit linear --per-link --family sumrate -o test-set
    """
    dialect, layout = taken(options, Dialect), taken(options, GainLayout)
    arrays = taken(options, ArrayChoice)
    settings = family_settings(options, from_gains.SETTINGS[family], family)
    if isinstance(settings, from_gains.SumrateSettings) and not layout.per_link:
        raise InputError(f"--family {family} is made from a matrix of links; give --per-link")
    if layout.per_link and links:
        raise InputError("--links names pairs of nodes, so it does not apply with --per-link")
    if arrays.weights and not layout.per_link:
        raise InputError("--weights needs --per-link; for nodes, put the weights in --links")
    job = Job.of(files, output)
    job.run(
        lambda path: from_gains.import_gains(path, settings, dialect, layout, arrays, links), links
    )


@command.command(cls=SectionedCommand, sections=sections("*", {}))
@click.option(
    "--complement",
    is_flag=True,
    help="Swap edges and non-edges. Use it for a maximum-clique benchmark.",
)
@click.option(
    "--format",
    "form",
    type=choice(*GRAPH_FORMATS),
    help="The format of the file. Default: detected.",
)
@weights_option
@stack_option
@file_options
def graph(files: Files, output: str, complement: bool, form: str | None, **options: Any) -> None:
    """Make a conflict graph from a graph file.

    FILE is DIMACS, METIS, an edge list, an adjacency list, graph6, GraphML or node-link JSON. It
    may also be an adjacency matrix in a table, in Matrix Market, or in a .npy, .npz, .mat or HDF5
    file.

    \b
    Example:
      wsbench import graph brock200_2.clq --complement -o brock.json
      wsbench import graph graphs/*.mat -o test-set
    """
    dialect, arrays = taken(options, Dialect), taken(options, ArrayChoice)
    Job.of(files, output).run(lambda path: import_graph(path, dialect, arrays, complement, form))
