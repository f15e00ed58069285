"""Tiny random instances, and their optima by enumeration in plain Python, from the file form."""

import itertools
import math
import random
from functools import cache

import wsbench

SLACK = 1 - 1e-9


def _numbers(rng, count, top, real, least=0):
    if real:
        scale = top / 3
        return [
            rng.uniform(0.1, 3) * scale if least or rng.random() > 0.1 else 0 for _ in range(count)
        ]
    return [rng.randint(least, top) for _ in range(count)]


def _pairs(rng, count):
    density = rng.random()
    return [
        list(pair) for pair in itertools.combinations(range(count), 2) if rng.random() < density
    ]


def relay(rng, real):
    links, blocks = rng.randint(1, 5), rng.randint(1, 3)
    rates = [_numbers(rng, blocks, 9, real) for _ in range(links)]
    return {
        "queues": _numbers(rng, links, 14, real),
        "rates": rates,
        "conflicts": _pairs(rng, links),
    }


def ofdma(rng, real):
    users, modes, units = rng.randint(1, 5), rng.randint(1, 2), rng.randint(1, 5)
    fields = {
        "demands": _numbers(rng, users, 10, real, least=1),
        "rates": [[_numbers(rng, units, 6, real) for _ in range(modes)] for _ in range(users)],
        "mimo": rng.choice(["mu", "su"]),
    }
    if rng.random() < 0.6:
        fields["profits"] = _numbers(rng, users, 5, real)
    if rng.random() < 0.3:
        fields["conflicts"] = _pairs(rng, users)
    return fields


def sinr(rng, real):
    count, nodes = rng.randint(1, 8), 14
    fields = {
        "weights": _numbers(rng, count, 20, real),
        "threshold": rng.choice([0.05, 0.5, 1, 2, 10]),
        "links": [rng.sample(range(nodes), 2) for _ in range(count)],
    }
    if rng.random() < 0.3:  # measured, over twenty orders of magnitude
        gains = [[10 ** rng.uniform(-20, -7) for _ in range(nodes)] for _ in range(nodes)]
        for sender, receiver in fields["links"]:
            gains[sender][receiver] = 10 ** rng.uniform(-11, 0)
        return fields | {"gains": gains, "powers": _numbers(rng, count, 3, real), "noise": 1e-11}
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


def admission(rng, real):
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
        "priorities": _numbers(rng, count, 9, real),
        "emergency": [request for request in range(count) if rng.random() < 0.2],
    }


def graph(rng, real):
    count = rng.randint(1, 10)
    return {"weights": _numbers(rng, count, rng.choice([2, 20]), real), "edges": _pairs(rng, count)}


def subsets(count):
    return [{item for item in range(count) if mask >> item & 1} for mask in range(2**count)]


def independent_sets(count, pairs):
    return [one for one in subsets(count) if not any(a in one and b in one for a, b in pairs)]


def relay_schedules(queues, rates, conflicts):
    """Each choice of a maximal independent set for every block, with its value."""
    sets = independent_sets(len(queues), conflicts)
    maximal = [one for one in sets if not any(one < other for other in sets)]
    for choice in itertools.product(maximal, repeat=len(rates[0])):
        sent = [
            sum(r for r, held in zip(own, choice, strict=True) if i in held)
            for i, own in enumerate(rates)
        ]
        yield (
            choice,
            sum(queue * min(queue, amount) for queue, amount in zip(queues, sent, strict=True)),
        )


def best_relay(**fields):
    return max(value for _, value in relay_schedules(**fields))


def best_ofdma(demands, rates, mimo, profits=None, conflicts=None):
    def grants(user):
        for mode, own in enumerate(rates[user]):
            enough = [
                s for s in subsets(len(own)) if sum(own[u] for u in s) >= demands[user] * SLACK
            ]
            for units in enough:
                if not any(other < units for other in enough):
                    yield {(unit, mode * (mimo == "mu")) for unit in units}

    options = [list(grants(user)) for user in range(len(demands))]

    def best(user, granted):
        if user == len(demands):
            return 0
        rivals = [
            seats for other, seats in granted if conflicts is None or [other, user] in conflicts
        ]
        served = [
            (profits[user] if profits else 1) + best(user + 1, [*granted, (user, seats)])
            for seats in options[user]
            if not any(seats & taken for taken in rivals)
        ]
        return max([best(user + 1, granted), *served])

    return best(0, [])


def best_sinr(links, weights, threshold, noise, max_power=math.inf, **radio):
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


def best_admission(bands, slots, priorities, emergency):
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


def best_graph(weights, edges):
    return max(sum(weights[v] for v in one) for one in independent_sets(len(weights), edges))


FAMILIES = {
    "relay": (relay, best_relay),
    "ofdma": (ofdma, best_ofdma),
    "sinr": (sinr, best_sinr),
    "admission": (admission, best_admission),
    "graph": (graph, best_graph),
}


def instance_of(family, **fields):
    return wsbench.load({"format": "wsbench-instance/1", "family": family, **fields})


def fields_of(family, seed):
    """Odd seeds have real numbers."""
    return FAMILIES[family][0](random.Random(seed), real=seed % 2 == 1)


@cache
def solved(family, seed):
    fields = fields_of(family, seed)
    return instance_of(family, name=f"{family}-{seed}", **fields), FAMILIES[family][1](**fields)
