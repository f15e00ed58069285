"""From a file of positions to an instance of any family."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from wsbench.core.instance import Instance
from wsbench.core.schema import Record
from wsbench.readers.formats.tables.reading import Dialect
from wsbench.readers.formats.text import read_unpacked
from wsbench.readers.importers.imported import TABLES, Imported, listing_formats
from wsbench.readers.importers.positions import relay, sinr, sumrate
from wsbench.readers.importers.positions.columns import Columns
from wsbench.readers.importers.positions.nodes import Positions, read_positions


class Deployment(NamedTuple):
    settings: type[Record]
    build: Callable[[Positions, float, Any, list[str]], Instance]


DEPLOYMENTS = {
    "relay": Deployment(relay.TreeSettings, relay.relay_tree),
    "sinr": Deployment(sinr.LinkSettings, sinr.sinr_links),
    "sumrate": Deployment(sumrate.Radio, sumrate.paired_links),
}


def import_positions(
    path: Path, family: str, reach: float, settings: Record, dialect: Dialect, columns: Columns
) -> Imported:
    remarks: list[str] = []
    with listing_formats(f"GeoJSON, KML, KMZ, GraphML, JSON lists of nodes, {TABLES}"):
        positions = read_positions(read_unpacked(path), dialect, columns, reach, remarks)
    parameters = {"range": reach, **msgspec.to_builtins(settings)}
    builder = partial(DEPLOYMENTS[family].build, positions, reach, settings)
    return Imported([builder], {"importer": "positions", "parameters": parameters}, remarks)
