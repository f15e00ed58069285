import math

from tests.tiny.common import SLACK, numbers, subsets

RADIO = {"path_loss_exponent": 4, "reference_loss": 1, "power_coefficient": 1, "power_exponent": 0}
RADIO |= {"threshold": 10, "noise": 0.01}
DEGENERATE = [
    ({"links": [], "weights": [], "nodes": [], **RADIO}, 0),
    ({"links": [], "weights": [], "gains": [], "powers": [], "threshold": 1, "noise": 1}, 0),
    ({"links": [[0, 1]], "weights": [5], "nodes": [[0, 0], [9, 0]], **RADIO}, 0),
    ({"links": [[0, 1]], "weights": [0], "nodes": [[0, 0], [1, 0]], **RADIO}, 0),
    (
        {"links": [[0, 1]], "weights": [5], "nodes": [[0, 0], [1, 0]], "max_power": 0, **RADIO},
        0,
    ),
    (
        {
            "links": [[0, 1], [0, 1]],
            "weights": [5, 6],
            "nodes": [[0, 0, 0], [0, 0, 1]],
            **RADIO,
        },
        6,
    ),
]
MEDIUM = {"links": 25, "side": 250}


def random_fields(rng, real):
    count, nodes = rng.randint(1, 8), 14
    fields = {
        "weights": numbers(rng, count, 20, real),
        "threshold": rng.choice([0.05, 0.5, 1, 2, 10]),
        "links": [rng.sample(range(nodes), 2) for _ in range(count)],
    }
    if rng.random() < 0.3:  # measured, over twenty orders of magnitude
        gains = [[10 ** rng.uniform(-20, -7) for _ in range(nodes)] for _ in range(nodes)]
        for sender, receiver in fields["links"]:
            gains[sender][receiver] = 10 ** rng.uniform(-11, 0)
        return fields | {"gains": gains, "powers": numbers(rng, count, 3, real), "noise": 1e-11}
    side, places = rng.choice([3, 8, 20]), []
    for link in range(count):  # on a grid, so that nodes share spots and SINRs meet the threshold
        x, y = rng.randint(0, side), rng.randint(0, side)
        places += [[x, y], [x + rng.randint(1, 2), y + rng.randint(-1, 1)]]
        fields["links"][link] = [2 * link, 2 * link + 1]
    if count > 1 and rng.random() < 0.3:
        fields["links"][0] = fields["links"][1][::-1]
    kappa = rng.choice([2, 2.1, 3, 4, 6])
    fields |= {"nodes": places, "path_loss_exponent": kappa, "reference_loss": 1}
    fields |= {"power_coefficient": 1, "power_exponent": kappa * rng.choice([0, 0.5, 1])}
    cap = {"max_power": 4} if rng.random() < 0.2 else {}
    return fields | {"noise": rng.choice([0, 1e-3, 0.01, 0.1])} | cap


def optimum(links, weights, threshold, noise, max_power=math.inf, **radio):
    def gain(sender, receiver):
        if "gains" in radio:
            return radio["gains"][sender][receiver]
        distance = math.dist(radio["nodes"][sender], radio["nodes"][receiver])
        return (
            radio["reference_loss"] * distance ** -radio["path_loss_exponent"]
            if distance
            else math.inf
        )

    powers = radio.get("powers") or [
        radio["power_coefficient"]
        * math.dist(*(radio["nodes"][end] for end in link)) ** radio["power_exponent"]
        for link in links
    ]
    heard = [
        [power * gain(other[0], link[1]) for other, power in zip(links, powers, strict=True)]
        for link in links
    ]

    def feasible(chosen):
        return len({node for link in chosen for node in links[link]}) == 2 * len(chosen) and all(
            powers[link] * SLACK <= max_power
            and heard[link][link] > 0
            and heard[link][link]
            >= SLACK * threshold * (noise + sum(heard[link][o] for o in chosen - {link}))
            for link in chosen
        )

    return max(sum(weights[link] for link in one) for one in subsets(len(links)) if feasible(one))
