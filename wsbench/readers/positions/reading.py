"""Node positions in metres, from a file in any format."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wsbench.core.arrays import Floats, Ints
from wsbench.core.errors import InputError
from wsbench.readers.contents import TABLES, Contents, already_read, listing_formats
from wsbench.readers.formats.archives import ZIP_MARK
from wsbench.readers.formats.arrays import read_variables
from wsbench.readers.formats.graphs.node_link import graphs_in_graphml
from wsbench.readers.formats.places.geojson import geojson_points, is_geojson
from wsbench.readers.formats.places.kml import kml_features, kml_inside
from wsbench.readers.formats.places.records import array_table, json_table, records_table
from wsbench.readers.formats.places.xml_nodes import cooja_nodes, gpx_nodes
from wsbench.readers.formats.structured import (
    Fields,
    is_json,
    is_xml,
    parse_json_value,
    parse_xml,
)
from wsbench.readers.formats.tables.reading import Dialect, read_table, text_table
from wsbench.readers.formats.tables.table import NO_COLUMN, TextTable
from wsbench.readers.formats.text import UnknownFormatError, decode_noting, read_unpacked
from wsbench.readers.formats.wording import counted
from wsbench.readers.positions.columns import PositionOptions, is_header, table_points
from wsbench.readers.positions.link_rows import ends_as_nodes
from wsbench.readers.positions.one_cell import with_split_cells


@dataclass(frozen=True, eq=False)
class Positions:
    points: Floats  # metres
    labels: tuple[str, ...]
    links: Ints | None = None  # [transmitter, receiver], if the file says which they are
    reach: float | None = None  # the radio range in metres, if the user gave it

    def required_reach(self) -> float:
        if self.reach is None:
            raise InputError("give --range, the greatest length of a link in metres")
        return self.reach


def read_positions(path: Path, options: PositionOptions) -> Contents[Positions]:
    remarks: list[str] = []
    with listing_formats(f"GeoJSON, KML, KMZ, GPX, Cooja, GraphML, JSON lists of nodes, {TABLES}"):
        positions = _positions(read_unpacked(path), options, remarks)
    return Contents([already_read(positions)], "network", remarks, {"range": options.reach})


def _positions(data: bytes, options: PositionOptions, remarks: list[str]) -> Positions:
    found, may_lack_positions = _contents(data, options.dialect, options.variable, remarks)
    links, ids = None, None
    chose_axes = options.x or options.y or options.lat or options.lon
    if isinstance(found, TextTable) and not chose_axes and (ends := ends_as_nodes(found, remarks)):
        points, _ = table_points(ends, options, False, remarks)
        links = np.arange(len(points)).reshape(-1, 2)
        ids = [f"{end} {link + 1}" for link in range(len(links)) for end in ("tx", "rx")]
    elif isinstance(found, TextTable):
        found, options = with_split_cells(found, options, remarks)
        points, ids = table_points(found, options, may_lack_positions, remarks)
    else:
        heights = (options.z or "").lower() != NO_COLUMN
        points, ids = geojson_points(found, options.id, heights, remarks)
    if np.abs(points).max() > 1e15:
        raise InputError("a coordinate is beyond ±1e15 m")
    if ids is None:
        remarks.append("Assumed ids 1, 2, ... in the file's order (--id-column).")
        ids = [str(number + 1) for number in range(len(points))]
    extent = " by ".join(f"{span:,.1f}" for span in np.ptp(points, axis=0))
    remarks.append(f"{counted(len(points), 'node')} read, spanning {extent} m.")
    return Positions(points, tuple(ids), links, options.reach)


def _contents(
    data: bytes, dialect: Dialect, variable: str | None, remarks: list[str]
) -> tuple[TextTable | Fields, bool]:
    """A table or a GeoJSON document; and whether its format lets a node have no position."""
    if (arrays := read_variables(data)) is not None:
        return array_table(arrays, variable, remarks), False
    if data.startswith(ZIP_MARK):
        if (kml := kml_inside(data)) is None:
            return read_table(data, dialect, is_header, remarks), False
        data = kml
    text = decode_noting(data, dialect.encoding, remarks)
    if is_json(text):
        document = parse_json_value(text)
        if isinstance(document, list) and document and is_geojson(document[0]):
            document = {"features": document}
        return document if is_geojson(document) else json_table(document, variable, remarks), True
    if not is_xml(text):
        return text_table(text, dialect, is_header, remarks), False
    root = parse_xml(text)
    if root.tag == "graphml":
        graph, *others = graphs_in_graphml(root)
        remarks.append("Left out the edges" + " and all graphs but the first" * bool(others) + ".")
        return records_table(graph.nodes, "GraphML; a row is a node"), True
    if root.tag == "gpx":
        return records_table(gpx_nodes(root, remarks), "GPX; a row is a point"), False
    if root.tag == "simconf":
        return records_table(cooja_nodes(root), "Cooja; a row is a mote"), False
    if not (features := kml_features(root, remarks)):
        raise UnknownFormatError("is XML, but holds no KML placemarks")
    return {"features": features}, True
