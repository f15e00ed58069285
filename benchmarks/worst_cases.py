"""What `stress` finds, and how each heuristic's worst case compares with its usual one."""

from collections.abc import Iterator

import wsbench
from benchmarks.common import Cases, Row
from wsbench.families import family_named

_SEARCHES = (
    ("graph", "greedy", {"vertices": 8}),
    ("relay", "greedy", {"nodes": 8, "blocks": 3, "mean_queue": 8}),
    ("sumrate", "fplinq", {"links": 6}),
)


def stress(cases: Cases, budget: float = 20) -> Iterator[Row]:
    for family, solver, settings in _SEARCHES:
        found = wsbench.stress(family, solver, budget=budget, **settings)
        yield (
            f"{family} {solver}, {settings}",
            f"{found.ratio[0]:.3f}, from {found.evaluations / budget:.0f} instances a second",
            f"worst of {found.starts} random instances: {found.random_ratio:.3f}",
        )


def worst(cases: Cases) -> Iterator[Row]:
    for instance in wsbench.suite("worst"):
        name = (instance.origin or {})["stress"]["solver"]
        (run,) = wsbench.compare(instance, name).runs
        plain = name.partition("[")[0]
        if plain != name:
            yield f"{instance.family} {plain}", f"mean {_mean(instance.family, plain):.3f}", ""
        formula = family_named(instance.family).solver(plain).guarantee_text
        guarantee = f"{formula}: {run.guarantee:.3g} here" if run.guarantee else formula or "none"
        yield (
            f"{instance.family} {name}",
            f"mean {_mean(instance.family, name):.3f}, worst {(run.ratio or [0])[0]:.3f}",
            f"guarantee {guarantee}",
        )


def _mean(family: str, solver: str) -> float:
    (summary,) = wsbench.compare(f"{family}-standard", solver).summary
    return float(summary["mean_ratio"][0])
