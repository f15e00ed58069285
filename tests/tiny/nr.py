import itertools

from tests.tiny.common import numbers

DEGENERATE = [
    ({"cqi": [], "bits": []}, 0),
    ({"cqi": [], "bits": [1], "group_sizes": [4, 4]}, 0),
    ({"cqi": [[], []], "bits": [1], "contiguous": True}, 0),
    ({"cqi": [[0, 0], [0, 0]], "bits": []}, 0),
    ({"cqi": [[1, 2]], "bits": [1, 2], "max_users": 0}, 0),
    ({"cqi": [[1, 2]], "bits": [1, 2], "max_users": 0, "contiguous": True}, 0),
    ({"cqi": [[1, 1], [2, 2]], "bits": [0, 5], "weights": [1, 0]}, 0),
    ({"cqi": [[1, 1], [1, 1]], "bits": [7], "backlogs": [0, 1e30]}, 14),
    ({"cqi": [[1, 1], [1, 0]], "bits": [1e30], "backlogs": [1, 2]}, 3),
    ({"cqi": [[2, 0, 2], [0, 1, 0]], "bits": [2, 3], "contiguous": True}, 6),
]
MEDIUM = {"users": 5, "blocks": 29, "group_size": 4, "mean_backlog": 3000, "max_users": 3}


def random_fields(rng, real):
    users, groups, levels = rng.randint(1, 4), rng.randint(1, 5), rng.randint(1, 4)
    fields = {
        "cqi": [[rng.randint(0, levels) for _ in range(groups)] for _ in range(users)],
        "bits": sorted(numbers(rng, levels, 9, real, least=1)),
        "group_sizes": [rng.choice([1, 2, 2, 2, 5]) for _ in range(groups)],
        "weights": numbers(rng, users, 5, real),
        "contiguous": rng.random() < 0.5,
    }
    if rng.random() < 0.6:
        fields["backlogs"] = numbers(rng, users, 40, real)
    if rng.random() < 0.5:
        fields["max_users"] = rng.randint(1, 3)
    return fields


def optimum(cqi, bits, group_sizes, weights, contiguous, backlogs=None, max_users=None):
    def worth(user, groups):
        if contiguous and groups[-1] - groups[0] >= len(groups):
            return -float("inf")
        carried = max(
            per_block * sum(group_sizes[g] for g in groups if cqi[user][g] >= level)
            for level, per_block in enumerate(bits, 1)
        )
        return weights[user] * (min(carried, backlogs[user]) if backlogs else carried)

    def value(holders):
        served = set(holders) - {None}
        if max_users is not None and len(served) > max_users:
            return 0
        return sum(worth(u, [g for g, held in enumerate(holders) if held == u]) for u in served)

    return max(map(value, itertools.product([None, *range(len(cqi))], repeat=len(group_sizes))))
