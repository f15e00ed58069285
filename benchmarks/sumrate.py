"""The sum-rate family: the speed of its proofs, its gaps, and the true ratios of its heuristics.

With a folder of cases, `sumrate/answers.csv` in it gives reference answers and times. The published
channels are then read from `data/` beside that folder.
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import fmean, geometric_mean

import wsbench
from benchmarks.common import Cases, Row, drawn, gaps, proofs, ratios, rows_of, solved, values_of

_KINDS: dict[str, dict[str, object]] = {
    "default": {},
    "1 km square": {"side": 1000},
    "30–70 m links": {"min_length": 30, "max_length": 70},
    "shadowing and fading": {"shadowing_db": 8, "fading": True},
    "random weights": {"random_weights": True},
}
_RAYLEIGH = {"model": "rayleigh", "power_control": True}
_BASELINES = ("fplinq", "fplinq[gap=true]", "greedy", "strongest", "all-on")
_PROTOCOLS = tuple(
    name + options
    for name in ("flashlinq", "itlinq", "itlinq-plus")
    for options in ("", "[order=snr]")
)


_drawn = partial(drawn, "sumrate")


def sumrate_reference(cases: Cases) -> Iterator[Row]:
    """Against a plain branch and bound in C, and against published optima. Needs a folder."""
    if not cases.folder:
        return
    rows = rows_of(cases.folder / "sumrate" / "answers.csv")
    instances = [wsbench.load(cases.folder / "sumrate" / f"{row['case']}.json") for row in rows]
    for solver in ("fplinq", "greedy"):
        pairs = zip(values_of(instances, solver), rows, strict=True)
        equal = sum(abs(value / float(row[solver]) - 1) < 1e-8 for value, row in pairs)
        yield f"{solver} equals the reference", f"{equal} of {len(rows)}", ""
    standard = [one for one in instances if one.name.startswith("standard")]
    rows = [row for row in rows if row["case"].startswith("standard")]
    runs = [solved(one, "exact") for one in standard]
    ours = geometric_mean(run.seconds for run in runs)
    theirs = geometric_mean(float(row["reference_seconds"]) for row in rows)
    yield "exact, 50 links", proofs(runs), ""
    speed = f"{ours:.3f} s, {theirs / ours:.0f}× quicker"
    yield "geometric mean of time", speed, f"reference, on another machine: {theirs:.2f} s"
    optima = [float(row["best_known"]) for row in rows]
    yield "search, 1 ms", ratios(values_of(standard, "search", time_limit=0.001), optima), ""
    yield from _published_power_control(cases.folder.parent / "data")


def _published_power_control(folder: Path) -> Iterator[Row]:
    import h5py

    with h5py.File(folder / "rayleigh-channels.h5") as file:
        channels = file["channels"][:]
    fields = {"family": "sumrate", "noise": 0.01, "max_power": 1, "power_control": True}
    runs, agreeing = [], 0
    for row in rows_of(folder / "rayleigh-optima.csv"):
        run = solved(wsbench.load({**fields, "gains": channels[int(row["channel"])].T}), "exact")
        published = float(row["links_20"])  # the optimum is up to 0.01 more
        agreeing += (run.value or 0) <= published + 0.01001 and (run.bound or 0) >= published - 1e-5
        runs.append(run)
    yield "power control, published 20-link channels", proofs(runs), "published: 52 s"
    yield "agree with the published optimum", f"{agreeing} of {len(runs)}", ""


def sumrate_proofs(cases: Cases) -> Iterator[Row]:
    """Proof time against the number of links, and with a second thread."""
    for name, settings, sizes in (
        ("scheduling, d2d", {}, (20, 30, 40, 50, 60, 70, 80, 90)),
        ("power control, rayleigh", _RAYLEIGH, (10, 15, 20, 25, 30)),
        ("power control, d2d", {"power_control": True}, (8, 10, 12, 14)),
    ):
        for links in sizes:
            runs = [solved(one, "exact") for one in _drawn(5, links=links, **settings)]
            yield f"{name}, {links} links", proofs(runs), ""
    one, two = (
        sum(solved(instance, "exact", threads=threads).seconds for instance in _drawn(4, links=75))
        for threads in (1, 2)
    )
    yield "scheduling, 75 links, two threads", f"{one / two:.2f}× quicker", f"one: {one / 4:.2f} s"


def sumrate_gaps(cases: Cases) -> Iterator[Row]:
    """Value over bound after 10 s. The squares keep the usual density of links."""
    for settings in (
        *({"links": links, "side": round(500 * (links / 50) ** 0.5)} for links in (100, 200, 500)),
        *({"links": links, "power_control": True} for links in (20, 50)),
        {"links": 50, **_RAYLEIGH},
    ):
        instances = _drawn(5, **settings)
        runs = [solved(one, "exact") for one in instances]
        fplinq = ratios(values_of(instances, "fplinq"), [run.bound or 1 for run in runs])
        yield f"{settings}: value / bound", gaps(runs), f"fplinq / bound: {fplinq}"


def sumrate_ratios(cases: Cases) -> Iterator[Row]:
    """Each heuristic's ratio to the proven optimum."""
    for name, settings, solvers in (
        ("50 links", {}, (*_BASELINES, *_PROTOCOLS)),
        ("power control, 20 links", {**_RAYLEIGH, "links": 20}, ("wmmse", "wmmse[starts=100]")),
    ):
        instances = _drawn(100, **settings)
        runs = [solved(one, "exact") for one in instances]
        bounds, fplinq = [run.bound or 0 for run in runs], values_of(instances, "fplinq")
        yield f"{name}: exact", proofs(runs), ""
        if "strongest" in solvers:
            active = [fmean((solved(one, "fplinq").solution or {})["shares"]) for one in instances]
            solvers += (f"strongest[share={fmean(active):.2f}]",)
        for solver in solvers:
            values = values_of(instances, solver)
            yield (
                f"{name}: {solver}",
                ratios(values, bounds),
                f"of fplinq: {ratios(values, fplinq)}",
            )
        for limit in (0.001, 0.01):
            values = values_of(instances, "search", time_limit=limit)
            yield f"{name}: search, {1e3 * limit:g} ms", ratios(values, bounds), ""
    for name, settings in _KINDS.items():
        instances = _drawn(30, **settings)
        runs = [solved(one, "exact") for one in instances]
        quick = ratios(
            values_of(instances, "search", time_limit=0.001), [r.bound or 0 for r in runs]
        )
        yield f"50 links, {name}: exact", proofs(runs), f"search, 1 ms: {quick}"
