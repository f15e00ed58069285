"""Wan et al., Figs. 5 and 6."""

from collections.abc import Callable, Iterator

from wsbench.campaign.results import Scored
from wsbench.core.table import Chart
from wsbench.report.tables import comparison_tables, remarks
from wsbench.reproduce.claims import Claim, Paper, about, between, least, positive
from wsbench.reproduce.experiments import (
    Experiments,
    Figure,
    Range,
    Sample,
    lead_of,
    ratio_of,
    run_of,
    value_of,
)

_RIVALS = ("greedy", "weighted-degree", "mwis")
_CLIQUES, _PRINTED = "lp-rounding", "lp-rounding[relaxation=pairwise]"
_RATES = "9 dB at full range, our rate steps"
_LOADS = f"{_RATES}; mean queues of 30 to 150, or 6 to 30 with 24 blocks"
_SIZES = f"{_RATES}; 20 to 100 nodes, mean queue 45"
_FEW_BLOCKS = f"{_RATES}; h-hop, 24 blocks, mean queues of 6 and 12"


def reproduce(experiments: Experiments) -> Paper:
    loads, printed = experiments.campaign("relay-load"), experiments.campaign("relay-printed")
    # The large LPs need a long limit, which `exact` would use up; the store passes its bounds on.
    experiments.campaign("relay-size", solvers=["exact"], time_limit=60 if experiments.full else 2)
    sizes = experiments.campaign("relay-size", exact=False)
    figures = {
        **_panels("fig-5", "Fig. 5", loads, "mean_queue", "ratio to the optimum", ratio_of),
        **_panels("fig-6", "Fig. 6", sizes, "nodes", "utility", value_of),
        **_panels("fig-6-ratios", "Fig. 6", sizes, "nodes", "ratio to the optimum", ratio_of),
    }
    lines = [printed.series(solver, "mean_queue", ratio_of(solver)) for solver in printed.solvers]
    title = "Both relaxations: h-hop, 24 blocks"
    figures["relaxations"] = Chart(title, "mean queue", "ratio to the optimum", lines)
    points = [part for _, part in loads.by("topology", "blocks", "mean_queue")]
    by_load, by_size = _LOADS + _cut_short(loads), _SIZES + _cut_short(sizes)
    claims = [
        *_quality(_CLIQUES, "clique rows", loads, points, by_load),
        *_leads("Fig. 5", loads, (0.054, 0.023, 0.052), by_load),
        _is_best("Fig. 6: LP rounding is best, with clique rows", _CLIQUES, sizes, by_size),
        *_leads("Fig. 6", sizes, (0.087, 0.028, 0.082), by_size),
        *_quality(_PRINTED, "the printed rows", printed, [printed], _FEW_BLOCKS),
    ]
    every = loads.findings, sizes.findings, printed.findings
    return Paper(
        "Wan, Tang, Mumey, Wolff and Zhang, Leveraging Multi-User Diversity, Channel Diversity and "
        "Spatial Reuse for Efficient Scheduling in Wireless Relay Networks",
        claims,
        figures,
        [table for findings in every for table in comparison_tables(findings)],
        remarks([run for findings in every for run in findings.runs]),
    )


def _cut_short(runs: Sample) -> str:
    count = sum(bool(run_of(case, _CLIQUES).message) for case in runs.cases)
    return f"; {count} of {len(runs.cases)} runs met the time limit, and widen the interval" * bool(
        count
    )


def _panels(
    file: str, name: str, runs: Sample, axis: str, label: str, figure: Callable[[str], Figure]
) -> dict[str, Chart]:
    return {
        f"{file}-{letter}": Chart(
            f"{name}({letter}): {topology}, {blocks} blocks",
            axis.replace("_", " "),
            label,
            [part.series(solver, axis, figure(solver)) for solver in runs.solvers],
        )
        for letter, ((topology, blocks), part) in zip(
            "abc", runs.by("topology", "blocks"), strict=True
        )
    }


def _quality(
    solver: str, rows: str, runs: Sample, points: list[Sample], assumed: str
) -> Iterator[Claim]:
    means = (part.mean(ratio_of(one)) for part in points for one in (*_RIVALS, solver))
    worst = least(means).as_share()
    text = f"Fig. 5: every algorithm reaches 91%, with {rows}"
    yield Claim(text, "91%", f"least {worst.text('.1%')}", between(worst, low=0.91), assumed)

    def is_close(case: Scored) -> Range:
        low, high = ratio_of(solver)(case)
        return float(low >= 0.99), float(high >= 0.99)

    close = runs.mean(is_close).as_share()
    text = f"Fig. 5: LP rounding is mostly within 1%, with {rows}"
    yield Claim(text, "most cases", close.text(".0%"), between(close, low=0.5), assumed)
    yield _is_best(f"Fig. 5: LP rounding is best, with {rows}", solver, runs, assumed)


def _is_best(text: str, solver: str, runs: Sample, assumed: str) -> Claim:
    lead = least(runs.mean(lead_of(solver, rival)) for rival in _RIVALS)
    return Claim(text, "best", f"ahead by {lead.text('.1%')}", positive(lead), assumed)


def _leads(figure: str, runs: Sample, printed: tuple[float, ...], assumed: str) -> Iterator[Claim]:
    for rival, share in zip(_RIVALS, printed, strict=True):
        lead = runs.mean(lead_of(_CLIQUES, rival))
        text = f"{figure}: LP rounding's lead over {rival}"
        yield Claim(
            text, f"{share:.1%}", lead.text(".1%"), about(lead, share), f"{assumed}; clique rows"
        )
