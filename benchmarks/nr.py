"""The nr family: how quickly it is solved, and what the per-slot optimum gains over time."""

import csv
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any

import numpy as np

import wsbench
from benchmarks.common import Cases, Known, Row, solved, whole_process
from wsbench.core.measure import mean_of, ratio_of_sums

_SLOT = 0.0005  # seconds


def _standard(cases: Cases) -> list[Known]:
    if not cases.folder:
        return cases.at("nr-standard")
    with (cases.folder / "nr" / "answers.csv").open() as file:
        return [
            Known(
                wsbench.load(cases.folder / "nr" / f"{row['case']}.json"), float(row["best_known"])
            )
            for row in csv.DictReader(file)
            if row["case"].startswith("standard")
        ]


def _simulated(*arguments: object) -> Any:
    command = [sys.executable, "-m", "wsbench", "simulate", *map(str, arguments)]
    return json.loads(subprocess.check_output([*command, "--format", "json"]))


def nr_exact(cases: Cases, limit: float = 15) -> Iterator[Row]:
    """A textbook run that the limit stops counts as the limit, which understates the speed-up."""
    known = _standard(cases)
    runs = [solved(one, "exact", time_limit=10) for one, _ in known]
    textbook = [solved(one, "mip[model=paper]", time_limit=limit) for one, _ in known]
    proven, rival = (sum(run.status == "optimal" for run in own) for own in (runs, textbook))
    yield "nr exact, 10 s: proven", f"{proven} of {len(runs)}", f"textbook, {limit:g} s: {rival}"
    ours = geometric_mean(run.seconds for run in runs)
    theirs = geometric_mean(min(run.seconds, limit) for run in textbook)
    speed = f"{ours * 1e3:.1f} ms, {theirs / ours:.0f}× quicker"
    yield "geometric mean of time", speed, f"textbook model in HiGHS: {theirs:.2f} s"


def nr_search(cases: Cases, seeds: int = 10) -> Iterator[Row]:
    known = _standard(cases)
    greedy = fmean((solved(one, "greedy").value or 0) / best for one, best in known)
    for limit in (_SLOT, 0.01):
        runs = [
            (solved(one, "search", time_limit=limit, seed=seed), best)
            for one, best in known
            for seed in range(seeds)
        ]
        shares = [(run.value or 0) / best for run, best in runs]
        measured = f"mean {fmean(shares):.4f}, worst {min(shares):.4f}"
        measured += f"; longest {max(run.seconds for run, _ in runs) * 1e3:.2f} ms"
        yield f"nr search, {limit * 1e3:g} ms, {seeds} seeds", measured, f"greedy: {greedy:.4f}"


def stable_loads(cases: Cases) -> Iterator[Row]:
    graphs = [
        (f"complete graph of {n} links", n, list(combinations(range(n), 2)), "greedy", 1 / n)
        for n in (4, 10)
    ]
    graphs.append(("5-cycle", 5, [(link, (link + 1) % 5) for link in range(5)], "exact", 2 / 5))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "graph.json"
        for name, links, edges, solver, capacity in graphs:
            head = {"format": "wsbench-instance/1", "family": "graph"}
            path.write_text(json.dumps({**head, "weights": [1] * links, "edges": edges}))
            load = _simulated("links", path, "--solver", solver)["largest_bounded_load"][solver]
            yield f"largest stable load, {name}, {solver}", f"{load:.4g}", f"theory: {capacity:g}"


def slots(cases: Cases) -> Iterator[Row]:
    line = ["simulate", "nr", "--solver", "greedy", "--runs", 1, "--slots"]
    whole_process(*line, 1)  # so that nothing is compiled below
    seconds, _ = whole_process(*line, 10_000)
    yield "simulate nr, 10,000 slots of 16 users, greedy", f"{seconds:.1f} s", ""


