"""How good `search`, `exact` and `lp-rounding` are, and how they keep their limits."""

from collections.abc import Iterator
from statistics import fmean, geometric_mean

from benchmarks.common import Cases, Row, solved
from wsbench import Run


def _shares(shares: list[float]) -> str:
    return f"mean {fmean(shares):.4f}, worst {min(shares):.4f}"


def _closeness(runs: list[Run]) -> list[float]:
    return [(run.value or 0) / run.bound if run.bound else 0.0 for run in runs]


def search(cases: Cases) -> Iterator[Row]:
    for level in ("standard", "large"):
        known = cases.at(level)
        starts = [(solved(one, "search[iterations=0]").value or 0) / best for one, best in known]
        for limit in (0.001, 0.01, 1):
            runs = [(solved(one, "search", time_limit=limit), best) for one, best in known]
            shares = [(run.value or 0) / best for run, best in runs]
            late = max(run.seconds for run, _ in runs)
            measured = f"{_shares(shares)}; longest {late * 1e3:.1f} ms"
            yield f"search, {limit * 1e3:g} ms, {level}", measured, f"its start: {_shares(starts)}"


def exact(cases: Cases, limit: float = 10) -> Iterator[Row]:
    known = cases.at("standard")
    runs = [solved(one, "exact", time_limit=limit) for one, _ in known]
    rivals = [
        [solved(one, f"mip[model=paper,backend={name}]", time_limit=limit) for one, _ in known]
        for name in ("highs", "scip")
    ]

    def seconds(run: Run) -> float:
        return run.seconds if run.status == "optimal" else limit

    textbook = [min(pair, key=seconds) for pair in zip(*rivals, strict=True)]
    ours, theirs = (geometric_mean(map(seconds, own)) for own in (runs, textbook))
    proven, by_textbook = (sum(run.status == "optimal" for run in own) for own in (runs, textbook))
    yield "exact, 10 s, standard: proven", f"{proven} of {len(runs)}", f"textbook: {by_textbook}"
    best_of_both = map(max, *map(_closeness, rivals))
    yield "value / bound", _shares(_closeness(runs)), f"textbook: {_shares(list(best_of_both))}"
    speed = f"{ours:.3f} s, {theirs / ours:.0f}× quicker"
    yield "geometric mean of time", speed, f"textbook: {theirs:.2f} s"


def large(cases: Cases, limit: float = 30) -> Iterator[Row]:
    known = cases.at("large")
    runs = [solved(one, "exact", time_limit=limit) for one, _ in known]
    quick = [solved(one, "search[iterations=0]") for one, _ in known]
    baseline = f"start / quick bound: {_shares(_closeness(quick))}"
    yield "exact, 30 s, large: value / bound", _shares(_closeness(runs)), baseline
    for family in dict.fromkeys(run.family for run in runs):
        own = [run for run in runs if run.family == family]
        yield f"of which {family}", ", ".join(f"{share:.4f}" for share in _closeness(own)), ""


def limits(cases: Cases) -> Iterator[Row]:
    for limit in (0.01, 0.3, 2):
        longest = max(
            solved(one, "exact", time_limit=limit).seconds for one, _ in cases.at("large")
        )
        yield (
            f"exact, {limit} s, large",
            f"longest {longest:.2f} s",
            f"allowed: {1.1 * limit + 0.5:.2f} s",
        )


def rounding(cases: Cases) -> Iterator[Row]:
    known = [case for case in cases.at("standard") if case.instance.family == "relay"]

    def shares(solver: str) -> str:
        return _shares(
            [(solved(one, solver, time_limit=60).value or 0) / best for one, best in known]
        )

    yield "lp-rounding, 60 s, standard", shares("lp-rounding"), f"greedy: {shares('greedy')}"
