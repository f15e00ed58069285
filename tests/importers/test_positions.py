import json

import numpy as np
import pytest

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
