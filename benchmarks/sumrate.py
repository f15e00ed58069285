"""The sum-rate family: the speed of its proofs, its gaps, and the true ratios of its heuristics.

With a folder of cases, `sumrate/answers.csv` in it gives reference answers and times. The published
channels are then read from `data/` beside that folder.
"""

import csv
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, geometric_mean, median

import wsbench
from benchmarks.common import Cases, Row, solved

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


def _drawn(count: int, **settings: object) -> list[wsbench.Instance]:
    return [wsbench.generate("sumrate", seed=1000 + seed, **settings) for seed in range(count)]


def _proofs(runs: list[wsbench.Run]) -> str:
    proven, times = sum(run.status == "optimal" for run in runs), [run.seconds for run in runs]
    return (
        f"{proven} of {len(runs)} proven; median {median(times):.3g} s, longest {max(times):.3g} s"
    )


def _values(instances: list[wsbench.Instance], solver: str, **limits: float) -> list[float]:
    return [solved(one, solver, **limits).value or 0 for one in instances]


def _ratios(values: list[float], references: list[float]) -> str:
    ratios = [value / best for value, best in zip(values, references, strict=True)]
    return f"mean {fmean(ratios):.4f}, worst {min(ratios):.4f}"


def _rows_of(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


def sumrate_reference(cases: Cases) -> Iterator[Row]:
    """Against a plain branch and bound in C, and against published optima. Needs a folder."""
    if not cases.folder:
        return
    rows = _rows_of(cases.folder / "sumrate" / "answers.csv")
    instances = [wsbench.load(cases.folder / "sumrate" / f"{row['case']}.json") for row in rows]
    for solver in ("fplinq", "greedy"):
        pairs = zip(_values(instances, solver), rows, strict=True)
        equal = sum(abs(value / float(row[solver]) - 1) < 1e-8 for value, row in pairs)
        yield f"{solver} equals the reference", f"{equal} of {len(rows)}", ""
    standard = [one for one in instances if one.name.startswith("standard")]
    rows = [row for row in rows if row["case"].startswith("standard")]
    runs = [solved(one, "exact") for one in standard]
    ours = geometric_mean(run.seconds for run in runs)
    theirs = geometric_mean(float(row["reference_seconds"]) for row in rows)
    yield "exact, 50 links", _proofs(runs), ""
    speed = f"{ours:.3f} s, {theirs / ours:.0f}× quicker"
    yield "geometric mean of time", speed, f"reference, on another machine: {theirs:.2f} s"
    optima = [float(row["best_known"]) for row in rows]
    yield "search, 1 ms", _ratios(_values(standard, "search", time_limit=0.001), optima), ""
    yield from _published_power_control(cases.folder.parent / "data")


def _published_power_control(folder: Path) -> Iterator[Row]:
    import h5py

    with h5py.File(folder / "rayleigh-channels.h5") as file:
        channels = file["channels"][:]
    fields = {"family": "sumrate", "noise": 0.01, "max_power": 1, "power_control": True}
    runs, agreeing = [], 0
    for row in _rows_of(folder / "rayleigh-optima.csv"):
        run = solved(wsbench.load({**fields, "gains": channels[int(row["channel"])].T}), "exact")
        published = float(row["links_20"])  # the optimum is up to 0.01 more
        agreeing += (run.value or 0) <= published + 0.01001 and (run.bound or 0) >= published - 1e-5
        runs.append(run)
    yield "power control, published 20-link channels", _proofs(runs), "published: 52 s"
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
            yield f"{name}, {links} links", _proofs(runs), ""
    one, two = (
        sum(solved(instance, "exact", threads=threads).seconds for instance in _drawn(4, links=75))
        for threads in (1, 2)
    )
    yield "scheduling, 75 links, two threads", f"{one / two:.2f}× quicker", f"one: {one / 4:.2f} s"


def sumrate_gaps(cases: Cases) -> Iterator[Row]:
    """Value over bound after 10 s, in the usual square and at the usual density."""
    sizes = [
        (links, side) for links in (100, 200, 500) for side in (500, 500 * (links / 50) ** 0.5)
    ]
    layouts = [{"links": links, "side": round(side)} for links, side in sizes]
    for settings in (*layouts, {"links": 50, "side": 500, "power_control": True}):
        (instance,) = _drawn(1, **settings)
        run, fplinq = solved(instance, "exact"), solved(instance, "fplinq").value or 0
        name = "power control" if "power_control" in settings else "scheduling"
        yield (
            f"{name}, {settings['links']} links in a {settings['side']} m square: value / bound",
            f"{(run.value or 0) / (run.bound or 1):.3f}",
            f"fplinq / bound: {fplinq / (run.bound or 1):.3f}",
        )


def sumrate_ratios(cases: Cases) -> Iterator[Row]:
    """Each heuristic's ratio to the proven optimum."""
    for name, settings, solvers in (
        ("50 links", {}, (*_BASELINES, *_PROTOCOLS)),
        ("power control, 20 links", {**_RAYLEIGH, "links": 20}, ("wmmse", "wmmse[starts=100]")),
    ):
        instances = _drawn(100, **settings)
        runs = [solved(one, "exact") for one in instances]
        bounds, fplinq = [run.bound or 0 for run in runs], _values(instances, "fplinq")
        yield f"{name}: exact", _proofs(runs), ""
        if "strongest" in solvers:
            active = [fmean((solved(one, "fplinq").solution or {})["shares"]) for one in instances]
            solvers += (f"strongest[share={fmean(active):.2f}]",)
        for solver in solvers:
            values = _values(instances, solver)
            yield (
                f"{name}: {solver}",
                _ratios(values, bounds),
                f"of fplinq: {_ratios(values, fplinq)}",
            )
        for limit in (0.001, 0.01):
            values = _values(instances, "search", time_limit=limit)
            yield f"{name}: search, {1e3 * limit:g} ms", _ratios(values, bounds), ""
    for name, settings in _KINDS.items():
        instances = _drawn(30, **settings)
        runs = [solved(one, "exact") for one in instances]
        quick = _ratios(
            _values(instances, "search", time_limit=0.001), [r.bound or 0 for r in runs]
        )
        yield f"50 links, {name}: exact", _proofs(runs), f"search, 1 ms: {quick}"
