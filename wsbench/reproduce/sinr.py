"""Xu, Tang and Wan's guarantee beside the ratio that their algorithm really reaches."""

from wsbench.campaign.results import Scored
from wsbench.core.table import Chart
from wsbench.report.tables import comparison_tables
from wsbench.reproduce.claims import Claim, Measured, Paper, between
from wsbench.reproduce.experiments import Experiments, Range, ratio_of, run_of

_ASSUMED = "links of 2 to 65 m, threshold 10 dB; the true lattice sum for τ; ω from the lengths"
_AXES = {"side": "side of the square (m)", "path_loss_exponent": "κ", "power": "power rule"}


def _guarantee(case: Scored) -> Range:
    promised = run_of(case, "partition").guarantee or 0.0
    return promised, promised


def reproduce(experiments: Experiments) -> Paper:
    runs = experiments.campaign("sinr")
    figures = {}
    for axis, label in _AXES.items():
        solvers = "greedy", "partition[fill=true]", "partition"
        lines = [runs.series(solver, axis, ratio_of(solver)) for solver in solvers]
        figures[f"ratio-by-{axis}"] = Chart("The real ratio", label, "mean ratio", lines)
        lines = [lines[-1], runs.series("its guarantee", axis, _guarantee)]
        figures[f"guarantee-by-{axis}"] = Chart(
            "The guarantee", label, "mean ratio", lines, log_y=True
        )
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
            "Lemma 1: the links chosen can all send together",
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
    return Paper(f"Xu, Tang and Wan, {title}", claims, figures, comparison_tables(runs.findings))
