"""The families subband and beamforming: the heuristics' true ratios, and the speed of proofs."""

from collections.abc import Iterator
from statistics import geometric_mean

import wsbench
from benchmarks.common import Cases, Row, drawn, gaps, proofs, ratios, rows_of, solved, values_of


def _true_ratios(
    name: str, instances: list[wsbench.Instance], solvers: str, search_limit: float
) -> Iterator[Row]:
    runs = [solved(one, "exact") for one in instances]
    yield f"{name}: exact", proofs(runs), ""
    optima = [run.value or 0 for run in runs]
    for solver in solvers.split():
        yield f"{name}: {solver}", ratios(values_of(instances, solver), optima), ""
    values = values_of(instances, "search", time_limit=search_limit)
    yield f"{name}: search, {1e3 * search_limit:g} ms", ratios(values, optima), ""


def _proof_times(family: str, sizes: list[dict[str, int]], count: int) -> Iterator[Row]:
    for settings in sizes:
        runs = [solved(one, "exact") for one in drawn(family, count, **settings)]
        yield str(settings), proofs(runs), f"value / bound: {gaps(runs)}"


def _against_reference(cases: Cases, family: str, search_limit: float) -> Iterator[Row]:
    if not cases.folder:
        return
    rows = rows_of(cases.folder / family / "answers.csv")
    rows = [row for row in rows if row["case"].startswith("standard")]
    instances = [wsbench.load(cases.folder / family / f"{row['case']}.json") for row in rows]
    runs = [solved(one, "exact") for one in instances]
    ours = geometric_mean(run.seconds for run in runs)
    theirs = geometric_mean(max(float(row["reference_seconds"]), 0.005) for row in rows)
    yield "reference cases: exact", proofs(runs), f"{theirs / ours:.0f}× the reference's speed"
    values = values_of(instances, "search", time_limit=search_limit)
    yield "reference cases: search", ratios(values, [float(row["best_known"]) for row in rows]), ""


def subband(cases: Cases) -> Iterator[Row]:
    solvers = "sisa greedy best-response colouring random"
    yield from _true_ratios("default", drawn("subband", 100), solvers, 0.002)
    sizes = [{"links": links} for links in (10, 15, 20, 25, 30, 40)]
    yield from _proof_times("subband", [*sizes, {"links": 50, "bands": 10}], 5)
    yield from _against_reference(cases, "subband", 0.002)


def beamforming(cases: Cases) -> Iterator[Row]:
    for power in (0, 10, 20, 30):
        instances = drawn("beamforming", 100, users=4, antennas=4, power_db=power)
        yield from _true_ratios(f"{power} dB", instances, "wmmse greedy-zf sus rzf zf mrt", 0.01)
    sizes = [{"users": users, "antennas": users} for users in (2, 4, 6, 8, 10, 12, 16)]
    yield from _proof_times("beamforming", [*sizes, {"users": 16, "antennas": 64}], 5)
    yield from _against_reference(cases, "beamforming", 0.01)
