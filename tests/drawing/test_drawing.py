import dataclasses
from xml.etree import ElementTree

import matplotlib as mpl
import msgspec
import numpy as np
import pytest
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist

from wsbench.drawing.captions import shortened
from wsbench.drawing.figures import BLUE, VERMILION, rendered, save_picture
from wsbench.drawing.layout import graph_layout
from wsbench.drawing.plane import LINE_COLOURS
from wsbench.families import family_named, painter

pytestmark = pytest.mark.filterwarnings("error")

RADIO = {
    "threshold": 10,
    "noise": 0,
    "path_loss_exponent": 2,
    "reference_loss": 1,
    "power_coefficient": 1,
    "power_exponent": 0,
}
EXAMPLES = {
    "relay": (
        {
            "nodes": [[1, 1, 7], [0, 0, 7], [9, 0, 7], [10, 0, 7]],
            "links": [[1, 0], [1, 2], [2, 3]],
            "interference_range": 2,
            "queues": [4, 8, 2],
            "rates": [[2, 1, 0], [1, 1, 1], [3, 3, 3]],
        },
        {"blocks": [[0], [], [0, 2]]},
    ),
    "ofdma": (
        {"demands": [2, 1, 1, 9], "rates": [[[1, 1, 1], [1, 1, 1]]] * 4, "conflicts": [[0, 1]]},
        {
            "grants": [
                {"user": 0, "units": [0, 2]},
                {"user": 1, "mode": 1, "units": [0]},
                {"user": 2, "mode": 0, "units": [2]},
            ]
        },
    ),
    "sinr": (
        {
            "nodes": [[0, 0], [1, 0], [11, 0], [10, 0]],
            "links": [[0, 1], [1, 2], [2, 3]],
            "weights": [1, 2, 3],
            **RADIO,
        },
        {"links": [0, 2]},
    ),
    "admission": (
        {
            "bands": [{"shared": True, "free": [0, 1, 1]}, {"shared": False, "free": [1, 0, 1, 1]}],
            "slots": [2, 2, 3, 1],
            "priorities": [1, 2, 3, 4],
            "emergency": [1],
        },
        {
            "placements": [
                {"request": 0, "band": 0, "start": 1},
                {"request": 1, "band": 1, "start": 2},
            ]
        },
    ),
    "sumrate": (
        {"gains": (np.eye(4) + 0.1).tolist(), "noise": 1, "max_power": 1, "power_control": True},
        {"shares": [1, 0.5, 0, 1]},
    ),
    "nr": (
        {"cqi": [[3, 1, 3], [1, 2, 0]] * 2, "bits": [1, 2, 9], "backlogs": [30, 5, 0, 1]},
        {"grants": [{"user": 0, "groups": [0, 1, 2]}]},
    ),
    "graph": ({"weights": [1, 2, 3, 0], "edges": [[0, 1], [1, 2]]}, {"vertices": [0, 2]}),
}
MEASURED = {"threshold": 2, "noise": 0, "links": [[0, 1], [1, 0]], "weights": [1, 1]}
DEGENERATE = [
    ("relay", {"queues": [], "rates": [], "conflicts": []}, {"blocks": []}),
    (
        "relay",
        {"queues": [0], "rates": [[]], "nodes": [[1, 1]] * 2, "links": [[0, 1]], "conflicts": []},
        {"blocks": [[]]},
    ),
    ("ofdma", {"demands": [], "rates": []}, {"grants": []}),
    ("sinr", {"nodes": [], "links": [], "weights": [], **RADIO}, {"links": []}),
    ("sinr", {"gains": [[0, 1], [0, 0]], "powers": [1, 1], **MEASURED}, {"links": [0]}),
    ("admission", {"bands": [], "slots": [], "priorities": []}, {"placements": []}),
    ("nr", {"cqi": [], "bits": []}, {"grants": []}),
    ("graph", {"weights": [], "edges": []}, {"vertices": []}),
    ("sumrate", {"gains": [], "noise": 1, "max_power": 1}, {"shares": []}),
]


def read(name, fields):
    family = family_named(name)
    return family.read(msgspec.convert(fields, family.file_schema))


def painted(instance, schedule):
    assert schedule is None or family_named(instance.family).check(instance, schedule).feasible
    figure = Figure(layout="constrained")
    with mpl.rc_context({"text.parse_math": False}):
        painter(instance, schedule)(figure)
    return figure


def example(name):
    fields, schedule = EXAMPLES[name]
    return painted(read(name, fields), schedule)


def part(figure, name):
    (found,) = (one for axes in figure.axes for one in axes.collections if one.get_gid() == name)
    return found


def spans(boxes):
    """Each box's left edge, right edge and row."""
    extents = [path.get_extents() for path in boxes.get_paths()]
    return [(box.x0, box.x1, round((box.y0 + box.y1) / 2)) for box in extents]


def cells(boxes):
    return {(row, round(left + 0.5)) for left, _, row in spans(boxes)}


def svg_texts(instance, schedule):
    def paint(figure):
        mpl.rcParams["svg.fonttype"] = "none"  # text as text, and not as outlines
        painter(instance, schedule)(figure)

    (svg,) = rendered(paint, "svg")
    return [node.text or "" for node in ElementTree.fromstring(svg).findall(".//{*}text")]


