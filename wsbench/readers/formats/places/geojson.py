"""The points of a GeoJSON document."""

import re
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from msgspec import Meta

from wsbench.core import limits
from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError, located, quoted, unknown
from wsbench.core.schema import Real, Record, parse
from wsbench.readers.formats.places.projection import degrees_from, off_the_globe, projected
from wsbench.readers.formats.structured import cell_text, lowered
from wsbench.readers.formats.tables.table import NO_COLUMN
from wsbench.readers.formats.wording import counted, listed

_ID_KEYS = ("id", "node_id", "nodeid", "site_id", "mac", "name", "label")


class _Feature(Record, frozen=True, forbid_unknown_fields=False):
    geometry: dict[str, Any] | None
    properties: dict[str, Any] | None = None
    id: Any = None


class _Collection(Record, frozen=True, forbid_unknown_fields=False):
    features: list[_Feature]


class _Points(Record, frozen=True):
    coordinates: list[Annotated[list[Any], Meta(min_length=2)]]


class _Numbers(Record, frozen=True):
    coordinates: list[list[Real]]


def is_geojson(document: object) -> bool:
    if not isinstance(document, dict):
        return False
    document = lowered(document)
    is_shape = "coordinates" in document and isinstance(document.get("type"), str)
    geometry = document.get("geometry", {})
    fields = lowered(geometry) if isinstance(geometry, dict) else {}
    is_feature = geometry is None or "type" in fields or "geometries" in fields
    return is_shape or is_feature or bool(document.keys() & {"features", "geometries"})


def geojson_points(
    document: dict[str, Any], id_key: str | None, heights: bool, remarks: list[str]
) -> tuple[Floats, list[str] | None]:
    """Positions in metres, and their ids if they have any."""
    document = lowered(document)
    features = _features(document)
    points: list[list[float]] = []
    owners, skipped, longer = [], [], 0
    for index, feature in enumerate(features):
        for shape in _shapes(feature.geometry or {}):
            kind, found = str(shape.get("type")).lower(), shape.get("coordinates")
            if kind not in ("point", "multipoint") or found == []:
                skipped.append(index)
                continue
            with located(f"features[{index}].geometry"):
                own = parse(
                    {"coordinates": [found] if kind == "point" else found}, _Points
                ).coordinates
                fields = {"coordinates": [point[:3] for point in own]}
                points += parse(fields, _Numbers, from_text=True).coordinates
            owners += [index] * len(own)
            longer += sum(len(point) > 3 for point in own)
    if not points:
        raise InputError("holds no Point features")
    limits.require_at_most(len(points), limits.ITEMS, "nodes")
    remarks.append(f"Read {counted(len(points), 'point')} as [longitude, latitude].")
    if skipped:
        numbers = listed(list(dict.fromkeys(skipped)))
        remarks.append(f"Left out what is not a point in these features (from 0): {numbers}.")
    if longer:
        remarks.append(f"Left out the fourth number, which {longer:,} of the points have.")
    degrees = _degrees(np.array([point[:2] for point in points]), document.get("crs"), remarks)
    for row in np.flatnonzero((off_the_globe(degrees) | np.isnan(degrees)).any(axis=1))[:1]:
        raise InputError(
            f"features[{owners[row]}].geometry: {points[row]} is not [longitude, latitude]"
        )
    metres = projected(degrees, remarks)
    if altitudes := [point[2] for point in points if len(point) > 2]:
        if heights and len(altitudes) == len(points):
            remarks.append("Took the third coordinate as height in metres (--z-column none).")
            metres = np.column_stack([metres, altitudes])
        else:
            remarks.append(f"Left out the heights, which {len(altitudes):,} of the points have.")
    records = [_record(features[owner]) for owner in owners]
    ids, used = _ids(records, id_key, remarks)
    names = dict.fromkeys(name for it in records for name, value in it.items() if value is not None)
    if unused := [name for name in names if name != used]:
        remarks.append(f"Left out the points' other properties: {listed(unused)}.")
    return metres, ids


def _shapes(geometry: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The geometry itself, or the members of a collection, which may hold collections too."""
    waiting = [geometry]
    while waiting:
        shape = lowered(waiting.pop())
        if isinstance(members := shape.get("geometries"), list) and members:
            waiting += (it if isinstance(it, dict) else {} for it in reversed(members))
        else:
            yield shape


def _features(document: dict[str, Any]) -> list[_Feature]:
    if "features" not in document:
        document = {"features": [document if "geometry" in document else {"geometry": document}]}
    if isinstance(features := document["features"], list):
        features = [lowered(it) if isinstance(it, dict) else it for it in features]
    return parse({"features": features}, _Collection).features


def _degrees(points: Floats, crs: object, remarks: list[str]) -> Floats:
    """Files written before RFC 7946 may name another reference system."""
    properties = crs.get("properties") if isinstance(crs, dict) else None
    name = properties.get("name") if isinstance(properties, dict) else None
    if crs is None or str(name).endswith(("CRS84", ":4326")):
        return points
    if not (code := re.search(r"EPSG:(?:[0-9.]{0,9}:)?([0-9]{4,6})$", str(name), re.IGNORECASE)):
        raise InputError(f"crs: {quoted(name)} is no EPSG code; export the file in WGS 84")
    remarks.append(f"Converted them from EPSG:{code[1]}, which the file names.")
    return degrees_from(points, int(code[1]))


def _record(feature: _Feature) -> dict[str, Any]:
    return {"id": feature.id} | lowered(feature.properties or {})


def _ids(
    records: list[dict[str, Any]], key: str | None, remarks: list[str]
) -> tuple[list[str] | None, str | None]:
    """The ids, and the property that they are taken from."""
    if key is not None and key.lower() == NO_COLUMN:
        return None, None
    if key is not None and key.lower() not in records[0]:
        raise unknown("property", key, records[0])
    for name in _ID_KEYS if key is None else [key.lower()]:
        ids = [cell_text(record.get(name)) for record in records]
        if all(ids) and len(set(ids)) == len(ids):
            remarks.append(f"Took the ids from {quoted(name)} (--id-column).")
            return ids, name
        if key is not None:
            raise InputError(f"--id-column: {quoted(key)} is missing or repeated in some points")
        if any(ids):
            remarks.append(f"Left out {quoted(name)} as id: it is missing or repeated in places.")
    return None, None
