"""KML and KMZ, as Google Earth writes them, turned into GeoJSON features."""

from xml.etree.ElementTree import Element

from wsbench.core.errors import InputError, quoted
from wsbench.readers.formats.archives import open_archive, reading
from wsbench.readers.formats.numbers import parse_numbers
from wsbench.readers.formats.structured import Fields

_SHAPES = ("linestring", "polygon", "track", "model")


def kml_inside(data: bytes) -> bytes | None:
    """The document of a KMZ file; None for another zip archive."""
    archive = open_archive(data)
    names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
    if len(names) > 1:
        raise InputError(f"holds {len(names):,} KML files; unpack it, and import one of them")
    with reading("KMZ file"):
        return archive.read(names[0]) if names else None


def kml_features(root: Element, remarks: list[str]) -> list[Fields]:
    """One feature per placemark. A point's altitude counts only if its altitudeMode says so."""
    features, clamped = [], 0
    for index, placemark in enumerate(root.iter("placemark")):
        properties = {child.tag: child.text for child in placemark if (child.text or "").strip()}
        for data in (*placemark.iter("data"), *placemark.iter("simpledata")):
            properties[data.get("name", "data")] = "".join(data.itertext())
        shapes: list[Fields] = [{"type": it.tag} for it in placemark.iter() if it.tag in _SHAPES]
        for point in placemark.iter("point"):
            numbers = _coordinates(point.findtext("coordinates", ""), f"placemark {index} (from 0)")
            on_ground = point.findtext("altitudemode", "clamp").strip().lower().startswith("clamp")
            clamped += on_ground and any(numbers[2:3])
            shapes.append({"type": "Point", "coordinates": numbers[:2] if on_ground else numbers})
        geometry = {"type": "GeometryCollection", "geometries": shapes}
        features.append({"geometry": geometry, "properties": properties})
    if clamped:
        remarks.append(f"Left out the altitudes of {clamped:,} points that KML puts on the ground.")
    return features


def _coordinates(text: str, place: str) -> list[float]:
    words = [word.strip() for word in text.split(",")]
    if len(words) not in (2, 3, 4):
        raise InputError(f"{place}: {quoted(text.strip())} is not 'longitude,latitude[,altitude]'")
    return list(parse_numbers(words, lambda _: place).tolist())