@pytest.mark.parametrize(
    ("form", "mark"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_each_format_is_written_and_repeats_to_the_byte(tmp_path, form, mark):
    fields, schedule = EXAMPLES["graph"]
    paint, path = painter(read("graph", fields), schedule), tmp_path / f"picture.{form}"
    save_picture(paint, path)
    assert path.read_bytes().startswith(mark)
    assert [path.read_bytes()] == rendered(paint, form)


@pytest.mark.parametrize("name", EXAMPLES)
def test_names_stay_text(name):
    fields, schedule = EXAMPLES[name]
    instance = read(name, {**fields, "labels": ["$x^$", "<b>x", "_a", "a\0\nb"]})
    texts = svg_texts(dataclasses.replace(instance, name="$y_$ & <i>"), schedule)
    assert any(text.startswith("$y_$ & <i>: ") for text in texts)
    assert any("$x^$" in text for text in texts)
    assert any("<b>x" in text for text in texts)


@pytest.mark.parametrize(("name", "fields", "schedule"), DEGENERATE)
def test_empty_and_degenerate_instances_are_drawn(name, fields, schedule):
    instance = read(name, fields)
    assert painted(instance, None).get_suptitle().startswith("instance: ")
    assert rendered(painter(instance, schedule), "png", dpi=30)[0].startswith(b"\x89PNG")


@pytest.mark.parametrize("name", ["relay", "ofdma"])
def test_without_a_schedule_the_rates_are_shown(name):
    instance = family_named(name).generate(0, {})
    (image,) = (image for axes in painted(instance, None).axes for image in axes.images)
    assert np.array_equal(image.get_array(), instance.rates.squeeze())


def test_relay_shows_the_root_the_blocks_and_the_shares_served():
    figure = example("relay")
    assert part(figure, "base stations").get_offsets().tolist() == [[0, 0]]
    assert cells(part(figure, "held")) == {(0, 0), (2, 0), (2, 2)}
    assert np.allclose(part(figure, "links").get_colors(), LINE_COLOURS.reversed()([0.5, 0, 1.0]))
    assert figure.get_suptitle().endswith("value 12")


def test_ofdma_shows_each_holder_of_a_reused_unit():
    figure = example("ofdma")
    assert cells(part(figure, "held")) == {(0, 0), (0, 2), (1, 0), (2, 2)}
    numbers = {(text.get_text(), *text.get_position()) for text in figure.axes[0].texts}
    assert numbers == {("0", 0, -0.25), ("0", 2, -0.25), ("2", 2, 0.25), ("1", 0, 0.75)}


def test_sinr_shows_the_chosen_links_and_their_margins():
    figure = example("sinr")
    assert part(figure, "senders").get_offsets().tolist() == [[0, 0], [11, 0]]
    assert [ends.tolist() for ends in part(figure, "rest").get_segments()] == [[[1, 0], [11, 0]]]
    # Each interferer is ten times as far as the sender: 20 dB, against a threshold of 10.
    assert np.allclose(spans(part(figure, "margins")), [(0, 10, 0), (0, 10, 1)])


def test_measured_gains_are_shown_in_decibels_with_the_chosen_link_marked():
    instance = read("sinr", {"gains": [[0, 0.01], [0.1, 0]], "powers": [1, 1], **MEASURED})
    figure = painted(instance, {"links": [0]})
    assert figure.axes[0].images[0].get_array().tolist() == [[None, -20], [-10, None]]
    assert part(figure, "links").get_offsets().tolist() == [[1, 0]]


def test_admission_shows_free_runs_and_placements_and_counts_the_rest():
    figure = example("admission")
    assert sorted(spans(part(figure, "free"))) == [(-0.5, 0.5, 1), (0.5, 2.5, 0), (1.5, 3.5, 1)]
    placed = part(figure, "placed")
    assert spans(placed) == [(0.5, 2.5, 0), (1.5, 3.5, 1)]
    assert np.allclose(placed.get_facecolor(), [to_rgba(BLUE), to_rgba(VERMILION)])
    assert "2 of 4 requests placed, 2 not" in figure.get_suptitle()


def test_graph_marks_the_chosen_set():
    figure, places = example("graph"), graph_layout(4, np.array([[0, 1], [1, 2]]))
    assert np.array_equal(part(figure, "chosen").get_offsets(), places[[0, 2]])
    assert np.array_equal(part(figure, "not chosen").get_offsets(), places[[1, 3]])


def test_large_collections_become_pixels_in_vector_files():
    instance = family_named("sinr").generate(0, {"links": 4000})
    (svg,) = rendered(painter(instance, {"links": [0]}), "svg")
    assert b"<image" in svg
    assert svg.count(b"<path") < 500


@pytest.mark.parametrize("count", [150, 3000])
def test_layout_keeps_neighbours_close_and_vertices_apart(count):
    settings = {"model": "unit-disc", "vertices": count, "radius": 1.4 / count**0.5}
    edges = family_named("graph").generate(0, settings).edges
    places = graph_layout(count, edges)
    distances = pdist(places)
    assert distances.min() > 0
    assert np.linalg.norm(np.diff(places[edges], axis=1), axis=2).mean() < distances.mean() / 5


def test_long_names_keep_both_ends():
    assert shortened("station-north-0042", 9) == "stat…0042"
