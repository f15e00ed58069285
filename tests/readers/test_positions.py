import gzip
import io
import json
import math
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

from tests.readers.fuzzing import saved

RELAY = "positions --family relay --range 10"
SINR = "positions --family sinr --range 10"
LINE = "id,x,y\na,0,0\nb,8,0\nc,15,0\nfar,90,0\n"


def geojson(*points, **fields):
    shapes = [{"type": "Point", "coordinates": point} for point in points]
    return json.dumps({"features": [{"geometry": shape} for shape in shapes], **fields})


def test_the_tree_holds_the_nodes_in_reach_and_names_the_others(run_import):
    tree, said = run_import(f"{RELAY} --base-station c", LINE)
    assert (tree.labels, tree.links.tolist()) == (("a", "b", "c"), [[1, 0], [2, 1]])
    assert tree.interference_range == 20
    assert "reaches: far" in said


def test_the_seed_fixes_the_traffic(run_import):
    first, again, other = (run_import(f"{RELAY} --seed {seed}", LINE)[0] for seed in (1, 1, 2))
    assert first.rates.tolist() == again.rates.tolist() != other.rates.tolist()


def test_sinr_defaults(run_import):
    links, _ = run_import(SINR, LINE)
    assert links.links.tolist() == [[0, 1], [1, 2], [2, 1]]
    assert (links.path_loss_exponent, links.power_exponent, links.threshold) == (4, 0, 10)
    assert links.signals[0] / links.noise == pytest.approx(100 * (10 / 8) ** 4)
    assert len(run_import(f"{SINR} --all-pairs", LINE).instance.links) == 4


def test_a_floor_plan_is_metres_at_any_range_and_says_so(run_import):
    links, said = run_import("positions --family sinr --range 500", "x,y\n0.5,0\n3.5,4\n")
    assert links.lengths.tolist() == [5, 5]
    assert "--unit deg" in said


def test_nodes_may_share_a_spot(run_import):
    text = "mac,x,y\n00:1a,0,0\n00:1b,0,0\n00:1c,3,4\n"
    assert run_import(SINR, text).instance.links.tolist() == [[0, 2], [1, 2], [2, 0]]
    assert len(run_import(RELAY, text).instance.links) == 2


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Y [km],note,X (cm),Z (m)\n0,p,0,1\n0.004,q,300,2\n", ""),
        ("x,y,z,long name,lat error\n0,0,1,p,1\n3,4,2,q,1\n", ""),
        ("a 0 0 1\nb 3 4 2\n", ""),
        ("0 0 1\n3 4 2\n", "--id-column none"),
        ("p,q,r\n0,0,1\n4,3,2\n", "--x-column Q --y-column 1 --z-column r"),
    ],
)
def test_columns_and_units(run_import, text, options):
    assert run_import(f"{SINR} {options}", text).instance.nodes.tolist() == [[0, 0, 1], [3, 4, 2]]


@pytest.mark.parametrize(
    ("content", "options", "metres"),
    [
        ("gps_lat,gps_lng\n0,10\n0.001,10\n", "", 110.574),
        ("lat,lon\n0,179.9995\n0,-179.9995\n", "", 111.319),
        ("x,y\n10,60\n10.001,60\n", "--unit deg", 55.8),
        (geojson([10, 60], [10.001, 60]), "", 55.8),
        (
            geojson([5e5, 6e6], [5e5, 6e6 + 100], crs={"properties": {"name": "EPSG:32632"}}),
            "",
            100.04,
        ),
    ],
)
def test_degrees_become_metres(run_import, content, options, metres):
    links, _ = run_import(f"positions --family sinr --range 500 {options}", content)
    assert links.lengths == pytest.approx(np.full(2, metres), abs=0.01)


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("x,y\n144.97,-37.81\n144.95,-37.82\n", "", "--unit deg"),
        ("lat,lon\n144.97,-37.81\n144.95,-37.82\n", "", "swapped"),
        ("x (px),y (px)\n0,0\n1,1\n", "", "--unit"),
        ("x_old,x_new,y\n0,0,0\n1,1,1\n", "", "--x-column"),
        ("id,x,y\na,0,0\na,1,1\n", "", "also in row 2"),
        ("40 0 0\n35 1 1\n", "", "--id-column"),
        ("x,y\n0,0\n50,0\n", "", "50.0 m away"),
        (LINE, "--base-station z", "--base-station"),
        (LINE, "--all-pairs", "does not apply"),
        (geojson([5e5, 6e6]), "", "features[0]"),
    ],
)
def test_refusals_name_the_cause(refusal, content, options, words):
    assert words in refusal(f"{RELAY} {options}", content)


def kml(*marks):
    points = (f"<Placemark><name>{n}</name><Point>{it}</Point></Placemark>" for n, it in marks)
    return f'<?xml version="1.0"?><kml xmlns="urn:kml"><Folder>{"".join(points)}</Folder></kml>'


