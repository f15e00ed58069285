"""The heuristics' speed: against plain NumPy, on very large instances, and as size grows."""

import tempfile
import time
import timeit
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import wsbench
from benchmarks.common import Cases, Row, solved, whole_process
from benchmarks.numpy_versions import PLAIN
from wsbench.core.table import duration
from wsbench.families import family_named
from wsbench.readers.documents import read_json

_FROM_THE_PAPERS = {
    "relay": ("greedy", "weighted-degree", "mwis"),
    "ofdma": ("greedy", "min-links", "set-allocation", "profit-greedy"),
    "sinr": ("partition",),
    "admission": ("greedy",),
}


def heuristics(cases: Cases) -> Iterator[Row]:
    factors: dict[str, list[float]] = {}
    for instance, _ in cases.at("standard"):
        for name in _FROM_THE_PAPERS.get(instance.family, ()):
            plain, run = partial(PLAIN[instance.family, name], instance), solved(instance, name)
            if wsbench.verify(instance, plain()).value != run.value:
                raise RuntimeError(f"{name} differs from its plain version on {instance.name}")
            seconds = min(timeit.repeat(plain, number=1, repeat=3))
            factors.setdefault(f"{instance.family} {name}", []).append(seconds / run.seconds)
    every = geometric_mean(factor for own in factors.values() for factor in own)
    yield "the papers' heuristics, standard", f"{every:.0f}× quicker", "plain NumPy, same values"
    for name, own in factors.items():
        yield f"of which {name}", f"{geometric_mean(own):.1f}×", ""


def scale(cases: Cases) -> Iterator[Row]:
    for links, solver in ((1_000_000, "partition"), (100_000, "greedy")):
        with tempfile.TemporaryDirectory() as folder:
            instance, run = Path(folder) / "links.json", Path(folder) / "run.json"
            made = whole_process("generate", "sinr", "--links", links, "-o", instance)
            whole = whole_process("solve", instance, "--solver", solver, "-o", run)
            found = read_json(run)
        measured = f"{duration(found['seconds'])}, {found['peak_memory_mb']:.0f} MB"
        around = (
            f"made, loaded, checked: {made[0] + whole[0]:.0f} s, {max(made[1], whole[1]):.0f} MB"
        )
        yield f"sinr {solver}, {links:,} links", measured, around
    big: list[tuple[str, dict[str, Any], tuple[str, ...]]] = [
        ("relay", {"nodes": 1000, "blocks": 1024, "mean_queue": 45}, ("greedy", "mwis")),
        (
            "relay",
            {"nodes": 1000, "blocks": 1024, "mean_queue": 45, "topology": "2-hop"},
            ("greedy", "mwis"),
        ),
        (
            "ofdma",
            {"users": 1000, "units": 273, "cell": "lte", "modes": 2},
            _FROM_THE_PAPERS["ofdma"],
        ),
    ]
    for family, settings, solvers in big:
        drawn = wsbench.generate(family, **settings)
        times = ", ".join(f"{name} {duration(solved(drawn, name).seconds)}" for name in solvers)
        yield (
            f"{family}, {', '.join(f'{key} {value}' for key, value in settings.items())}",
            times,
            "",
        )


# The usual size, and ten times as many links, users, requests or vertices.
_SIZES: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "relay": ({"blocks": 24}, {"nodes": 300}),
    "ofdma": ({"users": 50, "modes": 2}, {"users": 500}),
    "sinr": ({"links": 200}, {"links": 2000}),
    "admission": ({"requests": 60, "band_slots": 100}, {"requests": 600, "band_slots": 1000}),
    "graph": ({"vertices": 500, "probability": 0.02}, {"vertices": 5000, "probability": 0.002}),
    "sumrate": ({"links": 50}, {"links": 500, "side": 1580}),
    "nr": ({"users": 16, "max_users": 8}, {"users": 160}),
}


def growth(cases: Cases) -> Iterator[Row]:
    for family, (usual, larger) in _SIZES.items():
        pair = [wsbench.generate(family, **settings) for settings in (usual, usual | larger)]
        for solver in family_named(family).solvers:
            name = "search[iterations=100000]" if solver.name == "search" else solver.name
            small, big = (solved(instance, name, time_limit=3) for instance in pair)
            if small.status == "skipped":
                continue
            factor = (
                "at its 3 s limit" if big.seconds > 2 else f"{big.seconds / small.seconds:.0f}×"
            )
            measured = f"{duration(big.seconds)} ({factor}), {big.peak_memory_mb or 0:.0f} MB"
            yield f"{family} {solver.name}, 10× size", measured, f"usual: {duration(small.seconds)}"


def engine(cases: Cases, runs: int = 10_000) -> Iterator[Row]:
    def rate(count: int, *solvers: str) -> float:
        wsbench.simulate("cognitive", solvers or None, runs=1)
        began = time.perf_counter()
        wsbench.simulate("cognitive", solvers or None, runs=count)
        return count / (time.perf_counter() - began)

    general = f"first-come, in a worker: {rate(10, 'first-come'):.0f}"
    yield "cognitive engine, 100 users, 300 rounds", f"{rate(runs):,.0f} runs a second", general
