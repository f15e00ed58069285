"""Wan et al., Figs. 5 and 6."""

from collections.abc import Iterator

from wsbench.campaign.results import Scored
from wsbench.core.table import Chart
from wsbench.report.tables import comparison_tables, remarks
from wsbench.reproduce.claims import Claim, Paper, about, between, least, positive
from wsbench.reproduce.lab import Lab, Range, Sample, lead_of, ratio_of, value_of

_RIVALS = ("greedy", "weighted-degree", "mwis")
_RELAXATIONS = {
    "clique rows": "lp-rounding",
    "the printed rows": "lp-rounding[relaxation=pairwise]",
}
_SOLVERS = (*_RIVALS, *_RELAXATIONS.values())
_RATES = "9 dB at full range, our rate steps"
_LOADS = f"{_RATES}; mean queues of 30 to 150, or 6 to 30 with 24 blocks"
_SIZES = f"{_RATES}; 20 to 100 nodes, mean queue 45"


def reproduce(lab: Lab) -> Paper:
    loads, sizes = lab.campaign("relay-load"), lab.campaign("relay-size")
    figures = {}
    for name, runs, axis, label, figure, solvers in (
        ("5", loads, "mean_queue", "ratio to the optimum", ratio_of, _SOLVERS),
        ("6", sizes, "nodes", "utility", value_of, (*_SOLVERS, "optimum")),
        ("6-ratios", sizes, "nodes", "ratio to the optimum", ratio_of, _SOLVERS),
    ):
        for letter, ((topology, blocks), part) in zip(
            "abc", runs.by("topology", "blocks"), strict=True
        ):
            title = f"Fig. {name[0]}({letter}): {topology}, {blocks} blocks"
            lines = [part.series(solver, axis, figure(solver)) for solver in solvers]
            figures[f"fig-{name}-{letter}"] = Chart(title, axis.replace("_", " "), label, lines)
    return Paper(
        "Wan, Tang, Mumey, Wolff and Zhang, Leveraging Multi-User Diversity, Channel Diversity and "
        "Spatial Reuse for Efficient Scheduling in Wireless Relay Networks",
        [
            *_at_30_nodes(loads),
            *_leads("Fig. 5", loads, (0.054, 0.023, 0.052), _LOADS),
            *_leads("Fig. 6", sizes, (0.087, 0.028, 0.082), _SIZES),
        ],
        figures,
        [*comparison_tables(loads.findings), *comparison_tables(sizes.findings)],
        remarks([*loads.findings.runs, *sizes.findings.runs]),
    )


def _at_30_nodes(runs: Sample) -> Iterator[Claim]:
    points = [part for _, part in runs.by("topology", "blocks", "mean_queue")]
    for rows, solver in _RELAXATIONS.items():
        worst = least(part.mean(ratio_of(one)) for part in points for one in (*_RIVALS, solver))
        text = f"Fig. 5: every algorithm reaches 91%, with {rows}"
        yield Claim(text, "91%", f"least {worst.text('.1%')}", between(worst, low=0.91), _LOADS)

        def is_close(case: Scored, solver: str = solver) -> Range:
            low, high = ratio_of(solver)(case)
            return float(low >= 0.99), float(high >= 0.99)

        close = runs.mean(is_close)
        text = f"Fig. 5: LP rounding is mostly within 1%, with {rows}"
        yield Claim(text, "most cases", close.text(".0%"), between(close, low=0.5), _LOADS)


def _leads(figure: str, runs: Sample, printed: tuple[float, ...], assumed: str) -> Iterator[Claim]:
    for rows, solver in _RELAXATIONS.items():
        lead = least(runs.mean(lead_of(solver, rival)) for rival in _RIVALS)
        text = f"{figure}: LP rounding is best, with {rows}"
        yield Claim(text, "best", f"ahead by {lead.text('.1%')}", positive(lead), assumed)
    for rival, share in zip(_RIVALS, printed, strict=True):
        lead = runs.mean(lead_of("lp-rounding", rival))
        text = f"{figure}: LP rounding's lead over {rival}"
        yield Claim(
            text, f"{share:.1%}", lead.text(".1%"), about(lead, share), f"{assumed}; clique rows"
        )