def zipped(name, content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(name, content)
    return file.getvalue()


KML = kml(
    ("a", "<coordinates>10,60,5</coordinates>"), ("b", "<coordinates> 10.001,60 </coordinates>")
)
SHAPES = [{"type": "Point", "coordinates": [10 + at / 1000, 60, 2, 1.7e9]} for at in range(2)]
NODES = [{"id": at, "location": {"lat": 60, "lng": 10 + at / 1000}} for at in range(2)]
ON_THE_GLOBE = {
    "kml": (KML, ""),
    "kmz": (zipped("doc.kml", KML), ""),
    "collection": (json.dumps({"type": "GeometryCollection", "geometries": SHAPES}), ""),
    "nested": (
        json.dumps({"geometry": {"geometries": [SHAPES[0], {"geometries": SHAPES[1:]}]}}),
        "",
    ),
    "netjson": (
        json.dumps({"type": "NetworkGraph", "nodes": [*NODES, {"id": "x"}], "links": []}),
        "",
    ),
    "by id": (json.dumps({"routers": {"p": NODES[0], "q": NODES[1]}, "version": 2}), ""),
    "inner point": (json.dumps([{"location": shape} for shape in SHAPES]), ""),
    "one cell": ('id;at\na;"60.0, 10.0"\nb;"60.0, 10.001"\n', "--lat-column at"),
    "one bare cell": ('a;"60.0, 10.0"\nb;"60.0, 10.001"\n', "--lat-column 2"),
    "one cell twice": ("id;at\na;60,10\nb;60,10.001\n", "--lat-column at --lon-column at"),
    "one cell turned": ('id,at\na,"(10, 60)"\nb,"(10.001, 60)"\n', "--lon-column 2"),
    "one named cell": ('id,lat/lon\na,"60, 10"\nb,"60, 10.001"\n', ""),
    "wkt": ("id,geometry\na,POINT (10 60)\nb,POINT (10.001 60)\n", "--unit deg"),
    "vectors": (saved(savemat, {"lat": [60, 60], "lon": [10, 10.001]}), ""),
}


@pytest.mark.parametrize("form", ON_THE_GLOBE)
def test_every_format_gives_the_same_distance(run_import, form):
    content, options = ON_THE_GLOBE[form]
    links, _ = run_import(f"positions --family sinr --range 500 {options}", content)
    assert links.lengths == pytest.approx(np.full(2, 55.8), abs=0.01)


@pytest.mark.parametrize(
    "content",
    [
        '[{"mac": "a", "X": "0", "Y": "0"}, {"mac": "b", "X": "3", "Y": "4"}]',
        '{"a": [0, 0], "b": [3, 4]}',
        "[[0, 0], [3, 4]]",
        '{"x": [0, 3], "y": [0, 4]}',
        '{"x": {"0": 0, "1": 3}, "y": {"0": 0, "1": 4}}',
        '{"ok": true, "data": {"sites": [{"x": 0, "y": 0}, {"x": 3, "y": 4}]}}',
        '{"nodes": [{"id": 1, "pos": [0, 0]}, {"id": 2, "pos": [3, 4]}]}',
        "x,y,gain\nkm,km,dBi\n0,0,2\n0.003,0.004,2\n",
        "x y gain\n(m) (m) (dBi)\n0 0 2\n3 4 2\n",
        saved(np.save, [[0, 0], [3, 4]]),
        saved(np.save, [0, 3 + 4j]),
        gzip.compress(b"x,y\n0,0\n3,4\n"),
    ],
    ids=range(12),
)
def test_every_format_gives_the_same_plan(run_import, content):
    assert run_import(SINR, content).instance.nodes.tolist() == [[0, 0], [3, 4]]


def test_what_is_left_out_is_named(run_import, refusal):
    command = "positions --family sinr --range 500"
    assert "no position: x" in run_import(command, ON_THE_GLOBE["netjson"][0]).said
    assert "fourth number" in run_import(command, ON_THE_GLOBE["collection"][0]).said
    assert "--lat-column at" in refusal(command, ON_THE_GLOBE["one cell"][0])
    assert "--x-column 1" in refusal(command, "0.5 1 0 7\n3.5 5 0 7\n")
    assert "reads GeoJSON, KML" in refusal(command, "<osm><node/></osm>")


@pytest.mark.parametrize("seed", range(3))
def test_sumrate_pairs_the_nearest_free_nodes(run_import, seed):
    points = np.random.RandomState(seed).randint(0, 12, (41, 2))
    network, _ = run_import("positions --family sumrate --range 3", saved(np.save, points))
    pairs = sorted((math.dist(points[a], points[b]), a, b) for b in range(41) for a in range(b))
    taken, links = set(), []
    for length, a, b in pairs:
        if 0 < length <= 3 and not {a, b} & taken:
            taken |= {a, b}
            links.append((a, b))
    assert network.labels == tuple(f"{a + 1} to {b + 1}" for a, b in sorted(links))
    assert network.receivers.tolist() == [points[b].tolist() for _, b in sorted(links)]


def test_a_table_of_links_keeps_its_links(run_import):
    content = "tx_x,tx_y,rx_x,rx_y\n0,0,30,40\n1,0,1,20\n"
    network, _ = run_import("positions --family sumrate --range 5", content)
    assert network.transmitters.tolist() == [[0, 0], [1, 0]]
    assert network.receivers.tolist() == [[30, 40], [1, 20]]
    assert run_import(SINR, content).instance.lengths.tolist() == [50, 20]