def long_run(cases: Cases, runs: int = 8, length: int = 400) -> Iterator[Row]:
    """Gains of the per-slot optimum, with 95% intervals over runs that share their channels."""
    names = "exact", "greedy", "wideband", "wideband[stack=oai]", "wideband[stack=srsran]"
    solvers = [word for name in names for word in ("--solver", name)]
    for cell, flags in (("any groups", ()), ("consecutive groups", ("--contiguous", "true"))):
        line = ["nr", *solvers, "--max-users", 8, "--runs", runs, "--slots", length, *flags]
        best, *others = _simulated(*line)["results"]
        for other in others:
            ours, theirs = np.array(best["users"]), np.array(other["users"])
            what = f"exact over {other['solver']}, {cell}"
            for name, figure in (
                ("cell throughput", lambda rates: rates.sum(axis=1)),
                ("5th-percentile user", lambda rates: np.percentile(rates, 5, axis=1)),
            ):
                gain = ratio_of_sums(figure(ours) - figure(theirs), figure(theirs))
                before = f"{other['solver']}: {mean_of(figure(theirs)).value:.2f} Mbit/s"
                yield (
                    f"{what}: {name}",
                    f"{gain.value:.1%} ({gain.interval[0]:.1%} to {gain.interval[1]:.1%})",
                    before,
                )
            jain = f"{best['jain_index']:.3f}", f"{other['solver']}: {other['jain_index']:.3f}"
            yield f"{what}: Jain's index", *jain


def long_run_optimum(cases: Cases) -> Iterator[Row]:
    def timed(*line: object) -> tuple[float, Any]:
        began = time.perf_counter()
        found = _simulated(*line)
        return time.perf_counter() - began, found

    _simulated("nr", "--slots", 2, "--solver", "exact", "--optimum")  # compiles
    line = "nr", "--runs", 2, "--solver", "exact"
    (plain, _), (both, found) = timed(*line), timed(*line, "--solver", "greedy", "--optimum")
    low, high = found["results"][0]["optimum"]
    yield (
        "default nr cell",
        f"gap {high / low - 1:.2%} in {both - plain:.0f} s",
        f"exact: {plain:.0f} s",
    )
    for result in found["results"]:
        yield f"{result['solver']}: ratio", "{:.3f}–{:.3f}".format(*result["ratio"]), ""
    with tempfile.TemporaryDirectory() as folder:
        networks = {
            "graph": {"vertices": 100, "mean_degree": 10},
            "sinr": {"links": 100},
            "sumrate": {"links": 50},
            "relay": {},
        }
        for family, settings in networks.items():
            wsbench.save(
                wsbench.generate(family, seed=1000, **settings), file := Path(folder, "x.json")
            )
            line = "relay" if family == "relay" else "links", file, "--frames", 10, "--loads", 0.1
            _simulated(*line, "--solver", "exact", "--solver", "search[iterations=9]")  # compiles
            seconds, found = timed(*line, "--optimum")
            low, high = found["capacity_load"]
            yield (
                f"capacity load, {family} {settings}",
                f"gap {high / low - 1:.2%}",
                f"{seconds:.1f} s",
            )


def gym_step(cases: Cases, steps: int = 400) -> Iterator[Row]:
    import gymnasium

    def seconds(env: Any) -> float:
        env.reset()
        actions, spent = [env.action_space.sample() for _ in range(steps)], 0.0
        for action in actions:
            began = time.perf_counter()
            has_ended = env.step(action)[2]
            spent += time.perf_counter() - began
            if has_ended:
                env.reset()
        return spent / steps

    both = gymnasium.make("wsbench.gym:wsbench/Nr-v0", users=8), gymnasium.make("CartPole-v1")
    ours, theirs = np.median([[seconds(env) for env in both] for _ in range(15)], axis=0)
    yield "a step of nr, 8 users", f"{1e6 * ours:.0f} µs", f"{ours / theirs:.1f}× CartPole's"
