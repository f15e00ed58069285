from tests.tiny.common import SLACK, numbers, random_pairs, subsets

DEGENERATE = [
    ({"demands": [], "rates": []}, 0),
    ({"demands": [1, 2], "rates": [[], []]}, 0),
    ({"demands": [9, 9], "rates": [[1, 1], [0, 0]]}, 0),
    ({"demands": [1, 1], "rates": [[1], [1]], "profits": [0, 0]}, 0),
    ({"demands": [1, 1], "rates": [[1e30], [1]], "conflicts": []}, 2),
    ({"demands": [0.3], "rates": [[0.1, 0.1, 0.1]]}, 1),
    ({"demands": [10_000_001, 1], "rates": [[5e6, 5e6, 1], [0, 0, 1]]}, 1),
]
MEDIUM = {"cell": "lte", "users": 12, "units": 12, "max_profit": 5, "demand": 1200}


def random_fields(rng, real):
    users, modes, units = rng.randint(1, 5), rng.randint(1, 2), rng.randint(1, 5)
    fields = {
        "demands": numbers(rng, users, 10, real, least=1),
        "rates": [[numbers(rng, units, 6, real) for _ in range(modes)] for _ in range(users)],
        "mimo": rng.choice(["mu", "su"]),
    }
    if rng.random() < 0.6:
        fields["profits"] = numbers(rng, users, 5, real)
    if rng.random() < 0.3:
        fields["conflicts"] = random_pairs(rng, users)
    return fields


def optimum(demands, rates, mimo, profits=None, conflicts=None):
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
