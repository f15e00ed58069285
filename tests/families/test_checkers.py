import pytest

from tests.tiny import instance_of
from wsbench import InputError, verify

RELAY = instance_of(
    "relay",
    nodes=[[0, 0], [1, 0], [3, 0], [4, 0], [9, 0], [10, 0]],
    links=[[0, 1], [2, 3], [4, 5]],
    interference_range=2,
    queues=[5, 4, 3],
    rates=[[2, 4], [1, 1], [9, 9]],
)
CELL = {"demands": [4, 2], "profits": [3, 2], "rates": [[[2, 2], [4, 0]], [[2, 1], [2, 2]]]}
MU, SU = (instance_of("ofdma", mimo=mimo, **CELL) for mimo in ("mu", "su"))
SINR = instance_of(
    "sinr",
    nodes=[[0, 0], [1, 0], [1, 0], [2, 0], [9, 0], [10, 0], [12, 0]],
    links=[[0, 1], [2, 3], [4, 5], [1, 0], [4, 6]],
    weights=[1, 2, 4, 8, 16],
    path_loss_exponent=4,
    reference_loss=1,
    power_coefficient=1,
    power_exponent=4,
    threshold=10,
    noise=0.01,
    max_power=20,
)
BANDS = [{"shared": False, "free": [1, 1, 1, 0]}, {"shared": True, "free": [1, 1]}]
ADMISSION = instance_of("admission", bands=BANDS, slots=[2, 2], priorities=[9, 4], emergency=[0])
GRAPH = instance_of("graph", weights=[1, 2.5, 4], edges=[[2, 1]], labels=["a", "b", "c"])


def grants(*rows):
    return {"grants": [dict(zip(("user", "mode", "units"), row, strict=True)) for row in rows]}


def placed(*rows):
    return {
        "placements": [dict(zip(("request", "band", "start"), row, strict=True)) for row in rows]
    }


@pytest.mark.parametrize(
    ("instance", "schedule", "value"),
    [
        (RELAY, {"blocks": [[0, 1], [], [0]]}, 5 * 5 + 3 * 3),
        (MU, grants((0, 1, [0]), (1, 0, [0])), 5),
        (SINR, {"links": [0, 2]}, 5),
        (ADMISSION, placed((0, 0, 1), (1, 1, 0)), 5 + 4),
        (GRAPH, {"vertices": [1, 0]}, 3.5),
    ],
)
def test_values(instance, schedule, value):
    assert verify(instance, schedule).value == value


@pytest.mark.parametrize(
    ("instance", "schedule", "complaint"),
    [
        (RELAY, {"blocks": [[1], [1], [1]]}, "links 0 and 1 conflict and share block 1"),
        (RELAY, {"blocks": [[0, 0], [], []]}, "link 0: block 0 is listed twice"),
        (RELAY, {"blocks": [[-1], [], []]}, "there is no block -1"),
        (RELAY, {"blocks": [[0]]}, "expected 3, one per link"),
        (MU, grants((0, 0, [0])), "user 0 gets a rate of 2 but demands 4"),
        (MU, grants((0, 1, [0]), (1, 1, [0])), "users 0 and 1 conflict and share unit 0 in mode 1"),
        (SU, grants((0, 1, [0]), (1, 0, [0])), "users 0 and 1 conflict and share unit 0"),
        (MU, grants((0, 0, [0, 0])), "unit 0 is listed twice"),
        (MU, grants((1, 0, [0]), (1, 1, [1])), "user 1 is listed twice"),
        (MU, grants((1, 2, [0])), "there is no mode 2"),
        (SINR, {"links": [0, 1]}, "link 0 has SINR 0, below the threshold of 10"),
        (SINR, {"links": [0, 3]}, "links 0 and 3 share node 1"),
        (SINR, {"links": [4]}, "link 4 needs power 81, above the cap of 20"),
        (SINR, {"links": [10**30]}, "there is no link"),
        (ADMISSION, placed((0, 1, 0)), "emergency request 0 is in the shared band 1"),
        (ADMISSION, placed((1, 0, 2)), "slot 3 of band 0, which is not free"),
        (ADMISSION, placed((0, 0, 0), (1, 0, 1)), "requests 0 and 1 share slot 1 of band 0"),
        (ADMISSION, placed((1, 1, -1)), "needs slots -1 to 0"),
        (GRAPH, {"vertices": [1, 2]}, "vertices 1 (b) and 2 (c) share an edge"),
        (GRAPH, {"solution": {"vertices": [0]}, "value": 2}, "claims the value 2, but it is 1"),
    ],
)
def test_violations_are_named(instance, schedule, complaint):
    verdict = verify(instance, schedule)
    assert verdict.value is None
    assert complaint in verdict.violations[0]


@pytest.mark.parametrize("vertices", [[0.5], [True], ["0"], 0.5])
def test_an_index_must_be_a_whole_number(vertices):
    with pytest.raises(InputError, match="vertices"):
        verify(GRAPH, {"vertices": vertices})
