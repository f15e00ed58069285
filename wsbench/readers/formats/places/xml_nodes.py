"""The nodes of GPX files and of Cooja's simulation files."""

from xml.etree.ElementTree import Element

from wsbench.readers.formats.structured import Fields


def gpx_nodes(root: Element, remarks: list[str]) -> list[Fields]:
    """The waypoints; without any, the points of the routes and tracks."""
    waypoints, others = list(root.iter("wpt")), [*root.iter("rtept"), *root.iter("trkpt")]
    if others:
        verb = "Left out" if waypoints else "Found no waypoints, so took"
        remarks.append(f"{verb} the {len(others):,} points of routes and tracks.")
    points = waypoints or others
    nodes: list[Fields] = [{"lat": one.get("lat"), "lon": one.get("lon")} for one in points]
    for tag, column in (("name", "name"), ("ele", "elevation")):
        texts = [(one.findtext(tag) or "").strip() for one in points]
        if all(texts) and (tag != "name" or len(set(texts)) == len(texts)):
            nodes = [node | {column: text} for node, text in zip(nodes, texts, strict=True)]
    return nodes


def cooja_nodes(root: Element) -> list[Fields]:
    """Older versions give each coordinate an element, and newer ones an attribute of <pos>."""
    nodes: list[Fields] = []
    for mote in root.iter("mote"):
        node: Fields = {}
        for part in mote.iterfind("interface_config/*"):
            if part.tag == "pos":
                node |= {"z": "0", **part.attrib}
            elif part.tag in ("id", "x", "y", "z"):
                node[part.tag] = (part.text or "").strip()
        if node:  # the windows of the simulator name motes too
            nodes.append(node)
    return nodes
