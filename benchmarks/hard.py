"""How close `exact` comes to a proof on layouts like real ones, and `search` beside CHILS."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from statistics import fmean
from typing import Any

import wsbench
from benchmarks.common import Cases, Row, solved
from wsbench.campaign.suites import suite_cases

GRAPHS: dict[str, dict[str, Any]] = {
    "Erdős–Rényi 750, unit weights": {"vertices": 750, "probability": 0.15, "max_weight": 1},
    "Erdős–Rényi 1,000": {"vertices": 1000, "probability": 0.01},
    "Erdős–Rényi 20,000": {"vertices": 20_000, "probability": 0.0004},
    "Barabási–Albert 100,000": {"model": "barabasi-albert", "vertices": 100_000, "attachments": 5},
    "unit-disc 50,000": {"model": "unit-disc", "vertices": 50_000, "radius": 0.01},
}


def _instances(folder: Path | None) -> list[wsbench.Instance]:
    """The suite `hard`; or the instance files in the folder's hard/, or else in the folder."""
    if not folder:
        return [case.load() for case in suite_cases("hard")]
    files = sorted(folder.glob("hard/*.json")) or sorted(folder.glob("*.json"))
    return [wsbench.load(file) for file in files]


def hard(cases: Cases, limit: float = 10) -> Iterator[Row]:
    shares = []
    for instance in _instances(cases.folder):
        run = solved(instance, "exact", time_limit=limit)
        shares.append((run.value or 0) / run.bound if run.bound else 0.0)
        yield instance.name, f"{shares[-1]:.4f}", f"{run.value} / {run.bound}, {run.seconds:.1f} s"
    if shares:
        measured = f"mean {fmean(shares):.4f}, worst {min(shares):.4f}"
        yield f"exact, {limit:g} s, hard: value / bound", measured, ""


def _chils_value(graph: Any, limit: float) -> int | None:
    """CHILS is no dependency of the project: `pip install chils` to compare with it."""
    try:
        solver = import_module("chils").CHILS()
    except ImportError:
        return None
    for weight in graph.weights.tolist():
        solver.add_vertex(int(weight))
    for ends in graph.edges.tolist():
        solver.add_edge(*ends)
    solver.run_local_search_only(limit, 1)  # its quickest mode on one thread
    return int(solver.get_solution_weight())


def graphs(cases: Cases, limit: float = 5) -> Iterator[Row]:
    for name, settings in GRAPHS.items():
        graph = wsbench.generate("graph", seed=0, **settings)
        ours, theirs = (
            solved(graph, "search", time_limit=limit).value or 0,
            _chils_value(graph, limit),
        )
        beside = f"{ours / theirs:.4f} of CHILS" if theirs else "CHILS is not installed"
        yield f"search, {limit:g} s, {name}", f"{ours:.0f}", beside
    run, searched = (solved(graph, solver, time_limit=10) for solver in ("exact", "search"))
    assert run.value and run.bound and searched.value
    beside = f"{run.value / searched.value:.4f} of search"
    yield f"exact, 10 s, {name}: value / bound", f"{run.value / run.bound:.4f}", beside
