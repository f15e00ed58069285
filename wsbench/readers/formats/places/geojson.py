"""The points of a GeoJSON document."""

import re
from typing import Any

import numpy as np

from wsbench.core import limits
from wsbench.core.arrays import Floats, plain_number
from wsbench.core.errors import InputError, located, quoted, unknown
from wsbench.core.schema import Point, Record, parse
from wsbench.readers.formats.places.projection import degrees_from, off_the_globe, projected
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
    coordinates: list[Point]


def geojson_points(
    document: dict[str, Any], id_key: str | None, heights: bool, remarks: list[str]
) -> tuple[Floats, list[str] | None]:
    """Positions in metres, and their ids if they have any."""
    features = _features(document)
    points, owners, skipped = [], [], []
    for index, feature in enumerate(features):
        geometry = feature.geometry or {}
        kind, found = str(geometry.get("type")).lower(), geometry.get("coordinates")
        if kind not in ("point", "multipoint") or found == []:
            skipped.append(index)
            continue
        with located(f"features[{index}].geometry"):
            fields = {"coordinates": [found] if kind == "point" else found}
            own = parse(fields, _Points, from_text=True).coordinates
        points += own
        owners += [index] * len(own)
    if not points:
        raise InputError("holds no Point features")
    limits.require_at_most(len(points), limits.ITEMS, "nodes")
    remarks.append(f"Read {counted(len(points), 'GeoJSON point')} as [longitude, latitude].")
    if skipped:
        remarks.append(f"Left out the features that are not points: {listed(skipped)} (from 0).")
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
    return metres, _ids([features[owner] for owner in owners], id_key, remarks)


def _features(document: dict[str, Any]) -> list[_Feature]:
    if "features" not in document:
        if "geometry" not in document and "coordinates" not in document:
            raise InputError("is JSON, but not GeoJSON: the field 'features' is missing")
        document = {"features": [document if "geometry" in document else {"geometry": document}]}
    return parse(document, _Collection).features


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


def _ids(features: list[_Feature], key: str | None, remarks: list[str]) -> list[str] | None:
    if key is not None and key.lower() == NO_COLUMN:
        return None
    records = [
        {"id": feature.id} | {name.lower(): it for name, it in (feature.properties or {}).items()}
        for feature in features
    ]
    if key is not None and key.lower() not in records[0]:
        raise unknown("property", key, records[0])
    for name in _ID_KEYS if key is None else [key.lower()]:
        ids = [_text(record.get(name)) for record in records]
        if all(ids) and len(set(ids)) == len(ids):
            remarks.append(f"Took the ids from {quoted(name)} (--id-column).")
            return ids
        if key is not None:
            raise InputError(f"--id-column: {quoted(key)} is missing or repeated in some points")
        if any(ids):
            remarks.append(f"Left out {quoted(name)} as id: it is missing or repeated in places.")
    return None


def _text(value: object) -> str:
    value = plain_number(value) if isinstance(value, float) else value
    text = str(value).strip() if isinstance(value, str | int | float) else ""
    return text.encode(errors="replace").decode()  # JSON can spell a lone surrogate
