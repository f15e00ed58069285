"""Xu, Tang and Wan's guarantee beside the ratio that their algorithm really reaches."""

from collections.abc import Iterator

from wsbench.campaign.results import Scored
from wsbench.core.table import Chart, counted
from wsbench.report.paper_tables import paper_tables
from wsbench.report.plots import Plot
from wsbench.reproduce.claims import Claim, Measured, Paper, between
from wsbench.reproduce.experiments import Experiments, Range, Sample, ratio_of, run_of

_ASSUMED = "links of 2 to 65 m, threshold 10 dB; the true lattice sum for τ; ω from the lengths"
_AXES = {
    "side": "side of the square (m)",
    "path_loss_exponent": "path-loss exponent",
    "power": "power rule",
}


def _guarantee(case: Scored) -> Range:
    promised = run_of(case, "partition").guarantee or 0.0
    return promised, promised


def reproduce(experiments: Experiments) -> Paper:
    runs = experiments.campaign("sinr")
    total = len(runs.cases)
    feasible = sum(run_of(case, "partition").status != "invalid" for case in runs.cases)
    margins = [
        [end / _guarantee(case)[0] for end in ratio_of("partition")(case)]
        for case in runs.cases
        if _guarantee(case)[0]
    ]
    kept = not any(run_of(case, "partition").status == "error" for case in runs.cases)
    low, high = (min(ends) * kept for ends in zip(*margins, strict=True))
    mean = runs.mean(ratio_of("partition"))
    claims = [
        Claim(
            "Lemma 1: the links chosen can all transmit together",
            "always",
            f"{feasible} of {total} instances",
            "holds" if feasible == total else "doesn't hold",
            _ASSUMED,
        ),
        Claim(
            "Theorem 1: the ratio is at least the guarantee",
            "1/((K+1)^2 ω)",
            f"mean ratio {mean.text()}; at least {low:.2g} times the guarantee",
            between(Measured(low, low, high), low=1),
            _ASSUMED,
        ),
    ]
    title = "Maximum Weighted Independent Set of Links under Physical Interference Model"
    plots = [plot for axis in _AXES for plot in _plots(runs, axis)]
    citation, tables = f"Xu, Tang and Wan, {title}", paper_tables(runs.findings)
    return Paper(citation, claims, counted(total, "instance"), plots, tables)


def _plots(runs: Sample, axis: str) -> Iterator[Plot]:
    others = " and ".join(words for name, words in _AXES.items() if name != axis)
    pooled = f"All values of {others} are pooled."
    solvers = "greedy", "partition[fill=true]", "partition"
    lines = [runs.series(solver, axis, ratio_of(solver), 1.0) for solver in solvers]
    chart = Chart("", _AXES[axis], "ratio to the optimum", lines)
    yield runs.plot(f"ratio-by-{axis}", f"The measured ratio. {pooled}", axis, [chart])
    lines = [lines[-1], runs.series("its guarantee", axis, _guarantee)]
    chart = Chart("", _AXES[axis], "ratio to the optimum", lines, log_y=True)
    what = f"The measured and the guaranteed ratio of partition. {pooled}"
    yield runs.plot(f"guarantee-by-{axis}", what, axis, [chart])
