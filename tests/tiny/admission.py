from functools import cache

from tests.tiny.common import numbers

OWN, SHARED = ({"shared": shared, "free": [1, 1]} for shared in (False, True))
DEGENERATE = [
    ({"bands": [], "slots": [], "priorities": []}, 0),
    ({"bands": [], "slots": [1], "priorities": [1]}, 0),
    ({"bands": [OWN], "slots": [], "priorities": []}, 0),
    ({"bands": [{"shared": False, "free": []}], "slots": [1], "priorities": [1]}, 0),
    ({"bands": [OWN], "slots": [3], "priorities": [1]}, 0),
    ({"bands": [SHARED], "slots": [1, 2], "priorities": [0, 4], "emergency": [0]}, 4),
    ({"bands": [SHARED, OWN], "slots": [2, 2], "priorities": [7, 7], "emergency": [0, 1]}, 1),
]
MEDIUM = {"requests": 14, "band_slots": 20}


def random_fields(rng, real):
    count = rng.randint(1, 7)
    bands = [
        {
            "shared": rng.random() < 0.5,
            "free": [int(rng.random() < 0.8) for _ in range(rng.randint(1, 9))],
        }
        for _ in range(rng.randint(1, 2))
    ]
    return {
        "bands": bands,
        "slots": [rng.randint(1, 4) for _ in range(count)],
        "priorities": numbers(rng, count, 9, real),
        "emergency": [request for request in range(count) if rng.random() < 0.2],
    }


def optimum(bands, slots, priorities, emergency):
    urgent = 1 + sum(own for request, own in enumerate(priorities) if request not in emergency)

    @cache
    def best(request, free):
        if request == len(slots):
            return 0
        found = best(request + 1, free)
        for band, start in free:
            wanted = {(band, start + offset) for offset in range(slots[request])}
            if wanted <= free and not (request in emergency and bands[band]["shared"]):
                worth = urgent if request in emergency else priorities[request]
                found = max(found, worth + best(request + 1, free - wanted))
        return found

    free = [
        (b, slot)
        for b, band in enumerate(bands)
        for slot, is_free in enumerate(band["free"])
        if is_free
    ]
    return best(0, frozenset(free))
